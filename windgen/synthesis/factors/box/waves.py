"""The waves along one axis: cells of wavenumber, each with its pattern over the lines.

A cell holds the integral of the tensor over its wavenumbers. A narrow one is the single wave
exp(-i k y). A wide one has a column for each line: the factor of its correlation matrix.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.sinh_grid import SinhGrid
from windgen.synthesis.factors.box.lines import Axis

# On an even axis: the waves for each unit of asinh(2 k / k1), besides those that the width needs;
# and the aliases on each side that are added one by one.
_REFINEMENT, _ALIASES = 2.5, 4
# On an uneven axis: the width of a cell in asinh(k / k1), and in the faint tail.
_CELL, _FAINT_CELL, _FAINT = 0.35, 0.8, 0.1
# The tail is white noise where that moves no coherence by more than the first of these, nor by
# more than the second times the incoherence of the closest lines. The third is negligible.
_WHITE, _OF_INCOHERENCE, _NEGLIGIBLE = 0.004, 0.03, 1e-5
# Lines are independent when k1 times their distance exceeds this.
_INDEPENDENT = 10


class Waves(NamedTuple):
    integrals: Array
    """From the tensor at the grid's nodes to what each cell holds, shaped (cell, node)."""
    patterns: Array
    """Shaped (line, column)."""
    cell_of: Indices
    """For each column, ascending."""

    @classmethod
    def joined(cls, parts: list["Waves"]) -> "Waves":
        integrals, patterns, cells = zip(*parts, strict=True)
        firsts = np.cumsum([0, *map(len, integrals[:-1])])
        cell_of = np.concatenate([own + first for own, first in zip(cells, firsts, strict=True)])
        return cls(np.vstack(integrals), np.hstack(patterns), cell_of)

    def correlations(self, first: Indices, second: Indices) -> Array:
        """Of each cell between two lines, shaped (pair, cell)."""
        products = self.patterns[first] * self.patterns[second].conj()
        return np.add.reduceat(products, np.unique(self.cell_of, return_index=True)[1], axis=1)


def waves_along(axis: Axis, grid: SinhGrid, k1: float, spectra: Array) -> Waves:
    """For k1 and up to twice as much. `spectra` are each component's, at the grid's nodes."""
    if k1 * axis.gap > _INDEPENDENT:
        return _white(axis, grid.widths)
    if axis.step:
        return _folded(axis, axis.step, grid, k1)
    return Waves.joined(list(_cells(axis, grid, k1, spectra / (spectra @ grid.widths)[:, None])))


def _white(axis: Axis, integral: Array) -> Waves:
    return Waves(integral[None], np.eye(len(axis)), np.zeros(len(axis), np.intp))


def _single(values: Array, k: Array, integrals: Array) -> Waves:
    return Waves(integrals, np.exp(-1j * np.outer(values, k)), np.arange(len(k)))


def _folded(axis: Axis, step: float, grid: SinhGrid, k1: float) -> Waves:
    """Even lines cannot tell k from k + 2 pi / step, so each wave takes its aliases' energy too.

    The waves crowd towards k = 0, where the tensor has its detail. That also keeps the field
    from repeating across the wind.
    """
    top, period = np.pi / step, axis.width + 2 * step

    def counted(k: Array) -> Array:
        return k * period / (2 * np.pi) + _REFINEMENT * np.arcsinh(2 * k / k1)

    total = float(counted(np.array(top)))
    count = math.ceil(total)
    wanted, k = (np.arange(count) + 0.5) * total / count, np.zeros(count)
    for _ in range(30):  # Newton's steps, which rise steadily on a concave function.
        density = period / (2 * np.pi) + 2 * _REFINEMENT / np.hypot(k1, 2 * k)
        k += (wanted - counted(k)) / density
    k, widths = np.concatenate([-k[::-1], k]), total / count / np.append(density[::-1], density)
    aliases = (grid.interpolation(k + 2 * top * each) for each in range(-_ALIASES, _ALIASES + 1))
    edge = (2 * _ALIASES + 1) * top
    beyond = (grid.integral(edge, np.inf) + grid.integral(-np.inf, -edge)) / (2 * top)
    return _single(step * np.rint(axis.values / step), k, widths[:, None] * sum(aliases, beyond))


def _cells(axis: Axis, grid: SinhGrid, k1: float, spectra: Array) -> Iterator[Waves]:
    """Outward from k = 0, until the rest is as good as white noise."""

    def beyond(k: float) -> Array:
        return grid.integral(k, np.inf) + grid.integral(-np.inf, -k)

    incoherence = (spectra @ beyond(2 / axis.gap)).min()
    allowed, t, low, tail = np.clip(_OF_INCOHERENCE * incoherence, _NEGLIGIBLE, _WHITE), 0.0, 0.0, 1
    while True:
        t += _CELL if tail > _FAINT else _FAINT_CELL
        high = k1 * math.sinh(t)
        yield _cell(axis, grid, low, high, spectra.sum(axis=0))
        yield _cell(axis, grid, -high, -low, spectra.sum(axis=0))
        low, tail = high, (spectra @ beyond(high)).max()
        level = (spectra @ grid.interpolation(np.array([-high, high])).sum(axis=0)).max()
        if tail <= allowed or (high * axis.gap > 1 and level / axis.gap <= allowed):
            yield _white(axis, beyond(high))
            return


def _cell(axis: Axis, grid: SinhGrid, low: float, high: float, spectrum: Array) -> Waves:
    """Single waves by Gauss's rule; or one wide cell, if that has fewer columns."""
    middle, half = (high + low) / 2, (high - low) / 2
    turn = half * axis.width
    if (count := math.ceil(turn / 2 + 1.5 * turn ** (1 / 3) + 1)) <= max(len(axis), 3):
        offsets, weights = np.polynomial.legendre.leggauss(count)
        k = middle + half * offsets
        return _single(axis.values, k, half * weights[:, None] * grid.interpolation(k))
    # Within the cell, the spectrum is taken as the exponential through its two ends.
    ends = np.maximum(grid.interpolation(np.array([low, high])) @ spectrum, 1e-300)
    growth = np.log(ends[1] / ends[0]) / 2 or 1e-9
    distances = axis.values[:, None] - axis.values
    z = growth - 1j * half * distances
    correlation = np.exp(-1j * middle * distances) * np.sinh(z) / z * growth / np.sinh(growth)
    factor = np.linalg.cholesky(correlation + 1e-9 * np.eye(len(axis)))
    return Waves(grid.integral(low, high)[None], factor, np.zeros(len(axis), np.intp))
