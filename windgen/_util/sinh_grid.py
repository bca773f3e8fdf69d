"""Interpolation, integrals and Fourier transforms of functions that span many decades."""

import math

import numpy as np

from windgen._util.arrays import Array, Indices

ORDER = 6
"""The nodes that each interpolated value draws on."""

# A Fourier transform takes the function as linear over so many parts of a step.
_PARTS = 16
_DIVISORS = np.array([math.prod(j - m for m in range(ORDER) if m != j) for j in range(ORDER)])


def local_weights(places: Array, count: int) -> tuple[Indices, Array]:
    """Lagrange's weights among nodes at 0 ... count - 1: the first node, and (ORDER, place)."""
    first = np.clip(np.floor(places).astype(np.intp) - ORDER // 2 + 1, 0, count - ORDER)
    gaps = places - first - np.arange(ORDER)[:, None]
    weights = np.ones_like(gaps) / _DIVISORS[:, None]
    weights[1:] *= np.cumprod(gaps[:-1], axis=0)
    weights[:-1] *= np.cumprod(gaps[:0:-1], axis=0)[::-1]
    return first, weights


def interpolation_matrix(places: Array, count: int) -> Array:
    """The same weights, shaped (place, node)."""
    first, weights = local_weights(places, count)
    matrix = np.zeros((len(places), count))
    matrix[np.arange(len(places)), first + np.arange(ORDER)[:, None]] = weights
    return matrix


class SinhGrid:
    """Nodes at scale sinh(t), for even steps in t: even near 0, and logarithmic beyond `scale`.

    They lie in pairs about 0, and reach to at least `reach`.
    """

    def __init__(self, scale: float, reach: float, step: float) -> None:
        self._scale, self._step = scale, step
        self.half = max(ORDER, math.ceil(math.asinh(reach / scale) / step + 0.5))
        """The count of positive nodes."""
        t = (np.arange(-self.half, self.half) + 0.5) * step
        self.nodes = scale * np.sinh(t)
        self.widths = scale * np.cosh(t) * step
        """The weights of the integral over the whole axis."""

    def interpolation(self, at: Array) -> Array:
        """From the values at the nodes to those at other places, shaped (place, node)."""
        places = np.arcsinh(at / self._scale) / self._step + self.half - 0.5
        return interpolation_matrix(places, len(self.nodes))

    def integral(self, low: float, high: float) -> Array:
        """The weights of the integral between two places."""
        ends = np.arcsinh(np.clip([low, high], self.nodes[0], self.nodes[-1]) / self._scale)
        count = max(1, math.ceil(np.ptp(ends) / self._step))
        offsets, weights = np.polynomial.legendre.leggauss(3)
        half_step = np.ptp(ends) / count / 2
        t = ends[0] + half_step * (2 * np.arange(count)[:, None] + 1 + offsets)
        widths = half_step * weights * self._scale * np.cosh(t)
        return widths.ravel() @ self.interpolation(self._scale * np.sinh(t.ravel()))

    def transform(self, distances: Array) -> Array:
        """The weights of the integral of g(k) exp(i k d), shaped (distance, node).

        The waves are integrated exactly (Filon 1928), so they may be far shorter than a step.
        """
        k = self._scale * np.sinh(np.arange((self.half - 1) * _PARTS + 1) * self._step / _PARTS)
        middles, widths = (k[1:] + k[:-1]) / 2, np.diff(k)
        turn = distances[:, None] * widths / 2
        even = np.sinc(turn / np.pi)
        is_small = np.abs(turn) < 1e-3
        odd = np.where(is_small, turn / 3, (even - np.cos(turn)) / np.where(is_small, 1, turn))
        waves = np.exp(1j * distances[:, None] * middles) * widths / 2
        weights = np.zeros((len(distances), len(k)), complex)
        weights[:, :-1] = waves * (even - 1j * odd)
        weights[:, 1:] += waves * (even + 1j * odd)
        spread = self.interpolation(k)
        positive = weights.real @ spread + 1j * (weights.imag @ spread)
        return positive + positive[:, ::-1].conj()
