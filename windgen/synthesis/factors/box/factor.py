"""The plane at one line is Ey (A n) Ez' for each component, with noise n for each pair of waves.

A is the 3 x 3 factor of the tensor's integral over a cell, and is interpolated in log f.
"""

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen.synthesis.chebyshev import lagrange_weights
from windgen.synthesis.factors.base import Factor
from windgen.synthesis.factors.box.waves import Waves
from windgen.synthesis.grid import Grid
from windgen.synthesis.phases import RandomStream, complex_type
from windgen.synthesis.process import Channels

ROWS, COLUMNS = np.tril_indices(3)
_WAVES_AT_ONCE = 30_000


class BoxFactor(Factor):
    forms_matrices = False

    def __init__(
        self,
        waves: tuple[Waves, Waves],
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
        self._channels = (crossings + plane * np.arange(3)[:, None]).ravel()
        variances = cells[:, ROWS == COLUMNS].sum(axis=(2, 3))
        scales = np.sqrt(variances[:, ROWS] * variances[:, COLUMNS])[:, :, None, None]
        roots = _cholesky((cells / scales).swapaxes(0, 1)).swapaxes(0, 1)
        flat = roots.reshape(len(roots), len(ROWS), -1).swapaxes(0, 1)
        self._products = np.add.reduceat(flat @ flat.mT, np.flatnonzero(COLUMNS == 0))
        """Shaped (component, knot, knot)."""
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

    def _roots_at(self, f: Array) -> Array:
        """Shaped (entry, f, y, z), and scaled so that each component has a variance of 1."""
        weights = lagrange_weights(self._log_f, np.log(f)).T
        variances = np.vecdot(weights @ self._products, weights)
        weights = (weights / np.sqrt(variances[ROWS, :, None])).astype(self._dtype)
        knots = self._roots.reshape(len(self._roots), len(ROWS), -1).swapaxes(0, 1)
        return (weights @ knots).reshape(len(ROWS), len(f), *self._roots.shape[2:])

    def apply(self, f: Array, vectors: Array) -> Array:
        noise = vectors[:, :, 0].T.reshape(len(f), 3, *self._shape)
        result = np.empty((len(self._channels), len(f)), vectors.dtype)
        for run in map(as_slice, pieces_within(range(len(f)), _WAVES_AT_ONCE, noise[0, 0].size)):
            roots = self._roots_at(f[run])
            for axis, waves in enumerate(self._waves, 2):
                if len(waves.cell_of) > len(waves.integrals):
                    roots = roots.take(waves.cell_of, axis=axis)
            own = noise[run]
            # From w down, since each draws only on the noise of those before it.
            for entry in reversed(range(len(ROWS))):
                row, column = ROWS[entry], COLUMNS[entry]
                if row == column:
                    own[:, row] *= roots[entry]
                else:
                    own[:, row] += own[:, column] * roots[entry]
            rows = own.reshape(-1, self._shape[1]) @ self._along_z.T
            planes = self._along_y @ rows.reshape(-1, self._shape[0], rows.shape[1])
            result[:, run] = planes.reshape(len(own), -1).T[self._channels]
        return result[:, :, None]

    def covariances(self, f: float, along_y: Array, along_z: Array) -> Array:
        """Shaped (entry, pair in y, pair in z), from the cells' `correlations` on each axis."""
        lower = np.zeros((3, 3, *self._roots.shape[2:]))
        lower[ROWS, COLUMNS] = self._roots_at(np.array([f]))[:, 0]
        return along_y @ (lower[ROWS] * lower[COLUMNS]).sum(axis=1) @ along_z.T


def _cholesky(entries: Array) -> Array:
    """Of many matrices, which may be singular, or by rounding a little worse."""
    uu, vu, vv, wu, wv, ww = entries

    def split(covariance: Array, pivot: Array, variance: Array) -> tuple[Array, Array]:
        variance = np.maximum(variance, 0)
        limit = np.sqrt(variance)
        part = np.clip(covariance / np.maximum(pivot, 1e-150), -limit, limit)
        return part, np.maximum(variance - part**2, 0)

    u = np.sqrt(np.maximum(uu, 0))
    (v_of_u, v_left), (w_of_u, w_left) = split(vu, u, vv), split(wu, u, ww)
    w_of_v, w_left = split(wv - v_of_u * w_of_u, np.sqrt(v_left), w_left)
    return np.array([u, v_of_u, np.sqrt(v_left), w_of_u, w_of_v, np.sqrt(w_left)])
