"""A panel's factors at every wavenumber, from those at a few, cut down to their bands.

A factor is smooth in the wavenumber, but for the lowest ones. And the shorter the wave, the fewer
rows it links.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces
from windgen.synthesis.resources import Map

# A tile's wavenumbers and rows. Fewer rows follow the band of a large factor more closely.
_TILE, _TILE_IF_LARGE, _LARGE = (8, 32), (16, 16), 64
# Wavenumbers are factorised one by one up to the first figure, then in steps that grow by the
# second, and are at most the third's share of them all.
_ALL_UP_TO, _RATIO, _WIDEST_STEP = 32, 1.13, 1 / 20
_STENCIL = 4


class RingTile(NamedTuple):
    wavenumbers: range
    rows: slice
    columns: slice
    values: Array
    """Shaped (wavenumber, row, knot, column)."""


def some_wavenumbers(count: int) -> Indices:
    chosen = list(range(min(_ALL_UP_TO, count)))
    while (last := chosen[-1]) < count - 1:
        step = max(1, int(min(last * (_RATIO - 1), count * _WIDEST_STEP)))
        chosen.append(min(last + step, count - 1))
    return np.array(chosen)


def cut_up(
    knots: Sequence[Array], known: Indices, negligible: float, mapped: Map
) -> list[list[RingTile]]:
    """For each run of wavenumbers, its tiles from the first row on.

    Each knot has the factors at the `known` wavenumbers, shaped (wavenumber, row, column).
    """
    size = knots[0].shape[1]
    depth, height = _TILE_IF_LARGE if size > _LARGE else _TILE

    def first_columns(factors: Array) -> Indices:
        return (np.abs(factors) > negligible).argmax(axis=2)

    def tiles_of(wavenumbers: range) -> list[RingTile]:
        (used, weights), tiles = _cubic_weights(known, wavenumbers), []
        for rows in map(as_slice, pieces(range(size), height)):
            columns = slice(min(firsts[used, rows].min(), rows.start), rows.stop)
            values = np.stack([each[used, rows, columns] for each in knots], axis=2)
            if weights is not None:
                values = np.tensordot(weights.astype(values.dtype), values, 1)
            tiles.append(RingTile(wavenumbers, rows, columns, values))
        return tiles

    firsts = np.min(list(mapped(first_columns, knots)), axis=0)
    return list(mapped(tiles_of, pieces(range(known[-1] + 1), depth)))


def _cubic_weights(known: Indices, wanted: range) -> tuple[slice, Array | None]:
    """Which of the known ones to use, and their weights. None if they are the wanted ones."""
    above = np.searchsorted(known, wanted)
    if (known[above] == wanted).all():
        return slice(above[0], above[-1] + 1), None
    starts = np.clip(above - _STENCIL // 2, 0, len(known) - _STENCIL)
    weights = np.zeros((len(wanted), starts[-1] - starts[0] + _STENCIL))
    nodes = known[starts[:, None] + np.arange(_STENCIL)]
    for node in range(_STENCIL):
        others = np.delete(nodes, node, axis=1)
        shares = (np.array(wanted)[:, None] - others) / (nodes[:, node, None] - others)
        weights[np.arange(len(wanted)), starts - starts[0] + node] = shares.prod(axis=1)
    return slice(starts[0], starts[-1] + _STENCIL), weights
