"""L(f) = sum of w_k(log f) L(f_k): a factor interpolated between Chebyshev knots f_k."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array
from windgen._util.ranges import as_slice, pieces
from windgen.synthesis.chebyshev import lagrange_weights
from windgen.synthesis.factors.base import Factor, multiply
from windgen.synthesis.matrices import Strip

# Short runs of rows skip most of the zeros above the diagonal.
_CHECKED_AT_ONCE = 192


class Tile(NamedTuple):
    """Some rows of a factor, from their first column that matters up to the diagonal.

    Coherence dies out with distance at high frequencies, so most tiles are narrow.
    """

    rows: slice
    columns: slice
    values: Array


Knot = list[Tile]


def cut_into_tiles(
    factor: Array, strips: Sequence[Strip], negligible: float, dtype: np.dtype
) -> Knot:
    tiles = []
    for strip in strips:
        values = factor[strip.rows, : strip.rows.stop].astype(dtype)
        matters = np.abs(values) > negligible
        first = min(int(matters.any(axis=0).argmax()), strip.rows.start)
        tiles.append(Tile(strip.rows, slice(first, strip.rows.stop), (values * matters)[:, first:]))
    return tiles


class Panel(Factor):
    """Rows are rescaled to unit length after interpolation, which keeps the spectra exact."""

    forms_matrices = False
    is_smooth = True

    def __init__(self, log_f: Array, knots: Sequence[Knot]) -> None:
        self._log_f = log_f
        self._tiles = [_stacked(tiles) for tiles in zip(*knots, strict=True)]
        self._size = self._tiles[-1].rows.stop
        self._dtype = self._tiles[0].values.dtype
        by_row = (tile.values.transpose(1, 0, 2) for tile in self._tiles)
        products = [np.vecdot(rows[:, :, None], rows[:, None]).real for rows in by_row]
        self._row_products = np.concatenate(products).reshape(self._size, -1)

    def _weights(self, f: Array) -> tuple[Array, Array]:
        """The knots' weights, shaped (knot, f); and the rows' scales, shaped (row, f)."""
        weights = lagrange_weights(self._log_f, np.log(f)).astype(self._row_products.dtype)
        pairs = (weights[:, None] * weights).reshape(-1, len(f))
        return weights, 1 / np.sqrt(self._row_products @ pairs)

    def apply(self, f: Array, vectors: Array) -> Array:
        """Each knot's factor multiplies all the vectors at once; L(f) is never formed."""
        weights, row_scales = self._weights(f)
        columns = np.ascontiguousarray(vectors).reshape(self._size, -1)
        result = np.empty_like(columns)
        weights = weights.repeat(2 * vectors.shape[2], axis=1)
        for rows, used, values in self._tiles:
            products = multiply(values.reshape(-1, values.shape[2]), columns[used])
            by_knot = products.view(weights.dtype).reshape(*values.shape[:2], -1)
            np.einsum("krc,kc->rc", by_knot, weights, out=result[rows].view(weights.dtype))
        result = result.reshape(vectors.shape)
        result *= row_scales[:, :, None]
        return result

    def matrices(self, f: Array) -> Array:
        weights, row_scales = self._weights(f.ravel())
        weights = weights.reshape(-1, *f.shape).astype(self._dtype)
        matrices = np.zeros((self._size, len(f), self._size), self._dtype)
        for rows, used, values in self._tiles:
            if f.shape[1] == 1:
                tile = weights[:, :, 0].T @ values.transpose(1, 0, 2)
            else:
                tile = (values.T @ weights[:, :, used].transpose(2, 0, 1)).transpose(1, 2, 0)
            matrices[rows, :, used] = tile
        matrices *= row_scales.reshape(-1, *f.shape)
        return matrices

    def coherence_error(self, f: float, target: Iterable[Array]) -> float:
        """The largest entry of L L* - C, given the rows of C for each tile."""
        factor = self.matrices(np.array([[f]]))[:, 0]
        error = 0.0
        for (rows, used, _), wanted in zip(self._tiles, target, strict=True):
            difference = wanted.astype(self._dtype)
            for run in pieces(range(used.start, used.stop), _CHECKED_AT_ONCE):
                others, shared = as_slice(run), slice(used.start, run.stop)
                difference[:, others] -= factor[rows, shared] @ factor[others, shared].conj().T
            error = max(error, float(np.abs(difference).max()))
        return error


def _stacked(tiles: Sequence[Tile]) -> Tile:
    """The same rows at every knot, as values shaped (knot, row, column)."""
    rows, first = tiles[0].rows, min(tile.columns.start for tile in tiles)
    values = np.zeros(
        (len(tiles), rows.stop - rows.start, rows.stop - first), tiles[0].values.dtype
    )
    for layer, tile in zip(values, tiles, strict=True):
        layer[:, tile.columns.start - first :] = tile.values
    return Tile(rows, slice(first, rows.stop), values)
