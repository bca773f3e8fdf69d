"""An evolutionary field (Priestley 1965) as x(t) = sum of g_k(U(t)) x_k(t).

The x_k are stationary fields with the same phases, at a few mean speeds U_k. H(f, t) depends on
time only through U, so g_k = (U / U_k) x (the Lagrange weight of U_k in log U) serves every f.
"""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from windgen._util.arrays import Array
from windgen.synthesis.accuracy import Covariance, Errors, Stencil, excess, worst
from windgen.synthesis.chebyshev import SpeedBlend
from windgen.synthesis.factors.audit import stencil_of
from windgen.synthesis.grid import Grid
from windgen.synthesis.scheme_errors import root_matrices
from windgen.wind.target import WindTarget

_MOST_TERMS = 12
_TRIAL_POINTS = 6
_TRIAL_LINES = 24
_STENCIL_CENTRES = 24

TargetAt = Callable[[float, Array], WindTarget]
"""The target for a factor on the mean speed, at some positions."""


class EvolutionaryBlend(SpeedBlend):
    error = 0.0
    """The largest error in any cross-spectrum over sqrt(S_j S_k), among a few points."""
    errors: Errors
    """The errors in the variances, at the worst speed."""


def choose_blend(
    target_at: TargetAt, positions: Array, grid: Grid, factors: Array, tolerance: float
) -> EvolutionaryBlend:
    """The fewest speeds that meet the tolerance on a few points, and the limits on more."""
    f = np.geomspace(max(grid.f_low, grid.spacing / 2), grid.f_up, _TRIAL_LINES)
    spread = np.linspace(0, len(positions) - 1, _TRIAL_POINTS // 2).astype(int)
    few = positions[np.unique([spread, np.minimum(spread + 1, len(positions) - 1)])]
    more = positions[Stencil(positions, 1, _STENCIL_CENTRES).places]

    @cache
    def tried(count: int) -> EvolutionaryBlend:
        blend = EvolutionaryBlend(factors.min(), factors.max(), count)
        pairs = _blended_and_exact(target_at, blend, few, f)
        blend.error = max((_misfit(*pair) for both in pairs for pair in both), default=0.0)
        return blend

    counts = range(2, _MOST_TERMS + 1)
    if (first := next((n for n in counts if tried(n).error <= tolerance), None)) is None:
        # Where more terms hardly help, as across a repair, they are not worth their cost.
        least = 1.5 * min(tried(n).error for n in counts)
        first = next(n for n in counts if tried(n).error <= least)
    blends = []
    for count in range(first, _MOST_TERMS + 1):
        blends.append(blend := tried(count))
        blend.errors = _errors(target_at, blend, more, f)
        if excess(blend.errors) <= 1:
            break
    return min(blends, key=lambda each: excess(each.errors))


def _blended_and_exact(
    target_at: TargetAt, blend: SpeedBlend, positions: Array, f: Array
) -> Iterator[list[tuple[Array, Array]]]:
    """Midway between each two speeds: the blended and the exact H, shaped (f, row, column)."""

    def roots(factor: float) -> list[Array]:
        groups = target_at(factor, positions).groups
        return [root_matrices(group, each, f) for group in groups for each in group.members]

    known = [roots(each) for each in blend.factors]
    between = np.sqrt(blend.factors[1:] * blend.factors[:-1])
    for factor, gains in zip(between, blend.gains(between).T, strict=True):
        members = zip(roots(factor), *known, strict=True)
        yield [(np.tensordot(gains, parts, 1), exact) for exact, *parts in members]


def _misfit(made: Array, exact: Array) -> float:
    sigmas = np.linalg.norm(exact, axis=2)
    scales = sigmas[:, :, None] * sigmas[:, None, :]
    difference = made @ made.conj().mT - exact @ exact.conj().mT
    return float(np.abs(difference / np.where(scales > 0, scales, np.inf)).max())


def _errors(target_at: TargetAt, blend: SpeedBlend, positions: Array, f: Array) -> Errors:
    groups = target_at(1.0, positions).groups
    stencils = [stencil_of(group) for group in groups for _ in group.members]
    octave_of = np.log2(f / f[0]).astype(int)
    found = []
    for members in _blended_and_exact(target_at, blend, positions, f):
        for stencil, both in zip(stencils, members, strict=True):
            parts = []
            for octave in np.unique(octave_of):
                lines = np.flatnonzero(octave_of == octave)
                roots = (np.hstack([each[i] * f[i] ** 0.5 for i in lines]) for each in both)
                variances = [stencil.variances(Covariance.of_factor(each)) for each in roots]
                parts.append(((f[lines[0]], f[lines[-1]]), np.array(variances)))
            found.append(stencil.errors(parts))
    return worst(*found)
