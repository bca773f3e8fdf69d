"""Tests along the time axis: spikes, dead stretches and repeats.

Each history is measured against its own mean level, which the tests of the spectrum judge.
"""

from collections.abc import Iterator

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.synthesis.transform import smooth_size
from windgen.verification.bands import Scores, shortfall_score
from windgen.verification.ensemble import Ensemble
from windgen.verification.estimators import mean_power
from windgen.verification.findings import Comparison, Test

FEWEST_BINS = 16
_SHORTEST_STRETCH = 8
# A correlation this weak counts as none, and is allowed at any lag.
_NEGLIGIBLE_CORRELATION = 0.03
_MARGIN = 1.2


class TimeDomainChecks:
    def __init__(self, ensemble: Ensemble, spectra: Array, f: Array, level_of: Indices) -> None:
        """`spectra` are shaped (level, bin), and `level_of` leads from each history to its own."""
        self._ensemble = ensemble
        self._dt = ensemble.grid.dt
        self._level_of = level_of
        differencing = np.sin(np.pi * f * self._dt) ** 2
        self._differencing = differencing.astype(np.float32)
        self._of_increments = spectra * differencing
        self._curvature_freedom = self._freedom(self._of_increments * differencing)

    def _freedom(self, spectra: Array) -> Array:
        """The independent complex values in each step of a history with this spectrum."""
        shares = spectra / spectra.sum(axis=1, keepdims=True)
        return 0.5 / (np.vecdot(shares, shares) * (spectra.shape[1] + 1))[self._level_of, None]

    def tests(self, records: Array, power: Array | None) -> Iterator[tuple[int, Test] | None]:
        """`power` is their periodogram, if that is of one whole period without a taper."""
        increments = np.diff(records)
        # Second differences are nearly white, so a fault of a few steps stands out in them.
        curvatures = np.diff(increments)
        np.square(curvatures, out=curvatures)
        largest = np.maximum(records.max(axis=1), -records.min(axis=1))
        curvatures += (np.finfo(np.float32).eps * largest[:, None]) ** 2
        curvatures /= np.maximum(_means_of(curvatures, curvatures.shape[1]), 1e-30)
        yield self._spikes(curvatures)
        yield from self._dead_stretches(curvatures)
        yield self._repeats(increments, power)

    def _spikes(self, curvatures: Array) -> tuple[int, Test]:
        row, step = map(int, np.unravel_index(curvatures.argmax(), curvatures.shape))
        peak = np.sqrt(curvatures[row, step])
        detail = f"second difference over its r.m.s. at {self._time(step + 1)} s"
        comparison = Comparison(float(peak), 0.0, float(peak / self._ensemble.allowance.strength))
        return row, Test("spikes", detail, comparison, curvatures.size)

    def _time(self, step: int) -> str:
        return f"{self._ensemble.start + step * self._dt:.6g}"

    def _dead_stretches(self, curvatures: Array) -> Iterator[tuple[int, Test] | None]:
        length, means = _SHORTEST_STRETCH, _means_of(curvatures, _SHORTEST_STRETCH)
        while means.shape[1] >= 2 and length <= self._ensemble.expectation.independent_steps:
            yield self._weakest(means, length)
            length, means = 2 * length, _means_of(means, 2)

    def _weakest(self, means: Array, length: int) -> tuple[int, Test] | None:
        starts, weakest = means.argmin(axis=1) * length, means.min(axis=1, keepdims=True)
        shape = np.maximum(self._curvature_freedom * length / _MARGIN, 0.5)
        score = -shortfall_score(weakest * self._ensemble.allowance.strength**2, shape)

        def detail(row: int, _: int) -> str:
            start, end = self._time(starts[row]), self._time(starts[row] + length)
            return f"power from {start} to {end} s over its mean"

        return Scores(weakest, np.ones(1), score).worst("dead stretches", detail, means.size)

    def _repeats(self, increments: Array, power: Array | None) -> tuple[int, Test] | None:
        """The largest autocorrelation at a lag that neither the spectrum nor the lines explain."""
        steps, period = increments.shape[1] + 1, self._ensemble.expectation.independent_steps
        # Within one period a circular correlation will do. Beyond it the lags would get mixed.
        size = steps if steps <= period + 0.5 else smooth_size(2 * steps)
        cycle, lags = min(steps, period), np.arange(size // 2 if size > steps else steps // 2 + 1)
        from_cycle, memory = np.abs((lags + cycle / 2) % cycle - cycle / 2), self._memory()
        if not (is_open := (from_cycle > memory) & (lags < steps)).any():
            return None
        squares = np.zeros((len(increments), size // 2 + 1), np.complex64)
        if power is None:
            squares.real = mean_power(np.fft.rfft(increments, size, norm="ortho")[:, None])
        else:
            squares.real[:, 1 : power.shape[1] + 1] = power * self._differencing
        sums = np.fft.irfft(squares, size)[:, : len(lags)]
        # Half a cycle on, each product is counted twice.
        weights = is_open / np.sqrt(1 + (cycle / 2 - from_cycle <= memory), dtype=np.float32)
        worst = (np.abs(sums) * weights).argmax(axis=1)[:, None]
        correlation = np.take_along_axis(sums, worst, 1) / np.maximum(sums[:, :1], 1e-30)
        freedom = (
            self._freedom(self._of_increments) * cycle / self._ensemble.allowance.scatter / _MARGIN
        )
        score = np.maximum(np.abs(correlation) - _NEGLIGIBLE_CORRELATION, 0) * weights[worst]

        def detail(row: int, _: int) -> str:
            lag = int(worst[row, 0])
            either = dict.fromkeys([lag, steps - lag] if size == steps else [lag])
            return f"correlation at a lag of {' or '.join(f'{k * self._dt:.6g}' for k in either)} s"

        scores = Scores(correlation, np.zeros(1), score * np.sqrt(2 * freedom))
        return scores.worst("repeats", detail, len(sums) * int(is_open.sum()))

    def _memory(self) -> int:
        """The longest lag, in steps, at which any of the increments should still be correlated."""
        spectra = self._of_increments.astype(np.float32)
        envelopes = np.abs(np.fft.rfft(spectra, 2 * spectra.shape[1] + 2, norm="ortho"))
        is_correlated = (envelopes > _NEGLIGIBLE_CORRELATION * envelopes[:, :1]).any(axis=0)
        return int(np.flatnonzero(is_correlated)[-1]) + 1


def _means_of(values: Array, length: int) -> Array:
    """Over runs of `length` columns."""
    runs = values[:, : values.shape[1] // length * length]
    return runs.reshape(len(runs), -1, length) @ np.full(length, 1 / length, values.dtype)
