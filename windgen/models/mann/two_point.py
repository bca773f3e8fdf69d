"""The complex coherence chi_ij / sqrt(F_ii F_jj), in units where L is 1.

chi_ij(k1, dy, dz) is the integral of Phi_ij exp(i (k2 dy + k3 dz)) across the wind. It is worked
out on a table, and interpolated in ln k1 and in both distances.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces
from windgen._util.sinh_grid import SinhGrid, interpolation_matrix, local_places, local_weights
from windgen.models.mann.tensor import COLUMNS, DIAGONAL, PARITY, ROWS, tensor_on_plane

# In ln k1. Beyond its ends the coherence is held.
_KNOTS = np.linspace(-12, 12, 81)
_STEP_IN_K, _REACH_IN_K = 0.2, 3000
_STEP_IN_DISTANCE, _FINEST = 0.1, 1e-3
_PAIRS_AT_ONCE = 4096
_ENTRY_OF = np.zeros((3, 3), np.intp)
_ENTRY_OF[ROWS, COLUMNS] = _ENTRY_OF[COLUMNS, ROWS] = np.arange(len(ROWS))


class _Distances:
    """The table's distances along one axis, from 0 to beyond `reach`."""

    def __init__(self, reach: float) -> None:
        self._scale = _FINEST * min(reach or 1, 1)
        self.order = 4 if reach else 1
        count = math.ceil(math.asinh(reach / self._scale) / _STEP_IN_DISTANCE) + self.order
        self.values = self._scale * np.sinh(np.arange(count) * _STEP_IN_DISTANCE)

    def places(self, distances: Array) -> tuple[Indices, Array]:
        steps = np.arcsinh(distances / self._scale) / _STEP_IN_DISTANCE
        return local_places(steps, len(self.values), self.order)


class _Lookups(NamedTuple):
    """Where some pairs lie in a knot's flat table."""

    corners: Indices
    along_y: Array
    along_z: Array


class CoherenceTable:
    """Knots are worked out when first needed."""

    def __init__(self, gamma: float, width: float, height: float) -> None:
        self._gamma = gamma
        self._y, self._z = _Distances(width), _Distances(height)
        lowest, highest = np.exp(_KNOTS[[0, -1]])
        self._grid = SinhGrid(lowest, _REACH_IN_K * highest, _STEP_IN_K)
        self._transforms = [self._grid.transform(each.values, 6) for each in (self._y, self._z)]
        self._knots: dict[int, Array] = {}
        self._plane_at = lru_cache(4)(self._interpolated_plane)

    def between(
        self, first: Indices, second: Indices, dy: Array, dz: Array
    ) -> Callable[[Array], Array]:
        """For two components, of which the first lies (dy, dz) from the second.

        The result takes k1, which broadcasts with these along axes of its own.
        """
        entries, dy, dz = np.broadcast_arrays(_ENTRY_OF[first, second], dy, dz)
        # chi(-d) is the conjugate of chi(d), and the model is its own mirror image in y.
        is_below, is_negated = dz < 0, (PARITY[entries] < 0) & ((dy < 0) != (dz < 0))
        distinct, where = _distinct(entries.ravel(), np.abs(dy).ravel(), np.abs(dz).ravel())
        cells = self._cells(*distinct)
        where = where.reshape(dy.shape).astype(np.int32)
        signs = np.where([is_negated, is_negated != is_below], -1, 1).astype(np.int8)

        def at(k1: Array) -> Array:
            places = where * np.intp(k1.size) + np.arange(k1.size).reshape(k1.shape)
            values = np.asarray(self._values(cells, np.ravel(k1)).take(places))
            values.real *= signs[0]
            values.imag *= signs[1]
            return values

        return at

    def _cells(self, entries: Indices, dy: Array, dz: Array) -> _Lookups:
        (rows, along_y), (columns, along_z) = self._y.places(dy), self._z.places(dz)
        corners = (entries * len(self._y.values) + rows) * len(self._z.values) + columns
        return _Lookups(
            corners.astype(np.int32), *(each.astype(np.float32) for each in (along_y, along_z))
        )

    def _values(self, cells: _Lookups, k1: Array) -> Array:
        """Shaped (pair, k1)."""
        if len(k1) == 1:
            return self._looked_up([self._plane_at(float(k1[0]))], cells).T
        knots, weights = _knots_for(k1)
        at_knots = self._looked_up([self._knot(each) for each in knots], cells).T
        return at_knots.real @ weights + 1j * (at_knots.imag @ weights)

    def _looked_up(self, planes: list[Array], cells: _Lookups) -> Array:
        """Shaped (plane, pair)."""
        y, z, count = self._y.order, self._z.order, len(cells.corners)
        around = np.add.outer(len(self._z.values) * np.arange(y), np.arange(z)).reshape(-1, 1)
        values = np.empty((len(planes), count), complex)
        for run in map(as_slice, pieces(range(count), _PAIRS_AT_ONCE)):
            # Twice over, for the real and the imaginary part.
            weights = [
                local_weights(a[run], n).repeat(2, 1)
                for a, n in zip(cells[1:], (y, z), strict=True)
            ]
            nodes = cells.corners[run] + around
            for own, plane in zip(values, planes, strict=True):
                rows = np.einsum(
                    "yzp,zp->yp", plane.take(nodes).view(float).reshape(y, z, -1), weights[1]
                )
                np.einsum("yp,yp->p", rows, weights[0], out=own[run].view(float))
        return values

    def _interpolated_plane(self, k1: float) -> Array:
        knots, weights = _knots_for(np.array([k1]))
        return np.tensordot(weights[:, 0], [self._knot(each) for each in knots], 1)

    def _knot(self, index: int) -> Array:
        """Shaped (entry, dy, dz)."""
        if index not in self._knots:
            k1, k = math.exp(_KNOTS[index]), self._grid.nodes
            used = np.abs(k) < _REACH_IN_K * max(k1, 10)
            along_y, along_z = (each[:, used] for each in self._transforms)
            chi = along_y @ tensor_on_plane(k1, k[used], self._gamma) @ along_z.T
            roots = np.sqrt(chi[DIAGONAL, 0, 0].real)
            self._knots[index] = chi / (roots[ROWS] * roots[COLUMNS])[:, None, None]
        return self._knots[index]


def coherence_table(gamma: float, width: float, height: float) -> CoherenceTable:
    """For distances up to these. Sets of points of a like size share a table."""
    reaches = (4.0 ** math.ceil(math.log(each, 4)) if each else 0.0 for each in (width, height))
    return _shared_table(gamma, *reaches)


_shared_table = lru_cache(2)(CoherenceTable)


def _knots_for(k1: Array) -> tuple[list[int], Array]:
    """The knots that these draw on, and their weights, shaped (knot, k1)."""
    places = np.interp(np.log(np.maximum(k1, 1e-300, dtype=float)), _KNOTS, np.arange(len(_KNOTS)))
    weights = interpolation_matrix(places, len(_KNOTS)).T
    used = np.flatnonzero(weights.any(axis=1))
    return used.tolist(), weights[used]


def _distinct(entries: Indices, dy: Array, dz: Array) -> tuple[tuple[Array, ...], Indices]:
    """Evenly spaced points have few distinct distances, once their rounding is dropped."""
    # Without their two last bits, both distances and the entry fit in one number to sort by.
    bits = [each.astype(np.float32).view(np.int32) & ~3 for each in (dy, dz)]
    keys = bits[0].astype(np.int64) << 32 | bits[1].astype(np.int64) << 1 | entries
    _, first, where = np.unique(keys, return_index=True, return_inverse=True)
    return (entries[first], *(each[first].view(np.float32).astype(float) for each in bits)), where
