"""Finds T0 with phase_i = k_i omega_i sigma_i T0 mod 2 pi (Liu et al. 2013, equations 8 to 10)."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array
from windgen.errors import InputError
from windgen.waves.dispersion import wave_number
from windgen.waves.phases import phase_rates

PHASES = 10
_BLOCK = 2**20


class Match(NamedTuple):
    t0: float
    misfit: float
    """The largest difference in any of the phases, in radians."""
    chance: float
    """An upper bound on the chance that unrelated phases fit as well somewhere in the search."""


class RecordPhases:
    """The phases of the strongest lines of a record taken at `x`, the strongest first."""

    def __init__(
        self, eta: Array, dt: float, depth: float, x: float = 0.0, name: str = "the record"
    ) -> None:
        self.name = name
        lines = np.fft.rfft(eta.astype(float))[1 : (len(eta) + 1) // 2] / len(eta)
        strongest = np.argsort(-np.abs(lines), kind="stable")[:PHASES]
        if len(strongest) < PHASES or np.abs(lines[strongest[-1]]) <= 1e-12 * np.abs(eta).max():
            raise InputError(
                f"{name} holds fewer than {PHASES} harmonics; it is too short or too regular"
            )
        self._precision = float(np.finfo(eta.dtype).eps) / 10
        f = (strongest + 1) / (len(eta) * dt)
        self._turns = -(np.angle(lines[strongest]) + wave_number(f, depth) * x) / (2 * np.pi) % 1
        self._rates = phase_rates(f, math.sqrt(2) * np.abs(lines[strongest]), depth) / (2 * np.pi)

    def precise_to(self, tolerance: float) -> float:
        """The T0 at which the rounding of the samples moves a phase by the tolerance."""
        return float(tolerance / (2 * np.pi * self._rates[0] * self._precision))

    def time_of(self, cycles: float) -> float:
        """The T0 at which the strongest line has its phase for the (cycles + 1)th time."""
        return float((cycles + self._turns[0]) / self._rates[0])

    def search(
        self, cycles: int, tolerance: float, progress: Callable[[float], None]
    ) -> Match | None:
        """The best of the first `cycles` such T0, if all its phases are within the tolerance.

        Sorting one block's steps in the second phase picks out, in every block, the few
        candidates that this phase allows.
        """
        ratios = self._rates[1:] / self._rates[0]
        at_first = self._turns[0] * ratios - self._turns[1:]
        steps = np.arange(min(cycles, _BLOCK)) * ratios[0] % 1
        order = np.argsort(steps)
        steps, order = np.concatenate([steps[order] + k for k in (-1, 0, 1)]), np.tile(order, 3)
        best, allowed = None, tolerance / (2 * np.pi)
        for start in range(0, cycles, _BLOCK):
            centre = -(at_first[0] + start * ratios[0]) % 1
            window = slice(*np.searchsorted(steps, [centre - allowed, centre + allowed]))
            candidates = order[window] + float(start)
            candidates = candidates[candidates < cycles]
            for ratio, offset in zip(ratios[::-1], at_first[::-1], strict=True):
                candidates = candidates[_distance(candidates * ratio + offset) <= allowed]
            if len(candidates):
                misfits = _distance(candidates[:, None] * ratios + at_first).max(axis=1)
                best, allowed = candidates[misfits.argmin()], float(misfits.min())
            progress(min(_BLOCK, cycles - start) / cycles)
        if best is None:
            return None
        resolved = max(allowed, float(np.spacing(best + 1)))
        chance = min(1.0, cycles * (2 * resolved) ** (PHASES - 1))
        return Match(self.time_of(best), 2 * np.pi * allowed, chance)


def _distance(turns: Array) -> Array:
    return np.abs(turns - np.rint(turns))


def fit_distribution(times: Sequence[float]) -> dict[str, float] | None:
    """t1, t2 and t3 by maximum likelihood; None if the density does not fall with T0."""
    from scipy.optimize import brentq

    low, high = min(times), max(times)
    mean = (sum(times) / len(times) - low) / (high - low) if high > low else 1.0
    if mean >= 0.5 - 1e-6:
        return None
    rate = brentq(lambda r: 1 / r + math.exp(-r) / math.expm1(-r) - mean, 6e-6, 2 / mean)
    return {"t1": low, "t2": high, "t3": (high - low) / rate}
