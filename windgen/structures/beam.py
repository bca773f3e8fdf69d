"""Hermite finite elements for a tapered beam: (EI w'')'' - (T w')' + m d2w/dt2 = p."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from windgen._util.arrays import Array

Along = Callable[[Array], Array]
"""A property against the distance from the root."""

_GAUSS_POINTS = 5


@dataclass(frozen=True)
class Beam:
    """Each node has a displacement and then a rotation. The root is node 0, and is not yet held."""

    nodes: Array
    mass: Array
    stiffness: Array
    load: Array
    """Turns forces per length at the nodes, joined by straight lines, into nodal loads."""

    @property
    def translation(self) -> Array:
        """The motion of the whole beam by one metre sideways."""
        return np.tile([1.0, 0.0], len(self.nodes))

    @property
    def total_mass(self) -> float:
        return float(self.translation @ self.mass @ self.translation)


def beam(
    length: float, elements: int, mass: Along, rigidity: Along, tension: Along = np.zeros_like
) -> Beam:
    nodes, size = np.linspace(0, length, elements + 1, retstep=True)
    s, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    s, weights = (s + 1) / 2, weights / 2 * size
    # Hermite's cubics, as rows of coefficients of 1, s, s^2 and s^3.
    cubics = np.array([[1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1]])
    cubics = cubics.T * [1, size, 1, size]
    polynomial = np.polynomial.polynomial
    shape, slope, curvature = (
        polynomial.polyval(s, polynomial.polyder(cubics, order)) / size**order for order in range(3)
    )
    count = 2 * len(nodes)
    square = np.zeros((count, count))
    result = Beam(nodes, square, square.copy(), np.zeros((count, len(nodes))))
    for index, start in enumerate(nodes[:-1]):
        x, own = start + s * size, slice(2 * index, 2 * index + 4)
        result.mass[own, own] += shape * (weights * mass(x)) @ shape.T
        result.stiffness[own, own] += curvature * (weights * rigidity(x)) @ curvature.T
        result.stiffness[own, own] += slope * (weights * tension(x)) @ slope.T
        result.load[own, index : index + 2] += shape * weights @ np.array([1 - s, s]).T
    return result


def centrifugal_tension(mass: Along, length: float, hub_radius: float, speed: float) -> Along:
    """The tension along a blade that turns at `speed` rad/s."""
    s, weights = np.polynomial.legendre.leggauss(24)

    def tension(x: Array) -> Array:
        half = (length - x[:, None]) / 2
        outboard = x[:, None] + half * (1 + s)
        return speed**2 * (mass(outboard) * (hub_radius + outboard) * half) @ weights

    return tension


def cantilever_frequencies(mass: Array, stiffness: Array) -> Array:
    """The natural frequencies in rad/s, ascending, with the root clamped."""
    from scipy.linalg import eigvalsh

    # The flexibility form keeps the lowest ones accurate, however stiff the highest are.
    squared_times = eigvalsh(mass[2:, 2:], stiffness[2:, 2:])[::-1]
    return np.maximum(squared_times, 1e-300) ** -0.5
