"""Tests the spectrum averaged over all the points, in bands as narrow as one bin.

With each point's power over its target, the mean has a relative variance of the mean of
|coherence|^2 over all the pairs. On a large structure that is far below one point's.
"""

from collections.abc import Iterator
from threading import Lock

import numpy as np

from windgen._util.arrays import Array
from windgen.verification.bands import NarrowBands, PowerBounds, pooled_test
from windgen.verification.ensemble import Ensemble
from windgen.verification.findings import Finding
from windgen.verification.fourier_sample import FourierSample
from windgen.verification.sampling import spread_through

# The coherence is averaged over the pairs of this many points. That errs on the high side, as
# each point's coherence of 1 with itself stands for all the points around it.
_MOST_POINTS = 64
# Widens the bounds: the mean scatters so little that the target's own error would show.
_SLACK = 0.02


class MeanSpectrum:
    """Of one component, at the bins `f`. Blocks of points are added one by one."""

    def __init__(self, ensemble: Ensemble, name: str, f: Array) -> None:
        self._ensemble = ensemble
        self._name = name
        self._f = f
        self._sums, self._lock = np.zeros((4, len(f))), Lock()
        self._sample, self._low, self._high, self._counts = self._sums

    def add(self, sample: Array, low: Array, high: Array, counts: Array) -> None:
        """Sums of power over target, and of its bounds, for the points that can use each bin."""
        with self._lock:
            self._sums += [sample, low, high, counts]

    def findings(self, fourier: FourierSample, freedom: float) -> Iterator[Finding]:
        if (count := self._counts.max()) < 2:
            return
        weights = (self._counts == count)[None] / count
        low, high = self._low * (1 - _SLACK), self._high * (1 + _SLACK)
        bands = NarrowBands(self._f)
        bounds = PowerBounds.of(
            bands, count * weights, low * weights, high * weights, self._scatter(fourier)
        )
        if test := pooled_test("mean spectrum", bands, self._sample * weights, bounds, freedom):
            yield Finding(self._name, (), test.within("all points"))

    def _scatter(self, fourier: FourierSample) -> Array:
        """The variance of the mean over that of one point, at most."""
        ensemble, window = self._ensemble, fourier.window
        channels = ensemble.channels(self._name, spread_through(ensemble.examined, _MOST_POINTS))
        first, second = (channels[each] for each in np.triu_indices(len(channels), 1))
        squares = np.zeros(len(window.f))
        for run in fourier.runs(len(first)):
            a, b = first[run], second[run]
            shared = window.seen(np.abs(window.at_nodes(a, b))).max(axis=0)
            coherence = shared * fourier.whitening(a) * fourier.whitening(b)
            # Where it is not known, it may be 1.
            coherence[~(fourier.usable[a] & fourier.usable[b])] = 1
            squares += ((coherence + fourier.allowance) ** 2).sum(axis=0)
        mean = np.minimum((len(channels) + 2 * squares) / len(channels) ** 2, 1)
        above = np.minimum(np.searchsorted(window.f, self._f), len(mean) - 1)
        return np.maximum(mean[above], mean[np.maximum(above - 1, 0)])
