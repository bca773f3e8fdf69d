"""C(f) = L L*, by a Cholesky factorisation at every frequency."""

from collections.abc import Iterator

import numpy as np

from windgen._util.arrays import Array
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.factors.base import Factor, FactorSource, Footprint
from windgen.synthesis.matrices import (
    JITTER,
    CoherenceMatrices,
    factor_type,
    factorisation_bytes,
    matrix_bytes,
)
from windgen.synthesis.process import Group, Setup
from windgen.synthesis.resources import Workers


class ExactFactor(Factor):
    def __init__(self, matrices: CoherenceMatrices, dtype: np.dtype, keep: bool = False) -> None:
        self._source = matrices
        self._dtype = factor_type(matrices.coherence, dtype)
        self._kept: dict[bytes, Array] | None = {} if keep else None

    @property
    def needs_audit(self) -> bool:
        """Ask only after it has been used, as that is when repairs are found."""
        return bool(self._source.repairs)

    def matrices(self, f: Array) -> Array:
        if self._kept is None:
            return self._factorise(f)
        key = f.tobytes()
        if key not in self._kept:
            self._kept[key] = self._factorise(f)
        return self._kept[key]

    def _factorise(self, f: Array) -> Array:
        if f.shape[1] == 1:
            factors = self._source.factors(f[:, 0])
        else:
            factors = np.stack([self._column(f[:, m], m) for m in range(f.shape[1])], axis=2)
        return factors.astype(self._dtype, copy=False).transpose(1, 0, 2)

    def _column(self, f: Array, column: int) -> Array:
        """One column of L at each f, shaped (f, row)."""
        coherence = self._source.coherence
        if not (coherence.always_valid and coherence.is_real):
            # A repair would change every column, so the whole matrix must be tried.
            return self._source.factors(f)[:, :, column].copy()
        self._source.diagnostics.count_factorisations(len(f))
        # With A the leading block and A x = e_m, the column is C[:, :m] x / sqrt(x_m).
        count = column + 1
        rows, columns = np.arange(coherence.size)[:, None], np.arange(count)[None, :]
        leading = coherence.between(rows, columns)(f[:, None, None]) + JITTER * (rows == columns)
        unit = np.broadcast_to(np.eye(count)[:, -1:], (len(f), count, 1))
        solution = np.linalg.solve(leading[:, :count], unit)
        values = (leading @ solution)[:, :, 0] / np.sqrt(solution[:, -1])
        values[:, :column] = 0
        return values


class ExactSource(FactorSource):
    def __init__(self, group: Group, setup: Setup, diagnostics: Diagnostics) -> None:
        super().__init__(group, setup, diagnostics)
        coherence, grid = self._coherence, setup.grid
        # With `deodatis`, each of up to three members has its own lines.
        copies = grid.channels // coherence.size if grid.scheme == "deodatis" else 1
        self.footprint = Footprint(
            shared=matrix_bytes(coherence),
            per_worker=factorisation_bytes(coherence),
            to_keep=matrix_bytes(coherence, setup.dtype) * len(grid.bands) * copies,
        )

    def work_out(self, workers: Workers) -> Iterator[tuple[range, Factor]]:
        matrices = CoherenceMatrices(self._coherence, self._diagnostics)
        yield self._grid.bands, ExactFactor(matrices, self._dtype, self.keep)
