"""Interpolation, integrals and Fourier transforms of functions that span many decades."""

import math
from functools import cache

import numpy as np

from windgen._util.arrays import Array, Indices

_ORDER = 6


def local_places(places: Array, count: int, order: int) -> tuple[Indices, Array]:
    """Among nodes at 0 ... count - 1: the first of the `order` nearest, and the place from it."""
    first = np.clip(np.floor(places).astype(np.intp) - order // 2 + 1, 0, count - order)
    return first, places - first


def local_weights(offsets: Array, order: int) -> Array:
    """Lagrange's, for nodes at 0 ... order - 1, shaped (node, place)."""
    powers = np.empty((order, len(offsets)))
    powers[0] = 1
    for power in range(1, order):
        np.multiply(powers[power - 1], offsets, out=powers[power])
    return _coefficients(order) @ powers


@cache
def _coefficients(order: int) -> Array:
    # They are whole multiples of this, so rounding leaves them exact.
    unit = math.factorial(order - 1)
    return np.rint(np.linalg.inv(np.vander(np.arange(order), increasing=True)).T * unit) / unit


def interpolation_matrix(places: Array, count: int) -> Array:
    """From values at 0 ... count - 1 to those at these places, shaped (place, node)."""
    first, offsets = local_places(places, count, _ORDER)
    matrix, nodes = np.zeros((len(places), count)), first + np.arange(_ORDER)[:, None]
    matrix[np.arange(len(places)), nodes] = local_weights(offsets, _ORDER)
    return matrix


def gauss_rule(low: Array | float, high: Array | float, count: int) -> tuple[Array, Array]:
    """The nodes and weights of Gauss and Legendre."""
    offsets, weights = _legendre(count)
    return (high + low) / 2 + (high - low) / 2 * offsets, (high - low) / 2 * weights


@cache
def _legendre(count: int) -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(count)


class SinhGrid:
    """Nodes at scale sinh(t), for even steps in t: even near 0, and logarithmic beyond `scale`.

    They lie in pairs about 0, and reach to at least `reach`.
    """

    def __init__(self, scale: float, reach: float, step: float) -> None:
        self._scale, self._step = scale, step
        self.half = max(_ORDER, math.ceil(math.asinh(reach / scale) / step + 0.5))
        """The count of positive nodes."""
        t = (np.arange(-self.half, self.half) + 0.5) * step
        self.nodes = scale * np.sinh(t)
        self.widths = scale * np.cosh(t) * step
        """The weights of the integral over the whole axis."""

    def interpolation(self, at: Array) -> Array:
        """From the values at the nodes to those at other places, shaped (place, node)."""
        return interpolation_matrix(self._places(at), len(self.nodes))

    def total(self, at: Array) -> Array:
        """The weights of the sum over many places."""
        first, offsets = local_places(self._places(at), len(self.nodes), _ORDER)
        nodes, weights = first + np.arange(_ORDER)[:, None], local_weights(offsets, _ORDER)
        return np.bincount(nodes.ravel(), weights.ravel(), len(self.nodes))

    def _places(self, at: Array) -> Array:
        return np.arcsinh(at / self._scale) / self._step + self.half - 0.5

    def integral(self, low: float, high: float, ramp: tuple[float, float] = (1, 1)) -> Array:
        """The weights of the integral between two places, times a line between two factors."""
        ends = np.arcsinh(np.clip([low, high], self.nodes[0], self.nodes[-1]) / self._scale)
        edges = np.linspace(ends[0], ends[1], 2 + int(np.ptp(ends) / self._step))[:, None]
        t, widths = map(np.ravel, gauss_rule(edges[:-1], edges[1:], 3))
        k = self._scale * np.sinh(t)
        widths *= self._scale * np.cosh(t) * np.interp(k, [low, high], ramp)
        return widths @ self.interpolation(k)

    def beyond(self, place: float) -> Array:
        """The weights of the integral over all that lies further from 0, on both sides."""
        above = self.integral(place, max(place, self.nodes[-1]))
        return above + above[::-1]

    def transform(self, distances: Array, parts: int) -> Array:
        """The weights of the integral of g(k) exp(i k d), shaped (distance, node).

        g is taken as a parabola over so many `parts` of a step. The waves are integrated exactly
        (Filon 1928), so they may be far shorter.
        """
        k = self._scale * np.sinh(np.arange((self.half - 1) * parts + 1) * self._step / parts)
        middles, widths = (k[1:] + k[:-1]) / 2, np.diff(k)
        turn = distances[:, None] * widths / 2 + 1e-100
        # The means of cos(turn x), x sin(turn x) and x^2 cos(turn x), for x from -1 to 1.
        level = np.sin(turn) / turn
        slope = np.where(
            np.abs(turn) < 1e-2, turn * (1 / 3 - turn**2 / 30), (level - np.cos(turn)) / turn
        )
        bend = level - 2 * slope / turn
        waves = np.exp(1j * distances[:, None] * middles) * widths
        at_ends = np.zeros((len(distances), len(k)), complex)
        at_ends[:, :-1] = waves * (bend - 1j * slope) / 2
        at_ends[:, 1:] += waves * (bend + 1j * slope) / 2
        weights = np.hstack([at_ends, waves * (level - bend)])
        spread = self.interpolation(np.append(k, middles))
        positive = weights.real @ spread + 1j * (weights.imag @ spread)
        return positive + positive[:, ::-1].conj()
