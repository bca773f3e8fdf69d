"""Vecchia's (1988) regressions x_j = b x_N + s z_j of each channel on its neighbours N.

b = C_jN inv(C_NN), and s^2 = 1 - b C_Nj is the variance of the innovation z_j.
"""

from contextlib import suppress

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.synthesis.factors.neighbours import Graph
from windgen.synthesis.factors.stacked import back_substituted, regress_together
from windgen.synthesis.matrices import DOUBLE, SINGLE, Entries
from windgen.synthesis.process import GroupCoherence

# Keeps the weights small where neighbours repeat each other, as in frozen turbulence.
_NUGGET = 1e-7
# As a share of the incoherence with the nearest neighbour. Exponential coherence stays above.
_LEAST_EIGENVALUE = 0.1
# Likewise. Repaired weights make no use of a pattern among the neighbours that is weaker.
_LEAST_TRUSTED = 0.5
# With a smaller incoherence, rounding in single precision would show in the wind.
_LEAST_FOR_SINGLE = 0.004


class Regressions:
    """Each channel has a small coherence matrix: of its neighbours first, and itself last."""

    def __init__(self, coherence: GroupCoherence, graph: Graph, rows: Indices) -> None:
        members = np.column_stack([graph.neighbours[rows], rows])
        self._width = members.shape[1]
        exists = members < len(graph.channels)
        channels = graph.channels[np.where(exists, members, rows[:, None])]
        self._channels, self._exists = channels, exists
        left, below = np.triu_indices(self._width, 1)
        self._source = coherence, graph, rows
        self._always_valid = coherence.always_valid
        self.is_ridged = np.zeros(len(rows), bool)
        """Whether each has needed a ridge at any frequency so far."""
        # Shaped (entry, channel), with the entries below the diagonal column by column.
        by_member = np.ascontiguousarray(channels.T)
        self._entries = Entries(coherence, by_member[below], by_member[left])
        self._present = None if exists.all() else exists.T[below] & exists.T[left]
        # Where each entry of the lower triangle is, in a row that ends with the diagonal's value.
        self._layout = np.full((self._width, self._width), len(below))
        self._layout[below, left] = np.arange(len(below))

    def _below(self, f: float, dtype: np.dtype) -> Array:
        values = self._entries.at(np.array(f), dtype)
        return values if self._present is None else values * self._present

    def at_knots(self, knots: Array, dtype: np.dtype) -> Array:
        """The `weights` at each frequency, shaped (channel, knot, neighbour + 1).

        Nearly all matrices are plainly sound, and are solved together. The others go one by one.
        """
        coherence, graph, rows = self._source
        nearest = np.cumsum(np.arange(self._width - 1, 0, -1)) - 1
        lowest = self._below(knots[0], dtype)
        if dtype == SINGLE and np.abs(lowest[nearest]).max() > 1 - _LEAST_FOR_SINGLE:
            return self.at_knots(knots, DOUBLE)
        below = np.concatenate([lowest, *(self._below(f, dtype) for f in knots[1:])], axis=1)
        incoherence = 1 - np.abs(below[nearest]).max(axis=0)
        # The margin covers rounding, so that none is passed that `_factors` would find weak.
        margin = 100 * np.finfo(dtype).eps
        least = None if self._always_valid else 1.05 * _LEAST_EIGENVALUE * incoherence + margin
        weights, is_sound = regress_together(below, 1 + _NUGGET, least)
        weights = weights.reshape(self._width, len(knots), -1).T
        for index, own in enumerate(is_sound.reshape(len(knots), -1)):
            if not own.all():
                others = self if not own.any() else Regressions(coherence, graph, rows[~own])
                weights[~own, index] = others.weights(knots[index])
        return weights

    def matrices(self, f: float) -> Array:
        """Only the lower triangles mean anything."""
        values = self._below(f, DOUBLE).T
        padded = np.column_stack([values, np.full(len(values), 1 + _NUGGET)])
        return padded.take(self._layout, axis=1)

    def _factors(self, f: float) -> tuple[Array, Array]:
        """The Cholesky factors of the matrices plus a ridge, and that ridge, mostly zero.

        A coherence that no field can have makes some of them singular or worse. Their weights would
        be huge, and the sweep would multiply every small error by them.
        """
        matrices = self.matrices(f)
        ridges, diagonal = np.zeros(len(matrices)), np.arange(self._width)
        if not self._always_valid:
            is_weak = _nearly_singular(matrices, _LEAST_EIGENVALUE)
            ridges[is_weak] = -2 * np.linalg.eigvalsh(matrices[is_weak])[:, 0].clip(max=-_NUGGET)
            matrices[:, diagonal, diagonal] = 1 + _NUGGET + ridges[:, None]
            self.is_ridged |= is_weak
        return np.linalg.cholesky(matrices), ridges

    def weights(self, f: float) -> Array:
        """Shaped (channel, neighbour + 1); the last is the innovation's sigma."""
        return self._weights(*self._factors(f))

    def _weights(self, factors: Array, ridges: Array) -> Array:
        weights = back_substituted(factors.T).T
        # The innovation makes the variance up to 1, without the ridge.
        spare = ridges * (np.vecdot(weights[:, :-1], weights[:, :-1]).real - 1)
        weights[:, -1] = np.sqrt(np.maximum(weights[:, -1].real ** 2 + spare, 0))
        return weights

    def repaired_weights(self, f: float, lift: Array) -> Array:
        """As `weights`, for C + lift lift* with its diagonal scaled back to 1.

        Where that is still not valid, the patterns that make it so are left out. Unlike a ridge,
        this adds no noise to the differences between neighbours.
        """
        matrices = self.matrices(f)
        if lift.size:
            modes = (lift[self._channels] * self._exists[:, :, None]).astype(matrices.dtype)
            matrices += modes @ modes.conj().mT
            scales = np.einsum("rjj->rj", matrices).real ** -0.5
            matrices *= scales[:, :, None] * scales[:, None, :]
        is_weak = _nearly_singular(matrices, _LEAST_TRUSTED)
        matrices[:, range(self._width), range(self._width)] = 1 + _NUGGET
        weights = np.empty(matrices.shape[:2], matrices.dtype)
        weights[~is_weak] = self._weights(np.linalg.cholesky(matrices[~is_weak]), np.zeros(()))
        weights[is_weak] = _filtered_weights(matrices[is_weak])
        return weights

    def misfit(self, f: float, weights: Array) -> Array:
        """The RMS error that these weights, in place of the right ones, make in each channel."""
        factors, ridges = self._factors(f)
        errors = weights - self._weights(factors, ridges)
        errors[:, :-1] = (errors[:, None, :-1] @ factors[:, :-1, :-1])[:, 0]
        return np.linalg.norm(errors, axis=1)


def _incoherence(matrices: Array) -> Array:
    """1 less the coherence with the nearest neighbour."""
    return 1 - np.abs(matrices[:, -1, :-1]).max(axis=1)


def _nearly_singular(matrices: Array, least: float) -> Array:
    """Which have an eigenvalue under `least` times the incoherence. It lowers their diagonals."""
    diagonal = np.arange(matrices.shape[1])
    matrices[:, diagonal, diagonal] -= least * _incoherence(matrices)[:, None]
    return _not_definite(matrices)


def _filtered_weights(matrices: Array) -> Array:
    values, vectors = np.linalg.eigh(matrices[:, :-1, :-1])
    trusted = np.maximum(_LEAST_TRUSTED * _incoherence(matrices), _NUGGET)[:, None]
    # 1 / eigenvalue, but falling to zero below what is trusted.
    along = (matrices[:, -1:, :-1] @ vectors)[:, 0] * values.clip(0) / values.clip(trusted) ** 2
    explained = (np.abs(along) ** 2 * values).sum(axis=1)
    weights = (along[:, None] @ vectors.conj().mT)[:, 0]
    return np.column_stack([weights, np.sqrt(np.maximum(1 - explained, _NUGGET))])


def _not_definite(matrices: Array) -> Array:
    """NumPy only tells whether any in a stack is not, so one that fails is factorised here."""
    failed = np.zeros(len(matrices), bool)
    with suppress(np.linalg.LinAlgError):
        np.linalg.cholesky(matrices)
        return failed
    factors = np.zeros_like(matrices)
    for k in range(matrices.shape[1]):
        column = matrices[:, k:, k] - np.vecdot(factors[:, k, None, :k], factors[:, k:, :k])
        failed |= column[:, 0].real <= 0
        factors[:, k:, k] = column / np.sqrt(np.where(failed, np.inf, column[:, 0].real))[:, None]
    return failed
