"""Coherence matrices C(f), and their Cholesky factors: C = L L*."""

from functools import partial

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces
from windgen.synthesis.accuracy import Covariance
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.phases import complex_type, turns_to_phasors
from windgen.synthesis.process import GroupCoherence, Shift
from windgen.synthesis.repair import Repair, near_valid

SINGLE = np.dtype(np.float32)
DOUBLE = np.dtype(np.float64)

JITTER = 1e-12
"""Added to the diagonal, so that a singular matrix factorises like any other."""

SMALLEST_PIVOT = 0.03
"""With a smaller one, rounding in single precision would show in a factor."""

_STRIP_ROWS = 64


def factor_type(coherence: GroupCoherence, dtype: np.dtype = DOUBLE) -> np.dtype:
    return dtype if coherence.is_real else complex_type(dtype)


class Entries:
    """C at some pairs of channels, from pair geometry that is worked out once."""

    def __init__(
        self,
        coherence: GroupCoherence,
        rows: Indices,
        columns: Indices,
        shift: Shift | None = None,
        taken: Array | float = 0.0,
    ) -> None:
        """`taken` is the part of the lags that the caller adds by itself."""
        self.moduli = coherence.between(rows, columns, shift)
        self._lags = None if coherence.is_real else coherence.lags(rows, columns, shift) - taken

    def at(self, f: Array, dtype: np.dtype = DOUBLE) -> Array:
        """The frequencies broadcast with the rows and the columns."""
        moduli = self.moduli(f.astype(dtype))
        return moduli if self._lags is None else moduli * turns_to_phasors(-f * self._lags, dtype)


class Strip(Entries):
    """Some rows of the matrix, up to the diagonal."""

    def __init__(self, coherence: GroupCoherence, rows: range) -> None:
        super().__init__(coherence, np.array(rows)[:, None], np.arange(rows.stop)[None, :])
        self.rows = as_slice(rows)

    def block(self, f: float, dtype: np.dtype) -> Array:
        """At one frequency, shaped (row, column)."""
        return self.at(np.full((1, 1, 1), f), dtype)[0]


def target_entries(coherence: GroupCoherence, f: float, rows: Indices, columns: Indices) -> Array:
    """A block of C."""
    return Entries(coherence, rows[:, None], columns[None, :]).at(np.array(f))


def target_covariance(coherence: GroupCoherence, f: float) -> Covariance:
    rows = partial(target_entries, coherence, f, columns=np.arange(coherence.size))
    return Covariance(rows, lambda channels: np.ones(len(channels)))


class CoherenceMatrices:
    """Evaluates only the lower triangle, a strip of rows at a time."""

    def __init__(self, coherence: GroupCoherence, diagnostics: Diagnostics) -> None:
        self.coherence = coherence
        self.diagnostics = diagnostics
        self.size = coherence.size
        self.repairs: dict[float, Repair] = {}
        self.strips = [Strip(coherence, rows) for rows in pieces(range(self.size), _STRIP_ROWS)]

    def lower(self, f: Array, with_lags: bool = True) -> Array:
        """C with the jitter, shaped (f, n, n). What lies above the diagonal means nothing."""
        dtype = factor_type(self.coherence) if with_lags else DOUBLE
        matrices = np.zeros((len(f), self.size, self.size), dtype)
        for strip in self.strips:
            values = strip.at(f[:, None, None]) if with_lags else strip.moduli(f[:, None, None])
            matrices[:, strip.rows, : strip.rows.stop] = values
        diagonal = np.arange(self.size)
        matrices[:, diagonal, diagonal] = 1 + JITTER
        return matrices

    def factors(self, f: Array, with_lags: bool = True) -> Array:
        """Lower factors, shaped (f, n, n), of C or of its repair where C is indefinite."""
        self.diagnostics.count_factorisations(len(f))
        return self._factorise(self.lower(f, with_lags), f)

    def _factorise(self, matrices: Array, f: Array) -> Array:
        try:
            return np.linalg.cholesky(matrices)
        except np.linalg.LinAlgError:
            if len(f) > 1:
                return np.concatenate(
                    [self._factorise(matrices[i : i + 1], f[i : i + 1]) for i in range(len(f))]
                )
        return np.linalg.cholesky(self.repaired(matrices[0], float(f[0])))[None]

    def repaired(self, lower: Array, f: float) -> Array:
        valid, repair = near_valid(lower)
        if repair.change > 10 * JITTER:
            self.repairs[f] = repair
            self.diagnostics.record_repair(f, repair.change)
        return valid


def matrix_bytes(coherence: GroupCoherence, dtype: np.dtype = DOUBLE) -> int:
    return coherence.size**2 * factor_type(coherence, dtype).itemsize


def factorisation_bytes(coherence: GroupCoherence) -> int:
    """Peak memory of one factorisation; a repair needs twice as much."""
    return matrix_bytes(coherence) * (3 if coherence.always_valid else 6)
