"""Zero-phase filters and band-limited resampling of stored records."""

import numpy as np

from windgen._util.arrays import Array


class Harmonics:
    """The Fourier series of records shaped (row, time).

    A record that is not periodic is mirrored first, so that its end does not reach its start.
    """

    def __init__(self, records: Array, dt: float, is_periodic: bool) -> None:
        self.steps = records.shape[1]
        whole = records if is_periodic else np.hstack([records, records[:, ::-1]])
        self._length = whole.shape[1]
        self.f = np.fft.rfftfreq(self._length, dt)
        self.coefficients = np.fft.rfft(whole, norm="ortho")

    def records(self, coefficients: Array, substeps: int = 1) -> Array:
        """The records of altered coefficients, which may stop short of the highest line.

        They have `substeps` samples for each original one.
        """
        if substeps > 1:
            coefficients = coefficients * substeps**0.5
            if self._length % 2 == 0 and coefficients.shape[1] == len(self.f):
                coefficients[:, -1] /= 2  # The Nyquist line has no twin until it is resampled.
        whole = np.fft.irfft(coefficients, self._length * substeps, norm="ortho")
        return whole[:, : self.steps * substeps]
