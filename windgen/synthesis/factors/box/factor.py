"""The plane at one line is Ey (A n) Ez' for each component, with noise n for each pair of waves.

A is the 3 x 3 factor of the tensor's integral over a cell, and is interpolated in log f.
"""

from collections.abc import Sequence

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen.synthesis.chebyshev import lagrange_weights
from windgen.synthesis.factors.base import Factor, multiply
from windgen.synthesis.factors.box.waves import AxisWaves
from windgen.synthesis.grid import Grid
from windgen.synthesis.phases import RandomStream, complex_type
from windgen.synthesis.process import Channels

ROWS, COLUMNS = np.tril_indices(3)
_WAVES_AT_ONCE = 30_000
# The entries in the order w, v, u, and back. A wave may lack u, but never w or v, so in that
# order the factor is smooth in f.
_REVERSED = np.array([5, 4, 2, 3, 1, 0])


class BoxFactor(Factor):
    forms_matrices = False

    def __init__(
        self,
        waves: tuple[AxisWaves, AxisWaves],
        crossings: Indices,
        log_f: Array,
        cells: Array,
        dtype: np.dtype,
    ) -> None:
        """`cells` are shaped (knot, entry, y, z). `crossings` are the places' among all lines'."""
        self._waves, self._log_f, self._dtype = waves, log_f, dtype
        self._along_y, self._along_z = (each.patterns.astype(complex_type(dtype)) for each in waves)
        self._shape = self._along_y.shape[1], self._along_z.shape[1]
        plane = len(self._along_y) * len(self._along_z)
        self._channels = (crossings + plane * np.arange(3)[::-1, None]).ravel()
        cells = cells[:, _REVERSED]
        (in_y, self._kind_in_y), (in_z, self._kind_in_z) = (each.kinds() for each in waves)
        variances = cells[:, ROWS == COLUMNS] @ in_z[0] @ in_y[0]
        scales = np.sqrt(variances[:, ROWS] * variances[:, COLUMNS])[:, :, None, None]
        roots = _cholesky((cells / scales).swapaxes(0, 1)).swapaxes(0, 1)
        products = np.array([[in_y @ (a * b) @ in_z.T for b in roots] for a in roots])
        self._products = np.add.reduceat(products, np.flatnonzero(COLUMNS == 0), axis=2)
        """Shaped (knot, knot, component, kind of line in y, kind of line in z)."""
        self._roots = roots.astype(dtype)

    @property
    def needs_audit(self) -> bool:
        return False

    def inputs(self, member: Channels) -> Indices:
        return np.arange(3 * self._shape[0] * self._shape[1])

    def phasors(
        self, stream: RandomStream, grid: Grid, member: Channels, bands: range, dtype: np.dtype
    ) -> Array:
        return stream.by_band(bands, 3 * self._shape[0] * self._shape[1], dtype).T

    def matrices(self, f: Array) -> Array:
        raise TypeError("a box's factor has no matrices")

    def _weights(self, f: Array) -> tuple[Array, Array]:
        """Of the knots, shaped (f, knot); and the scales that make each variance exactly 1."""
        weights = lagrange_weights(self._log_f, np.log(f)).T
        variances = np.tensordot(weights[:, :, None] * weights[:, None], self._products)
        return weights.astype(self._dtype), (variances**-0.5).astype(self._dtype)

    def _roots_at(self, weights: Array) -> Array:
        """Shaped (entry, f, y, z)."""
        knots = self._roots.reshape(len(self._roots), len(ROWS), -1).swapaxes(0, 1)
        return (weights @ knots).reshape(len(ROWS), len(weights), *self._roots.shape[2:])

    def apply(self, f: Array, vectors: Array) -> Array:
        noise = vectors[:, :, 0].T.reshape(len(f), 3, *self._shape)
        # Rows a power of 2 apart would share their place in the cache, and turn slowly.
        size = 3 * len(self._along_y) * len(self._along_z)
        result = np.empty((len(f), size + 8), vectors.dtype)[:, :size]
        planes = result.reshape(len(f), 3, len(self._along_y), len(self._along_z))
        weights, scales = self._weights(f)
        for run in map(as_slice, pieces_within(range(len(f)), _WAVES_AT_ONCE, noise[0, 0].size)):
            roots = self._roots_at(weights[run])
            for axis, waves in enumerate(self._waves, 2):
                if len(waves.cell_of) > len(waves.integrals):
                    roots = roots.take(waves.cell_of, axis=axis)
            own = noise[run]
            # From the last, since each draws only on the noise of those before it.
            for entry in reversed(range(len(ROWS))):
                row, column = ROWS[entry], COLUMNS[entry]
                if row == column:
                    own[:, row] *= roots[entry]
                else:
                    own[:, row] += own[:, column] * roots[entry]
            rows = own.reshape(-1, self._shape[1]) @ self._along_z.T
            np.matmul(self._along_y, rows.reshape(len(own), 3, self._shape[0], -1), out=planes[run])
            planes[run] *= self._by_line(scales[run])
        return result.T[self._channels, :, None]

    def _by_line(self, scales: Array) -> Array:
        is_alike = scales[0, 0].size == 1
        return scales if is_alike else scales[:, :, self._kind_in_y[:, None], self._kind_in_z]

    def covariances(self, f: float, pairs: Sequence[tuple[Indices, Indices]]) -> Array:
        """Shaped (entry, pair of lines in y, pair in z). On each, the last is the sum over all."""
        weights, (scales,) = self._weights(np.array([f]))
        lower = np.zeros((3, 3, *self._roots.shape[2:]))
        lower[ROWS, COLUMNS] = self._roots_at(weights)[:, 0]
        cells = np.einsum("ikyz,jkyz->ijyz", lower, lower)[ROWS, COLUMNS]
        y, z = (
            np.vstack([waves.correlations(*own), waves.sums()])
            for waves, own in zip(self._waves, pairs, strict=True)
        )
        # The sum takes the scale of the first line, from which the others hardly differ.
        first, second = (
            scales[
                :, self._kind_in_y[np.append(in_y, 0), None], self._kind_in_z[np.append(in_z, 0)]
            ]
            for in_y, in_z in zip(*pairs, strict=True)
        )
        return (y @ multiply(cells, z.T.copy()) * first[COLUMNS] * second[ROWS])[_REVERSED]


def _cholesky(entries: Array) -> Array:
    """Of many matrices, which may be singular, or by rounding a little worse."""
    ww, vw, vv, uw, uv, uu = entries

    def split(covariance: Array, pivot: Array, variance: Array) -> tuple[Array, Array]:
        variance = np.maximum(variance, 0)
        limit = np.sqrt(variance)
        part = np.clip(covariance / np.maximum(pivot, 1e-150), -limit, limit)
        return part, np.maximum(variance - part**2, 0)

    w = np.sqrt(np.maximum(ww, 0))
    (v_of_w, v_left), (u_of_w, u_left) = split(vw, w, vv), split(uw, w, uu)
    u_of_v, u_left = split(uv - v_of_w * u_of_w, np.sqrt(v_left), u_left)
    return np.array([w, v_of_w, np.sqrt(v_left), u_of_w, u_of_v, np.sqrt(u_left)])
