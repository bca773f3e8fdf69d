"""Fourier sums over evenly spaced lines, by FFT or by chirp-z (Bluestein 1970).

SciPy has the chirp-z and the next fast length, but importing it takes longer than a small run.
"""

import numpy as np

from windgen._util.arrays import Array
from windgen.synthesis.phases import complex_type, turns_to_phasors


class LineTransform:
    """y_p = sum over q of c_q exp(2 pi i q step p), for q in `lines` and `length` values of p."""

    def __init__(self, lines: range, step: float, length: int, dtype: np.dtype) -> None:
        self._lines = lines
        self._step = step
        self._length = length
        self._dtype = dtype
        period = round(1 / step)
        chirp_size = smooth_size(len(lines) + length - 1)
        self.is_periodic = abs(period * step - 1) < 1e-13 and period <= 4 * chirp_size
        self.size = period if self.is_periodic else chirp_size
        """The length of the FFTs."""
        self._chirps: tuple[Array, Array, Array] | None = None

    def real_sum(self, coefficients: Array) -> Array:
        """Re y, along the last axis. No line may lie above the Nyquist frequency."""
        if not self.is_periodic:
            return np.ascontiguousarray(self.complex_sum(coefficients).real)
        spectrum = np.empty((*coefficients.shape[:-1], self.size // 2 + 1), coefficients.dtype)
        spectrum[..., : self._lines.start] = spectrum[..., self._lines.stop :] = 0
        # The inverse real FFT divides by its length, and counts all lines twice but the last.
        lines = slice(self._lines.start, self._lines.stop)
        np.multiply(coefficients, self.size / 2, out=spectrum[..., lines])
        if self.size % 2 == 0:
            spectrum[..., -1] *= 2
        return self._repeated(np.fft.irfft(spectrum, self.size))

    def complex_sum(self, coefficients: Array, start: int = 0) -> Array:
        """y from p = `start` on, along the last axis."""
        if start:
            turns = np.arange(self._lines.start, self._lines.stop) * (self._step * start)
            coefficients = coefficients * turns_to_phasors(turns, self._dtype)
        padded = np.zeros((*coefficients.shape[:-1], self.size), complex_type(self._dtype))
        if self.is_periodic:
            lines = slice(self._lines.start, self._lines.stop)
            np.multiply(coefficients, self.size, out=padded[..., lines])
            return self._repeated(np.fft.ifft(padded, out=padded))
        before, kernel, after = self._chirps = self._chirps or self._make_chirps()
        np.multiply(coefficients, before, out=padded[..., : len(before)])
        np.fft.fft(padded, out=padded, norm="ortho")
        padded *= kernel
        return np.fft.ifft(padded, out=padded, norm="ortho")[..., : self._length] * after

    def _repeated(self, period: Array) -> Array:
        if self._length <= self.size:
            return period[..., : self._length]
        return period.take(np.arange(self._length) % self.size, axis=-1)

    def _make_chirps(self) -> tuple[Array, Array, Array]:
        """Bluestein's q p = (q^2 + p^2 - (p - q)^2) / 2 makes the sum a convolution."""
        q, p = np.arange(len(self._lines), dtype=float), np.arange(self._length, dtype=float)
        differences = np.arange(self.size, dtype=float)
        differences[self._length :] -= self.size
        half = self._step / 2
        kernel = np.fft.fft(turns_to_phasors(-half * differences**2, np.dtype(float)))
        return (
            turns_to_phasors(half * q**2, self._dtype),
            kernel.astype(complex_type(self._dtype)),
            turns_to_phasors(half * p * (p + 2 * self._lines.start), self._dtype),
        )


def smooth_size(least: int) -> int:
    """The next length with no prime factors but 2, 3 and 5."""
    odd_parts = (3**threes * 5**fives for threes in range(6) for fives in range(4))
    return min(odd << ((least - 1) // odd).bit_length() for odd in odd_parts)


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
