"""Vecchia's factor for a coherence that is not valid: x = diag(1 / sigma) inv(I - B) S z.

The coarsest channels come from a dense, repaired factor, and the rest follow their neighbours.
Dividing each by its own sigma gives it the right spectrum, whatever else is off.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces
from windgen.synthesis.accuracy import Covariance
from windgen.synthesis.chebyshev import lobatto_nodes
from windgen.synthesis.factors.neighbours import Graph
from windgen.synthesis.factors.panel import Knot, Panel
from windgen.synthesis.factors.vecchia import VecchiaFactor
from windgen.synthesis.resources import Workers

# Smaller entries of L are dropped from its rows, which costs about 0.1 % of a variance.
_NEGLIGIBLE = 1.5e-3
_ROWS_AT_ONCE = 2000


class RepairedVecchiaFactor(VecchiaFactor):
    def __init__(
        self,
        graph: Graph,
        log_f: Array,
        weights: Array,
        coarse: Indices,
        knots: Sequence[Knot],
        workers: Workers,
    ) -> None:
        """`knots` are the factors of the `coarse` channels, whose `weights` it overwrites."""
        super().__init__(graph, log_f, weights)
        self._coarse = coarse
        self._panel = Panel(log_f, knots)
        # The sweep passes them on as they come.
        weights[graph.positions[coarse]] = np.arange(weights.shape[2]) == weights.shape[2] - 1
        self._gain_nodes = lobatto_nodes(log_f[0], log_f[-1], 2 * len(log_f) - 1)
        variances = np.array(list(workers.among_ranks(self._variances, np.exp(self._gain_nodes))))
        self._gains = variances[:, graph.positions].T ** -0.5

    def _gains_at(self, f: Array) -> Array:
        """Shaped (channel, f). They can be rough, so straight lines join them."""
        nodes = self._gain_nodes
        shares = np.array([np.interp(np.log(f), nodes, each) for each in np.eye(len(nodes))])
        return self._gains @ shares.astype(self._gains.dtype)

    def apply(self, f: Array, vectors: Array) -> Array:
        vectors[self._coarse] = self._panel.apply(f, vectors[self._coarse])
        vectors = super().apply(f, vectors)
        vectors *= self._gains_at(f)[:, :, None]
        return vectors

    def _innovations(self, f: float, sizes: Array) -> csr_array:
        block = self._panel.matrices(np.array([[f]]))[:, 0]
        rows, columns = np.nonzero(block)
        coarse = self._graph.positions[self._coarse]
        shape, entries = (len(sizes),) * 2, (coarse[rows], coarse[columns])
        sizes = sizes.copy()
        sizes[coarse] = 0
        return super()._innovations(f, sizes) + csr_array((block[rows, columns], entries), shape)

    def covariance(self, f: float) -> Covariance:
        unscaled, gains = super().covariance(f), self._gains_at(np.array([f]))[:, 0]
        return Covariance(
            lambda channels: unscaled.rows(channels) * gains[channels, None] * gains,
            lambda channels: unscaled.diagonal(channels) * gains[channels] ** 2,
        )

    def _variances(self, f: float) -> Array:
        """Before the gains, in the order of the sweep: the squared rows of L.

        A row is its neighbours' rows, weighted, and few of its entries matter.
        """
        regressions, innovations = self._system(f)
        size = len(self._graph.channels)
        variances = np.empty(size, self._weights.real.dtype)
        values, columns = np.empty(0, self._weights.dtype), np.empty(0, np.int32)
        starts = np.zeros(size + 2, np.int32)
        for run in (run for level in self._graph.levels for run in pieces(level, _ROWS_AT_ONCE)):
            rows, used = as_slice(run), starts[run.start]
            starts[run.start :] = used
            known = csr_array((values[:used], columns[:used], starts), (size + 1, size))
            new = regressions[rows] @ known + innovations[rows]
            squares = np.abs(new.data) ** 2
            variances[rows] = csr_array((squares, new.indices, new.indptr), new.shape).sum(axis=1)
            new.data[squares < _NEGLIGIBLE**2] = 0
            new.eliminate_zeros()
            if (end := used + new.nnz) > len(values):
                values, columns = (np.resize(each, int(1.3 * end)) for each in (values, columns))
            values[used:end], columns[used:end] = new.data, new.indices
            starts[run.start : run.stop + 1] = used + new.indptr
        return variances
