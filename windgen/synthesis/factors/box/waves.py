"""The waves along one axis: cells of wavenumber, each with its pattern over the lines.

A cell holds the integral of the tensor over its wavenumbers. A narrow one is the single wave
exp(-i k y). A wide one has a column for each line: the factor of its correlation matrix.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.sinh_grid import SinhGrid, gauss_rule
from windgen.synthesis.factors.box.lines import BoxAxis

# On an even axis, so many aliases on each side are added one by one.
_ALIASES = 4
# On an uneven axis: the width of a cell in asinh(k / k1), and in the faint tail.
_CELL, _FAINT_CELL, _FAINT = 0.3, 0.6, 0.1
# The tail is white noise where that moves no coherence by more than the first of these, nor by
# more than the second times the incoherence of the closest lines. The third is negligible.
_WHITE, _OF_INCOHERENCE, _NEGLIGIBLE = 0.002, 0.03, 1e-5
# Lines are independent when k1 times their distance exceeds this.
_INDEPENDENT = 10
# A cell is narrow if single waves take no more than so many columns for each line.
_EXACT_COLUMNS = 1.3


class AxisWaves(NamedTuple):
    integrals: Array
    """From the tensor at the grid's nodes to what each cell holds, shaped (cell, node)."""
    patterns: Array
    """Shaped (line, column)."""
    cell_of: Indices
    """For each column, ascending."""

    @classmethod
    def joined(cls, parts: list["AxisWaves"]) -> "AxisWaves":
        integrals, patterns, cells = zip(*parts, strict=True)
        firsts = np.cumsum([0, *map(len, integrals[:-1])])
        cell_of = np.concatenate([own + first for own, first in zip(cells, firsts, strict=True)])
        return cls(np.vstack(integrals), np.hstack(patterns), cell_of)

    def _by_cell(self, values: Array) -> Array:
        return np.add.reduceat(values, np.unique(self.cell_of, return_index=True)[1], axis=-1)

    def kinds(self) -> tuple[Array, Indices]:
        """Which cells each kind of line has, shaped (kind, cell); and each line's kind."""
        has_cell = self._by_cell(np.abs(self.patterns) ** 2) > 0.5
        _, first, kind_of = np.unique(has_cell.sum(axis=1), return_index=True, return_inverse=True)
        return has_cell[first].astype(float), kind_of

    def sums(self) -> Array:
        """Each cell's correlations, added up over all pairs of lines."""
        return self._by_cell(np.abs(self.patterns.sum(axis=0)) ** 2)

    def correlations(self, first: Indices, second: Indices) -> Array:
        """Of each cell between two lines, shaped (pair, cell)."""
        return self._by_cell(self.patterns[first] * self.patterns[second].conj())


def waves_along(
    axis: BoxAxis, grid: SinhGrid, k1: float, spectra: Array, refinement: float
) -> AxisWaves:
    """For k1 and up to twice as much. `spectra` are each component's, at the grid's nodes.

    An even axis has `refinement` waves for each unit of asinh(2 k / k1), besides those that its
    width needs.
    """
    if k1 * axis.gap > _INDEPENDENT:
        return _white(np.ones(len(axis), bool), grid.widths)
    if axis.step:
        return _folded(axis, axis.step, grid, k1, refinement)
    return AxisWaves.joined(list(_cells(axis, grid, k1, spectra)))


def _white(has_it: Array, integral: Array) -> AxisWaves:
    return AxisWaves(
        integral[None], np.eye(len(has_it))[:, has_it], np.zeros(has_it.sum(), np.intp)
    )


def _single(values: Array, k: Array, integrals: Array) -> AxisWaves:
    return AxisWaves(integrals, np.exp(-1j * np.outer(values, k)), np.arange(len(k)))


def _folded(axis: BoxAxis, step: float, grid: SinhGrid, k1: float, refinement: float) -> AxisWaves:
    """Even lines cannot tell k from k + 2 pi / step, so each wave takes its aliases' energy too.

    The waves crowd towards k = 0, where the tensor has its detail. That also keeps the field
    from repeating across the wind.
    """
    top, period = np.pi / step, axis.width + 2 * step

    def counted(k: Array) -> Array:
        return k * period / (2 * np.pi) + refinement * np.arcsinh(2 * k / k1)

    total = float(counted(np.array(top)))
    count = math.ceil(total)
    wanted, k = (np.arange(count) + 0.5) * total / count, np.zeros(count)
    for _ in range(15):  # Newton's steps, which rise steadily on a concave function.
        density = period / (2 * np.pi) + 2 * refinement / np.hypot(k1, 2 * k)
        k += (wanted - counted(k)) / density
    k, widths = np.concatenate([-k[::-1], k]), total / count / np.append(density[::-1], density)
    aliases = k + 2 * top * np.arange(-_ALIASES, _ALIASES + 1)[:, None]
    folded = grid.interpolation(aliases.ravel()).reshape(*aliases.shape, -1).sum(axis=0)
    beyond = grid.beyond((2 * _ALIASES + 1) * top) / (2 * top)
    return _single(step * np.rint(axis.values / step), k, widths[:, None] * (folded + beyond))


def _cells(axis: BoxAxis, grid: SinhGrid, k1: float, spectra: Array) -> Iterator[AxisWaves]:
    """Each edge has a cell on both sides of k = 0, which fades out towards the next edges.

    Narrow cells give way to single waves by Gauss's rule, which are exact and take fewer columns.
    """
    edges, white_from = _edges(axis, grid, k1, spectra)
    turns = np.diff(edges) * axis.width / 2
    counts = np.ceil(turns / 2 + 1.5 * turns ** (1 / 3) + 1).astype(int)
    narrow = int(np.searchsorted(counts, _EXACT_COLUMNS * len(axis), "right"))
    white_from = np.maximum(white_from, narrow)
    for index in range(narrow):
        k, widths = gauss_rule(edges[index], edges[index + 1], counts[index])
        widths *= np.interp(k, edges[narrow - 1 : narrow + 1], [1, 0])
        k = np.append(k, -k)
        yield _single(axis.values, k, np.tile(widths, 2)[:, None] * grid.interpolation(k))
    for index in range(narrow, len(edges) - 1):
        own = edges[index - 1 : index + 2] if index else edges[1] * np.array([-1, 0, 1])
        for side in (own, -own[::-1]) if index else (own,):
            yield _wide(axis, white_from > index, grid, side, spectra.sum(axis=0))
    for index in np.unique(white_from):
        fading = grid.integral(edges[index - 1], edges[index], (0, 1))
        yield _white(white_from == index, fading + fading[::-1] + grid.beyond(edges[index]))


def _edges(axis: BoxAxis, grid: SinhGrid, k1: float, spectra: Array) -> tuple[Array, Indices]:
    """From k = 0 up; and for each line, the edge beyond which it may as well have white noise."""
    shares = spectra / (spectra @ grid.widths)[:, None]
    gaps = np.diff(axis.values, prepend=-np.inf, append=np.inf)
    gaps = np.minimum(gaps[1:], gaps[:-1])
    tails = 1 - np.cumsum(shares * grid.widths, axis=1)[:, grid.half :]
    incoherence = np.interp(2 / gaps, grid.nodes[grid.half :], 2 * tails.min(axis=0))
    allowed = np.clip(_OF_INCOHERENCE * incoherence, _NEGLIGIBLE, _WHITE)
    t, tail, white_from = [0.0], 1.0, np.zeros(len(axis), np.intp)
    while not white_from.all():
        t.append(t[-1] + (_CELL if tail > _FAINT else _FAINT_CELL))
        middle = k1 * math.sinh((t[-1] + t[-2]) / 2)
        tail = (shares @ grid.beyond(middle)).max()
        is_white = tail / np.maximum(middle * gaps / 2, 1) ** 2 <= allowed
        white_from[is_white & (white_from == 0)] = len(t) - 1
    return k1 * np.sinh(t), white_from


def _wide(axis: BoxAxis, has_it: Array, grid: SinhGrid, edges: Array, spectrum: Array) -> AxisWaves:
    """Between two edges, the spectrum is taken as the exponential through its values there."""
    (low, middle, high), values = edges, axis.values[has_it]
    at_edges = grid.interpolation(edges)
    levels = np.maximum(at_edges @ spectrum, 1e-300)
    covariance = np.zeros((len(values), len(values)), complex)
    for end, growth in zip((low, high), np.log(levels[::2] / levels[1]), strict=True):
        turns = (end - middle) * (values[:, None] - values)
        z = (growth if abs(growth) > 1e-3 else 1e-3) - 1j * turns
        covariance += abs(end - middle) * (np.exp(z) - 1 - z) / z**2
    patterns = np.zeros((len(axis), len(values)), complex)
    patterns[has_it] = np.linalg.cholesky(
        covariance / covariance[0, 0] + 1e-8 * np.eye(len(values))
    )
    patterns *= np.exp(-1j * middle * axis.values)[:, None]
    # The tensor at the middle stands for the cell. Its mean over the cell would blur it twice.
    energy = (grid.integral(low, middle, (0, 1)) + grid.integral(middle, high, (1, 0))) @ spectrum
    return AxisWaves(at_edges[1:2] * energy / levels[1], patterns, np.zeros(len(values), np.intp))
