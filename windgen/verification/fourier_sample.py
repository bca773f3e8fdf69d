"""A few hundred Fourier coefficients of every history, kept for the checks between points."""

from collections.abc import Iterator
from threading import Lock

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen.verification.ensemble import Ensemble
from windgen.verification.estimators import Periodogram
from windgen.verification.window import SpectralWindow

_MOST_BINS = 512
_FEWEST_BINS = 64
_VALUES_KEPT = 16 * 10**6
_SEGMENTS_KEPT = 8
_VALUES_AT_ONCE = 100_000


class FourierSample:
    """Its rows are channels. A large field gets fewer bins, to bound the memory."""

    def __init__(self, ensemble: Ensemble, periodogram: Periodogram, band: range) -> None:
        channels = len(ensemble.components) * ensemble.point_count
        room = max(1, _VALUES_KEPT // (channels * _FEWEST_BINS))
        fields = min(len(ensemble.fields), room)
        segments = ensemble.grid.steps // periodogram.length
        kept = min(segments, _SEGMENTS_KEPT, room // fields)
        self._segments = np.linspace(0, segments - 1, kept).astype(np.intp)
        most = min(_MOST_BINS, ensemble.expectation.spectra.most_bins)
        most = max(_FEWEST_BINS, min(most, _VALUES_KEPT // (channels * fields * kept)))
        self.window = window = SpectralWindow(ensemble, periodogram, band, most)
        self._values = np.zeros((channels, fields, kept, len(window.bins)), np.complex64)
        self.freedom = fields * ensemble.freedom(periodogram, kept)
        """Independent complex values behind each bin."""
        self.allowance = ensemble.allowance.of_coherence(window.f, periodogram.spacing)
        """How far the generator may have moved a coherence, at each bin."""
        self.usable = np.zeros((channels, len(window.bins)), bool)
        self._lock = Lock()
        self._whitening = np.zeros(self.usable.shape, np.float32)
        self.spectra = np.zeros((0, *self.usable.shape), np.float32)
        """The expected spectra, shaped (estimate and then any extremes, channel, bin)."""
        self.gain_error = np.zeros(channels)
        """The variance of a rescaled history's estimated factor, which is taken out of it."""

    def expect(self, channels: Indices, spectra: Array, usable: Array) -> None:
        with self._lock:
            if not len(self.spectra):
                self.spectra = np.zeros((len(spectra), *self.usable.shape), np.float32)
        self.spectra[:, channels] = spectra
        self.usable[channels] = usable
        self._whitening[channels] = 1 / np.sqrt(np.where(usable, self.spectra[0, channels], np.inf))

    def keep(self, field: int, channels: Indices, transforms: Array, gains: Array) -> None:
        """`transforms` are shaped (channel, segment, bin), with all the periodogram's bins."""
        if field < self._values.shape[1]:
            self._values[channels, field] = (
                transforms[:, :, self.window.bins][:, self._segments] / gains[:, None]
            )

    def runs(self, count: int, least_cost: int = 0) -> Iterator[slice]:
        """Cuts `count` rows or pairs into batches. Each item takes at least `least_cost` values."""
        cost = max(least_cost, self._values[0].size, len(self.window.nodes))
        return map(as_slice, pieces_within(range(count), _VALUES_AT_ONCE, cost))

    def values(self, channels: Indices) -> Array:
        """Shaped (channel, segment of any field, bin)."""
        return self._values[channels].reshape(len(channels), -1, len(self.window.bins))

    def whitening(self, channels: Indices) -> Array:
        """One over each expected root spectrum, and zero at the bins that cannot be used."""
        return self._whitening[channels]
