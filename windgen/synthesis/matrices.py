"""Coherence matrices C(f), and their Cholesky factors: C = L L*."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces
from windgen.synthesis.accuracy import Covariance
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.phases import complex_type, turns_to_phasors
from windgen.synthesis.process import GroupCoherence, OfFrequency
from windgen.synthesis.repair import Repair, near_valid

DOUBLE = np.dtype(np.float64)

JITTER = 1e-12
"""Added to the diagonal, so that a singular matrix factorises like any other."""

_STRIP_ROWS = 64


def factor_type(coherence: GroupCoherence, dtype: np.dtype = DOUBLE) -> np.dtype:
    return dtype if coherence.is_real else complex_type(dtype)


@dataclass(frozen=True)
class Strip:
    """Some rows of the matrix, up to the diagonal."""

    rows: slice
    moduli: OfFrequency
    lags: Array | None

    def at(self, f: Array, dtype: np.dtype = DOUBLE) -> Array:
        """Shaped (f, row, column)."""
        f = f[:, None, None]
        moduli = self.moduli(f.astype(dtype))
        return moduli if self.lags is None else moduli * turns_to_phasors(-f * self.lags, dtype)


def target_entries(coherence: GroupCoherence, f: float, rows: Indices, columns: Indices) -> Array:
    """A block of C."""
    pairs = rows[:, None], columns[None, :]
    moduli = coherence.between(*pairs)(np.array(f))
    if coherence.is_real:
        return moduli
    return moduli * turns_to_phasors(-f * coherence.lags(*pairs), DOUBLE)


def target_covariance(coherence: GroupCoherence, f: float) -> Covariance:
    rows = partial(target_entries, coherence, f, columns=np.arange(coherence.size))
    return Covariance(rows, lambda channels: np.ones(len(channels)))


class CoherenceMatrices:
    """Evaluates only the lower triangle, from pair geometry that is worked out once."""

    def __init__(self, coherence: GroupCoherence, diagnostics: Diagnostics) -> None:
        self.coherence = coherence
        self.diagnostics = diagnostics
        self.size = coherence.size
        self.repairs: dict[float, Repair] = {}
        self.strips = [self._strip(rows) for rows in pieces(range(self.size), _STRIP_ROWS)]

    def _strip(self, run: range) -> Strip:
        rows, columns = np.arange(run.start, run.stop)[:, None], np.arange(run.stop)[None, :]
        lags = None if self.coherence.is_real else self.coherence.lags(rows, columns)
        return Strip(as_slice(run), self.coherence.between(rows, columns), lags)

    def lower(self, f: Array, with_lags: bool = True) -> Array:
        """C with the jitter, shaped (f, n, n). What lies above the diagonal means nothing."""
        dtype = factor_type(self.coherence) if with_lags else DOUBLE
        matrices = np.zeros((len(f), self.size, self.size), dtype)
        for strip in self.strips:
            values = strip.at(f) if with_lags else strip.moduli(f[:, None, None])
            matrices[:, strip.rows, : strip.rows.stop] = values
        diagonal = np.arange(self.size)
        matrices[:, diagonal, diagonal] = 1 + JITTER
        return matrices

    def factors(self, f: Array) -> Array:
        """Lower factors, shaped (f, n, n), of C or of its repair where C is indefinite."""
        self.diagnostics.count_factorisations(len(f))
        return self.factorise(self.lower(f), f)

    def factorise(self, matrices: Array, f: Array) -> Array:
        try:
            return np.linalg.cholesky(matrices)
        except np.linalg.LinAlgError:
            if len(f) > 1:
                return np.concatenate(
                    [self.factorise(matrices[i : i + 1], f[i : i + 1]) for i in range(len(f))]
                )
        return np.linalg.cholesky(self.repaired(matrices[0], float(f[0])))[None]

    def repaired(self, lower: Array, f: float) -> Array:
        valid, repair = near_valid(lower)
        if repair.change > 10 * JITTER:
            self.repairs[f] = repair
            self.diagnostics.record_repair(f, repair.change)
        return valid


def matrix_bytes(coherence: GroupCoherence) -> int:
    return coherence.size**2 * factor_type(coherence).itemsize


def factorisation_bytes(coherence: GroupCoherence) -> int:
    """Peak memory of one factorisation; a repair needs twice as much."""
    return matrix_bytes(coherence) * (3 if coherence.always_valid else 6)
