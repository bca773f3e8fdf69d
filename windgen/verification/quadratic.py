"""Statistics of two channels that are linear in their spectra, with their sampling error.

Variances, spectra, correlations and coherence are all sums over the bins of
own_a |A|^2 + own_b |B|^2 + Re(cross A conj(B)). For Gaussian A and B each bin adds two
exponential variables, which gives the whole distribution. Random-phase fields scatter less.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array
from windgen.verification.findings import Comparison

# Short of this many standard errors, no skewness could carry a statistic to the limit.
_CLEARLY_FINE = 1.0
_MOST_STEPS = 60


class Spectra(NamedTuple):
    """Two channels' spectra and their cross-spectrum, with bins along the last axis."""

    a: Array
    b: Array
    cross: Array

    def within(self, bins: slice | Array) -> "Spectra":
        return Spectra(*(each[..., bins] for each in self))

    def weighted(self, weights: "Spectra") -> Array:
        return self.a @ weights.a + self.b @ weights.b + (self.cross @ weights.cross).real


@dataclass(frozen=True)
class PairSpectra:
    sample: Spectra
    expected: Spectra
    """With a leading axis: the best estimate, then any extremes."""
    allowance: Array
    """How far the generator's coherence may lie from the expected one, in each bin."""
    freedom: float
    """Independent complex values behind each bin."""
    spectrum_allowance: float = 0.0
    """The share by which the generator's spectra may lie from the expected ones."""

    @cached_property
    def _cross_allowance(self) -> Array:
        return self.allowance * np.sqrt(self.expected.a[0] * self.expected.b[0])

    @cached_property
    def _most_scattered(self) -> tuple[Spectra, Array]:
        """The largest spectra with the weakest coherence possible, and their determinant."""
        a, b = (each.max(axis=0) * (1 + self.spectrum_allowance) for each in self.expected[:2])
        cross = self.expected.cross[0] * np.maximum(1 - self.allowance, 0)
        return Spectra(a, b, cross), np.maximum(a * b - np.abs(cross) ** 2, 0)

    def test(self, weights: Spectra, bins: slice | Array, inflation: float = 1.0) -> Comparison:
        """`weights` are for these bins only. `inflation` is a factor on the sampling variance."""
        expected = self.expected.within(bins)
        sample, means = self.sample.within(bins).weighted(weights), expected.weighted(weights)
        sizes = np.abs(weights.cross)
        allowed = np.abs(means - means[0]).max() + sizes @ self._cross_allowance[bins]
        own = np.abs(weights.a) @ expected.a[0] + np.abs(weights.b) @ expected.b[0]
        allowed += self.spectrum_allowance * own
        excess = max(abs(sample - means[0]) - allowed, 0.0)
        direction = 1 if sample >= means[0] else -1
        spectra, determinants = self._most_scattered
        a, b, cross = spectra.within(bins)
        middle = (weights.a * a + weights.b * b + (weights.cross * cross).real) * (direction / 2)
        product = (weights.a * weights.b - sizes**2 / 4) * determinants[bins]
        root = np.sqrt(np.maximum(middle**2 - product, 0))
        eigenvalues = np.concatenate([middle + root, middle - root])
        score = upper_tail_score(eigenvalues, self.freedom / inflation, float(excess))
        return Comparison(float(sample), float(means[0]), direction * score)


def upper_tail_score(eigenvalues: Array, freedom: float, excess: float) -> float:
    """For a sum of eigenvalue x Gamma(freedom) / freedom that lies `excess` above its mean.

    The chance of that is at most exp(-score^2 / 2) (Chernoff), and near a normal deviate's.
    """
    spread = math.sqrt(eigenvalues @ eigenvalues / freedom)
    if excess <= _CLEARLY_FINE * spread:
        return excess / spread if spread else 0.0
    if spread == 0:
        return math.inf
    scaled, level = eigenvalues / spread, (eigenvalues.sum() + excess) / spread
    # Any tilt gives a bound, and Newton's steps find the best. SciPy would slow the start.
    highest, tilt = (1 - 1e-9) / max(scaled.max(), 1e-6), 0.0
    for _ in range(_MOST_STEPS):
        tilted = scaled / (1 - tilt * scaled)
        step = (level - tilted.sum()) / (tilted @ tilted)
        is_near = abs(step) <= 1e-2 * min(tilt, highest - tilt)
        tilt = min(max(tilt + step, tilt / 2), (tilt + highest) / 2)
        if is_near or tilt >= highest * (1 - 1e-9):
            break
    return math.sqrt(2 * max(freedom * (tilt * level + np.log1p(-tilt * scaled).sum()), 0))
