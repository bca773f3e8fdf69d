"""C v = lambda v: all eigenvalues of a Hermitian C, and the lowest vectors by inverse iteration.

NumPy takes four times as long for the vectors of a complex matrix as for its values, and a repair
needs only a few. SciPy can choose among them, but is slow to import and holds the interpreter lock.
"""

import numpy as np

from windgen._util.arrays import Array

# Inverse iteration pays from this size on, and up to this many vectors.
_FEWEST_ROWS = 200
_MOST_VECTORS = 8
# Over the largest eigenvalue. It keeps the shifted matrix from being exactly singular.
_OFFSET = 1e-14


class Eigensystem:
    def __init__(self, lower: Array) -> None:
        """Of the matrix with this lower triangle. Its `values` ascend."""
        self._lower = lower
        self._vectors: Array | None = None
        if np.iscomplexobj(lower) and len(lower) >= _FEWEST_ROWS:
            self.values = np.linalg.eigvalsh(lower)
        else:
            self.values, self._vectors = np.linalg.eigh(lower)

    def lowest_vectors(self, count: int) -> Array:
        """As columns."""
        if self._vectors is not None:
            return self._vectors[:, :count]
        if count > _MOST_VECTORS:
            return np.linalg.eigh(self._lower)[1][:, :count]
        return self._by_inverse_iteration(count)

    def _by_inverse_iteration(self, count: int) -> Array:
        """One step each is enough, as the shifts are the eigenvalues themselves."""
        matrix = np.tril(self._lower) + np.tril(self._lower, -1).conj().T
        diagonal = matrix.diagonal().copy()
        vectors = np.random.default_rng(0).standard_normal((count, len(matrix))).astype(complex)
        for vector, value in zip(vectors, self.values[:count], strict=True):
            np.fill_diagonal(matrix, diagonal - value + _OFFSET * self.values[-1])
            vector[:] = np.linalg.solve(matrix, vector)
        # Equal eigenvalues give vectors that are independent, but not yet orthogonal.
        return np.linalg.qr(vectors.T)[0]
