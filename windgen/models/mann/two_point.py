"""The complex coherence chi_ij / sqrt(F_ii F_jj), in units where L is 1.

chi_ij(k1, dy, dz) is the integral of Phi_ij exp(i (k2 dy + k3 dz)) across the wind. It is worked
out on a table, and interpolated in ln k1 and in both distances.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen._util.sinh_grid import ORDER, SinhGrid, interpolation_matrix, local_weights
from windgen.models.mann.tensor import COLUMNS, DIAGONAL, PARITY, ROWS, tensor_on_plane

# In ln k1. Beyond its ends the coherence is held.
_KNOTS = np.linspace(-12, 12, 81)
_STEP_IN_K, _REACH_IN_K = 0.2, 3000
_STEP_IN_DISTANCE, _FINEST = 0.15, 1e-4
_VALUES_AT_ONCE = 30_000
_ENTRY_OF = np.zeros((3, 3), np.intp)
_ENTRY_OF[ROWS, COLUMNS] = _ENTRY_OF[COLUMNS, ROWS] = np.arange(len(ROWS))


class _Distances:
    """The table's distances along one axis, from 0 to beyond `reach`."""

    def __init__(self, reach: float) -> None:
        self._scale = _FINEST * min(reach, 1)
        count = math.ceil(math.asinh(reach / self._scale) / _STEP_IN_DISTANCE) if reach else 0
        steps = np.arange(count + ORDER // 2 if reach else 1)
        self.values = self._scale * np.sinh(steps * _STEP_IN_DISTANCE)

    def weights(self, distances: Array) -> tuple[Indices, Array]:
        if not distances.any():
            return np.zeros(len(distances), np.intp), np.ones((1, len(distances)))
        places = np.arcsinh(distances / self._scale) / _STEP_IN_DISTANCE
        return local_weights(places, len(self.values))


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
        own, along_y, along_z = distinct
        variants = (4 * where.reshape(dy.shape) + 2 * is_below + is_negated).astype(np.int32)

        def at(k1: Array) -> Array:
            values = self._values(own, along_y, along_z, np.ravel(k1))
            signed = np.stack([values, -values, values.conj(), -values.conj()], axis=1)
            return signed.take(variants * np.intp(k1.size) + np.arange(k1.size).reshape(k1.shape))

        return at

    def _values(self, entries: Indices, dy: Array, dz: Array, k1: Array) -> Array:
        """Shaped (pair, k1)."""
        if len(k1) == 1:
            return self._looked_up([self._plane_at(float(k1[0]))], entries, dy, dz).T
        knots, weights = _knots_for(k1)
        at_knots = self._looked_up([self._knot(each) for each in knots], entries, dy, dz).T
        return at_knots.real @ weights + 1j * (at_knots.imag @ weights)

    def _looked_up(self, planes: list[Array], entries: Indices, dy: Array, dz: Array) -> Array:
        """Shaped (plane, pair)."""
        values = np.empty((len(planes), len(entries)), complex)
        count_y, count_z = len(self._y.values), len(self._z.values)
        for run in map(as_slice, pieces_within(range(len(entries)), _VALUES_AT_ONCE, ORDER**2)):
            (row, along_y), (column, along_z) = self._y.weights(dy[run]), self._z.weights(dz[run])
            offsets = np.add.outer(count_z * np.arange(len(along_y)), np.arange(len(along_z)))
            cells = ((entries[run] * count_y + row) * count_z + column)[:, None] + offsets.ravel()
            weights = (along_y.T[:, :, None] * along_z.T[:, None]).reshape(cells.shape) + 0j
            for own, plane in zip(values, planes, strict=True):
                own[run] = np.vecdot(weights, plane.take(cells))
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
