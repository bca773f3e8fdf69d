"""Tests every history of a subject, a block of rows at a time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen.verification.bands import Bands, PowerBounds, Scores
from windgen.verification.checks.copies import copies
from windgen.verification.checks.mean_spectrum import MeanSpectrum
from windgen.verification.checks.spatial import Relations
from windgen.verification.checks.time_domain import FEWEST_BINS, Steadiness
from windgen.verification.ensemble import LONGEST_SEGMENT, Subject
from windgen.verification.estimators import Periodogram
from windgen.verification.expectation import averaging_gain
from windgen.verification.findings import Finding, Test
from windgen.verification.fourier_sample import Sketch

_VALUES_AT_ONCE = 10**6
_COST_OF_A_ROW = 200
_ROUNDING = 1e-4
_SLOWEST_BINS = 9
# The window is a quadrature, so it is trusted only where it agrees with the exact expectation.
_AGREEMENT = 0.01


class _Levels(NamedTuple):
    """What to expect of a block's histories. Those at one height share a level."""

    channels: Indices
    """One for each level."""
    level_of: Indices
    spectra: Array
    """Shaped (estimate and then any extremes, level, bin)."""
    usable: Array


class Survey:
    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._periodogram = periodogram = _periodogram(subject)
        self._band = subject.band(periodogram)
        self._freedom = subject.freedom(periodogram)

    def findings(self) -> Iterator[Finding]:
        subject = self._subject
        if not self._band or not len(subject.examined):
            return
        sketch = Sketch(subject, self._periodogram, self._band)
        cost = max(subject.grid.steps, len(sketch.window.nodes)) + _COST_OF_A_ROW
        f = self._periodogram.f[as_slice(self._band)]
        for name in subject.components:
            pool = MeanSpectrum(subject, name, f)
            for rows in pieces_within(range(len(subject.examined)), _VALUES_AT_ONCE, cost):
                points = subject.examined[as_slice(rows)]
                for row, test in filter(None, self._block(name, points, sketch, pool)):
                    yield Finding(name, (int(points[row]),), test)
            yield from pool.findings(sketch, len(subject.fields) * self._freedom)
        if sketch.usable.any():
            yield from Relations(subject, sketch).findings()
            yield from copies(subject, sketch, self._periodogram)

    def _block(
        self, name: str, points: Indices, sketch: Sketch, pool: MeanSpectrum
    ) -> Iterator[tuple[int, Test] | None]:
        subject, periodogram = self._subject, self._periodogram
        channels = subject.channels(name, points)
        levels = self._levels(channels, points, sketch)
        bins = levels.usable.sum(axis=1)[levels.level_of]
        sketch.gain_error[channels] = subject.is_rescaled / np.maximum(bins, 1)
        spectra = _Spectra(subject, levels, periodogram, self._band)
        steadiness, lively = self._steadiness(levels)
        count = len(subject.fields)
        power, mean = np.zeros(()), np.zeros(())
        spread = self._spread_of_means(levels, sketch)
        for index in range(count):
            records = subject.histories(index, name, points)
            transforms = periodogram.transform(records.astype(np.float32, copy=False))
            own = (transforms.real**2 + transforms.imag**2).mean(axis=1)
            gains = spectra.gains(own)
            own, own_mean = own / gains**2, records.mean(axis=1, dtype=float, keepdims=True) / gains
            sketch.keep(index, channels, transforms / gains[:, None])
            power, mean = power + own / count, mean + own_mean / count
            tests = [*spectra.tests(own, self._freedom), _means(own_mean, spread)]
            if steadiness:
                found = steadiness.tests(records[lively].astype(np.float32, copy=False))
                tests += [(int(lively[row]), test) for row, test in filter(None, found)]
            yield from _of_field(index, tests) if count > 1 else tests
        pool.add(*spectra.whitened(power))
        if count > 1:
            yield from spectra.tests(power, count * self._freedom)
            yield _means(mean, self._spread_of_means(levels, sketch, count))

    def _levels(self, channels: Indices, points: Indices, sketch: Sketch) -> _Levels:
        subject, periodogram, window = self._subject, self._periodogram, sketch.window
        # A spectrum depends on the height alone, but a filter fits each channel in its own way.
        heights = subject.places.positions[subject.places.place_of[points], -1]
        kinds = channels if subject.grid.is_continuous else heights
        _, first, level_of = np.unique(kinds, return_index=True, return_inverse=True)
        own = channels[first]
        at_nodes = window.at_nodes(own, own).real
        seen = window.seen(at_nodes)
        if subject.grid.is_continuous:
            # A filter's spectra are dear, so they are tested at the window's bins alone.
            spectra = np.array([[np.interp(periodogram.f, window.nodes, row) for row in at_nodes]])
            spectra[:, :, window.bins] = seen
            is_known = np.isin(np.arange(len(periodogram.f)), window.bins)
        else:
            spectra, is_known = self._line_spectra(own), np.array(True)
        usable = subject.usable(own, periodogram, spectra[0], is_known)
        agrees = np.abs(seen[0] - spectra[0][:, window.bins]) <= _AGREEMENT * seen[0]
        sketch.expect(channels, seen[:, level_of], (usable[:, window.bins] & agrees)[level_of])
        return _Levels(own, level_of, spectra, usable)

    def _line_spectra(self, channels: Indices) -> Array:
        subject, periodogram = self._subject, self._periodogram
        if not periodogram.is_tapered:
            density = subject.spectra.between(channels, channels, periodogram.f).real
            return (density * np.isin(np.arange(len(periodogram.f)), self._band))[None]
        each = (subject.expectation.covariances(c, c, periodogram.length) for c in channels)
        return np.maximum(np.stack([periodogram.expected(c).real for c in each], axis=1), 0)

    def _steadiness(self, levels: _Levels) -> tuple[Steadiness | None, Indices]:
        """For the rows that have enough lines to be steady, and those rows."""
        is_lively = levels.usable.sum(axis=1) >= FEWEST_BINS
        rows = np.flatnonzero(is_lively[levels.level_of])
        if not len(rows):
            return None, rows
        level_of = (np.cumsum(is_lively) - 1)[levels.level_of[rows]]
        grid, f = self._subject.grid, self._periodogram.f
        # Above the last line there is only the taper's leakage, which the record itself lacks.
        spectra = levels.spectra[0, is_lively] * (grid.is_continuous | (f <= grid.f_up))
        return Steadiness(self._subject, spectra, f, level_of), rows

    def _spread_of_means(self, levels: _Levels, sketch: Sketch, fields: int = 1) -> Array:
        """At most this, shaped (row, 1). It is NaN for a history that cannot be judged."""
        subject, grid, periodogram = self._subject, self._subject.grid, self._periodogram
        powers = levels.spectra.max(axis=0) * periodogram.spacing
        whole, variance = powers.sum(axis=1), np.zeros(len(powers))
        if not grid.holds_whole_periods or subject.doubt.scatter > 1:
            f, lines = sketch.window.line_variances(levels.channels)
            variance = lines @ averaging_gain(f, grid)
            variance += powers[:, _SLOWEST_BINS:] @ averaging_gain(
                periodogram.f[_SLOWEST_BINS:], grid
            )
        spread = subject.doubt.strength * np.sqrt(variance / fields) + _ROUNDING * np.sqrt(whole)
        return np.where(levels.usable.any(axis=1), spread, np.nan)[levels.level_of, None]


class _Spectra:
    """The variance and the spectrum in bands, for a block of histories."""

    def __init__(
        self, subject: Subject, levels: _Levels, periodogram: Periodogram, band: range
    ) -> None:
        self._is_rescaled = subject.is_rescaled
        self._bins = as_slice(band)
        f, usable = periodogram.f[self._bins], levels.usable[:, self._bins]
        spectra = levels.spectra[:, :, self._bins]
        self._parts, self._whole = Bands(f), Bands(f, is_split=False)
        slack = subject.doubt.of_spectra + _AGREEMENT * periodogram.is_tapered
        slack += 2 * subject.is_rescaled / np.maximum(usable.sum(axis=1, keepdims=True), 1)
        limits = spectra[0], spectra.min(axis=0) * (1 - slack), spectra.max(axis=0) * (1 + slack)
        whitening, widths = 1 / np.where(usable, spectra[0], np.inf), usable * periodogram.spacing
        self._bounds = [
            PowerBounds.of(bands, *(each * weights for each in limits)).take(levels.level_of)
            for bands, weights in ((self._parts, whitening), (self._whole, widths))
        ]
        self._whitening, self._widths = whitening[levels.level_of], widths[levels.level_of]
        self._low, self._high = ((each * whitening)[levels.level_of] for each in limits[1:])

    def whitened(self, power: Array) -> tuple[Array, Array, Array]:
        """The power, and the least and the most that its mean may be, over the target."""
        return power[:, self._bins] * self._whitening, self._low, self._high

    def gains(self, power: Array) -> Array:
        """The factors of `normalize: sample` are not stored, but the many bins give them."""
        if not self._is_rescaled:
            return np.ones((len(power), 1), np.float32)
        counts = np.count_nonzero(self._whitening, axis=1)
        squares = np.vecdot(power[:, self._bins], self._whitening) / np.maximum(counts, 1)
        return np.sqrt(np.where(squares > 0, squares, 1))[:, None]

    def tests(self, power: Array, freedom: float) -> Iterator[tuple[int, Test] | None]:
        (parts, whole), power = self._bounds, power[:, self._bins]
        scores = parts.ratios(self._parts.sums(power * self._whitening), freedom)
        yield scores.worst("spectrum", lambda _, band: self._parts.label(band))
        variance = self._whole.sums(power * self._widths)
        scores = Scores(variance, whole.expected, whole.scores(variance, freedom))
        yield scores.worst("variance", lambda *_: "")


def _means(means: Array, spread: Array) -> tuple[int, Test] | None:
    return Scores(means, np.zeros(1), means / spread).worst("mean", lambda *_: "")


def _of_field(index: int, tests: Iterable[tuple[int, Test] | None]) -> Iterator[tuple[int, Test]]:
    return ((row, test.within(f"field {index}")) for row, test in filter(None, tests))


def _periodogram(subject: Subject) -> Periodogram:
    """Whole periods of evenly spaced lines need no taper. Other records are cut into segments."""
    grid, period = subject.grid, subject.expectation.independent_steps
    is_periodic = grid.scheme == "single" and grid.holds_whole_periods
    if is_periodic and subject.doubt.scatter == 1 and abs(period - round(period)) < 1e-6:
        return Periodogram(round(period), grid.dt, is_tapered=False)
    span = round(min(grid.steps, period))
    return Periodogram(span // -(-span // LONGEST_SEGMENT), grid.dt)
