"""Cholesky factors of thousands of small matrices, a column of all of them at a time.

With the matrices along the last axis, every step is one long vector operation. At this size LAPACK
spends most of its time on the call, and it tells only whether any in a stack has failed.
"""

import numpy as np

from windgen._util.arrays import Array
from windgen.synthesis.matrices import SINGLE, SMALLEST_PIVOT

_FAILED_PIVOT = 1e-4
# Added to every entry, since products of smaller ones would be denormal, which is very slow.
_TINY = 1e-12


def regress_together(below: Array, diagonal: float, least: Array | None) -> tuple[Array, Array]:
    """Each matrix's weights for its last member, then its innovation; and whether it is sound.

    `below` is shaped (entry, matrix), with the entries under the diagonal column by column. It is
    overwritten. The weights are shaped (member, matrix). A matrix is sound if it has no eigenvalue
    under `least`; the weights of the others mean nothing.
    """
    below += _TINY
    with np.errstate(all="ignore"):
        factors, pivots = _factorise(below, np.full(below.shape[1], diagonal))
        is_sound = pivots > (SMALLEST_PIVOT if below.real.dtype == SINGLE else _FAILED_PIVOT)
        weights = back_substituted(factors)
        if least is not None:
            is_sound &= _factorise(below, diagonal - least)[1] > _FAILED_PIVOT
    return weights, is_sound


def back_substituted(factors: Array) -> Array:
    """The weights, from lower factors shaped (column, row, matrix)."""
    weights = factors[:, -1].copy()
    for row in range(len(weights) - 2, -1, -1):
        weights[row] -= np.einsum("jm,jm->m", weights[row + 1 : -1], factors[row, row + 1 : -1])
        weights[row] /= factors[row, row]
    return weights


def _factorise(below: Array, diagonal: Array) -> tuple[Array, Array]:
    """Lower factors shaped (column, row, matrix), unset above the diagonal; and least pivots.

    Those are NaN where there is no factor.
    """
    diagonal = diagonal.astype(below.real.dtype)
    size = int((2 * len(below)) ** 0.5) + 1
    factors, start = np.empty((size, size, below.shape[1]), below.dtype), 0
    for k in range(size):
        column, entries = factors[k, k:], below[start : start + size - 1 - k]
        start += len(entries)
        np.einsum("jrm,jm->rm", factors[:k, k:], factors[:k, k].conj(), out=column)
        pivots = np.sqrt(diagonal - column[0].real)
        np.subtract(entries, column[1:], out=column[1:])
        column[1:] /= pivots
        column[0] = pivots
    return factors, np.einsum("kkm->km", factors).real.min(axis=0)
