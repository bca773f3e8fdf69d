"""L = inv(I - B) S (Vecchia 1988), applied by one sweep x = B x + S z through the channels.

L is never formed. The weights B and S are interpolated between knots in log f.
"""

from copy import copy

import numpy as np
from scipy.sparse import csr_array, diags_array

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces, pieces_within
from windgen.synthesis.accuracy import Covariance
from windgen.synthesis.chebyshev import lagrange_weights
from windgen.synthesis.factors.base import Factor, multiply
from windgen.synthesis.factors.neighbours import Graph

_CACHED_BYTES = 10**6
_ENTRIES_AT_ONCE = 2 * 10**6
# A sweep from zeros would pass through denormal numbers, which are very slow.
_TINY = 1e-18


class VecchiaFactor(Factor):
    forms_matrices = False

    def __init__(self, graph: Graph, log_f: Array, weights: Array) -> None:
        """`weights` are shaped (channel, knot, neighbour + 1)."""
        self._graph = graph
        self._log_f = log_f
        self._weights = weights

    def matrices(self, f: Array) -> Array:
        raise TypeError("a sparse factor has no matrices")

    def apply(self, f: Array, vectors: Array) -> Array:
        graph, real = self._graph, vectors.real.dtype
        columns = vectors.reshape(len(vectors), -1)
        shares = lagrange_weights(self._log_f, np.log(f)).astype(real)
        shares = shares.repeat(2 * vectors.shape[2], axis=1)
        # Each row holds its channel's own phasors until the sweep reaches it. The last stays zero.
        swept = np.zeros((len(columns) + 1, columns.shape[1]), columns.dtype)
        columns.take(graph.channels, axis=0, out=swept[:-1], mode="clip")
        at_once = max(8, _CACHED_BYTES // (self._weights.shape[2] * swept[0].nbytes))
        for level in graph.levels:
            for run in pieces(level, at_once):
                rows = as_slice(run)
                sources = np.column_stack([graph.neighbours[rows], run])
                by_knot = multiply(self._weights[rows], swept.take(sources, axis=0))
                np.einsum("rkc,kc->rc", by_knot.view(real), shares, out=swept[rows].view(real))
        columns[graph.channels] = swept[:-1]
        return columns.reshape(vectors.shape)

    def _system(self, f: float) -> tuple[csr_array, csr_array]:
        """B and S in x = B x + S z, in the order of the sweep. B has a spare last column."""
        graph, size = self._graph, len(self._graph.channels)
        shares = lagrange_weights(self._log_f, np.log([f]))[:, 0].astype(self._weights.real.dtype)
        weights = shares @ self._weights
        starts = np.arange(size + 1) * graph.neighbours.shape[1]
        data = weights[:, :-1].ravel(), graph.neighbours.ravel(), starts
        return csr_array(data, (size, size + 1)), self._innovations(f, weights[:, -1])

    def _innovations(self, f: float, sizes: Array) -> csr_array:
        return diags_array(sizes, format="csr")

    def covariance(self, f: float) -> Covariance:
        """Exact, by a sweep back through the channels and one forward."""
        graph, size = self._graph, len(self._graph.channels)
        forward, innovations = self._system(f)
        weights, conjugates = forward.data, forward.data.conj()
        levels = [
            (rows, _filled(back, conjugates), _filled(forth, weights))
            for rows, back, forth in graph.level_patterns
        ]

        def factor_rows(channels: Indices) -> Array:
            """Of L, as conjugated columns."""
            values = np.full((size, len(channels)), _TINY, forward.dtype)
            values[graph.positions[channels], np.arange(len(channels))] = 1
            for rows, back, _ in reversed(levels):
                values[rows] += back @ values
            return innovations.T.conj() @ values

        def rows_of(channels: Indices) -> Array:
            values = np.pad(innovations @ factor_rows(channels), [(0, 1), (0, 0)])
            for rows, _, forth in levels:
                values[rows] += forth @ values
            return values[graph.positions].conj().T

        def diagonal(channels: Indices) -> Array:
            runs = pieces_within(range(len(channels)), _ENTRIES_AT_ONCE, size)
            parts = (factor_rows(channels[as_slice(run)]) for run in runs)
            return np.concatenate([(np.abs(each) ** 2).sum(axis=0, dtype=float) for each in parts])

        return Covariance(rows_of, diagonal)


def _filled(pattern: csr_array, weights: Array) -> csr_array:
    """Making a new sparse matrix takes longer than multiplying by one level."""
    matrix = copy(pattern)
    matrix.data = weights.take(pattern.data)
    return matrix
