"""C = L L* in single precision by blocked Cholesky, for well-conditioned matrices.

NumPy factorises only in double precision and ignores the band that a matrix has at high
frequencies. Importing SciPy for its routines would take longer than they save.
"""

import numpy as np

from windgen._util.arrays import Array
from windgen.synthesis.matrices import SINGLE, SMALLEST_PIVOT, CoherenceMatrices, factor_type


def quick_factor(matrices: CoherenceMatrices, f: float, negligible: float) -> Array | None:
    """L(f), or None if C is too near singular for this shortcut."""
    work = np.zeros((matrices.size, matrices.size), factor_type(matrices.coherence, SINGLE))
    blocks = [strip.rows for strip in matrices.strips]
    firsts = []
    for strip in matrices.strips:
        values = strip.block(f, SINGLE)
        matters = np.abs(values) > negligible
        firsts.append(first := int(matters.any(axis=0).argmax()))
        np.multiply(
            values[:, first:], matters[:, first:], out=work[strip.rows, first : strip.rows.stop]
        )
    # A factor has no entries to the left of its matrix's first ones, so those blocks are skipped.
    for block, first in zip(blocks, firsts, strict=True):
        end = max(
            rows.stop for rows, start in zip(blocks, firsts, strict=True) if start < block.stop
        )
        below, left = slice(block.start, end), slice(first, block.start)
        remainder = work[below, block] - work[below, left] @ work[block, left].conj().T
        width = block.stop - block.start
        try:
            corner = np.linalg.cholesky(remainder[:width])
        except np.linalg.LinAlgError:
            return None
        if corner.diagonal().real.min() < SMALLEST_PIVOT:
            return None
        work[block, block] = corner
        work[block.stop : end, block] = remainder[width:] @ np.linalg.inv(corner).conj().T
    matrices.diagnostics.count_factorisations(1)
    return work
