"""Scores z for sums of periodogram bins, with P(deviation) <= exp(-z^2 / 2) (Chernoff 1952).

Each bin of a Gaussian history's power is an exponential variable. The scores come from bounds on
the tails of their sums that need only the variance and the largest term, so nothing is iterated.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import log_groups
from windgen.verification.findings import Comparison, Test

ENDS_INFLATION = 7
"""How much more a power scatters if it comes from the tapered ends alone."""

_TINY = 1e-300
# Two lines of fixed amplitude cancel to below this share more often than Gaussian ones do.
_DEEP_CANCELLATION = 0.2


class Bands:
    """Parts of the bins that are a factor 3 wide, then all the bins up to the top of each part."""

    def __init__(self, f: Array, is_split: bool = True) -> None:
        parts = log_groups(len(f), 3, 6) if is_split else [slice(0, len(f))]
        self._starts = [part.start for part in parts]
        self._f = f
        self._spans = parts + [slice(0, part.stop) for part in parts[1:]]

    def label(self, band: int) -> str:
        f = self._f[self._spans[band]]
        return " to ".join(dict.fromkeys(f"{edge:.3g}" for edge in (f[0], f[-1]))) + " Hz"

    def sums(self, values: Array) -> Array:
        return self._reduced(np.add, values)

    def largest(self, values: Array) -> Array:
        return self._reduced(np.maximum, values)

    def _reduced(self, operation: np.ufunc, values: Array) -> Array:
        parts = operation.reduceat(values, self._starts, axis=-1).astype(float)
        return np.concatenate([parts, operation.accumulate(parts, axis=-1)[..., 1:]], axis=-1)


class NarrowBands(Bands):
    """Runs of 1, 2, 4 ... bins, which show a tone or a gap that a wide band would hide."""

    def __init__(self, f: Array) -> None:
        self._f = f
        self._widths = [2**power for power in range(len(f).bit_length())]
        self._spans = [
            slice(start, start + width)
            for width in self._widths
            for start in range(0, len(f), width)
        ]

    def _reduced(self, operation: np.ufunc, values: Array) -> Array:
        starts = (np.arange(0, len(self._f), width) for width in self._widths)
        parts = [operation.reduceat(values, each, axis=-1) for each in starts]
        return np.concatenate(parts, axis=-1).astype(float)


class Scores(NamedTuple):
    """Shaped (row, band). A score is NaN where there was nothing to test."""

    sample: Array
    expected: Array
    score: Array

    def worst(
        self, check: str, detail: Callable[[int, int], str] = lambda *_: "", tries: int = 0
    ) -> tuple[int, Test] | None:
        """The row that is furthest off, and its test, which stands for all the others.

        `tries` counts the tests, where each score is already the worst of several.
        """
        count = int(np.count_nonzero(~np.isnan(self.score)))
        if not count:
            return None
        row, band = map(int, np.unravel_index(np.nanargmax(np.abs(self.score)), self.score.shape))
        comparison = Comparison(
            *(float(np.broadcast_to(x, self.score.shape)[row, band]) for x in self)
        )
        return row, Test(check, detail(row, band), comparison, tries or count)


class PowerBounds(NamedTuple):
    """What the sum of a positive power over each band should be, shaped (row, band)."""

    expected: Array
    low: Array
    high: Array
    low_squares: Array
    high_squares: Array
    largest: Array

    @classmethod
    def of(
        cls, bands: Bands, expected: Array, low: Array, high: Array, inflation: Array | float = 1.0
    ) -> "PowerBounds":
        """From each bin's mean, its bounds, and the factor on its variance."""
        low = np.maximum(low, 0)
        sums = (expected, low, high, low**2 * inflation, high**2 * inflation)
        # A factor below 1 comes from averaging. That shrinks the largest term by its root or more.
        largest = high * np.maximum(inflation, np.sqrt(inflation))
        return cls._make([*map(bands.sums, sums), bands.largest(largest)])

    def take(self, rows: Indices) -> "PowerBounds":
        return PowerBounds(*(each[rows] for each in self))

    def scores(self, sample: Array, freedom: float) -> Array:
        """`freedom` counts the independent complex values behind each bin."""
        above = excess_score(
            sample - self.high, self.high_squares / freedom, self.largest / freedom
        )
        shape = freedom * self.low**2 / np.maximum(self.low_squares, _TINY)
        below = shortfall_score(sample / np.maximum(self.low, 1e-100), shape)
        return np.where(self.high > 0, above - below, np.nan)

    def ratios(self, sample: Array, freedom: float) -> Scores:
        """Shown as the sample over what was expected."""
        ratio = sample / np.where(self.expected > 0, self.expected, np.inf)
        return Scores(ratio, np.ones(1), self.scores(sample, freedom))


def pooled_test(
    check: str, bands: Bands, power: Array, bounds: PowerBounds, freedom: float
) -> Test | None:
    """The test of one spectrum, shaped (1, bin), in the band that is furthest off."""
    scores = bounds.ratios(bands.sums(power), freedom)
    found = scores.worst(check, lambda _, band: bands.label(band))
    return found[1] if found else None


def excess_score(excess: Array, variance: Array, largest: Array) -> Array:
    """For a sum of gamma variables of either sign, whose largest scale is `largest`.

    The chance of lying so far above the mean is at most exp(-score^2 / 2).
    """
    variance, largest = np.maximum(variance, 1e-100), np.maximum(largest, 1e-50)
    reach = largest * np.maximum(excess, 0) / variance
    return np.sqrt(2 * variance * np.maximum(reach - np.log1p(reach), 0)) / largest


def shortfall_score(ratio: Array, shape: Array) -> Array:
    """Likewise for a positive sum at `ratio` of its mean. `shape` is mean^2 over variance."""

    def exponent(least: float) -> Array:
        share = np.clip(ratio, least, 1)
        return share - 1 - np.log(share)

    return np.sqrt(shape * (exponent(1e-30) + exponent(_DEEP_CANCELLATION)))
