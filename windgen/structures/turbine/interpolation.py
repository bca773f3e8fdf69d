"""Gusts between a field's points: u = sum over octaves of gain x sum of w_j u_j.

Plain interpolation loses variance, as fast gusts at two points are nearly independent. The gain,
sqrt(sum of w_j R_jj / sum of w_j w_k R_jk), restores it from the records' own covariances R.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.synthesis.resources import Workers
from windgen.synthesis.transform import Harmonics

# Slower than this many cycles in a record, one gain serves all.
_SLOWEST_BAND = 8


class CellWeights(NamedTuple):
    """Where places lie among a field's points at each time."""

    cells: Indices
    """The points at the corners of each line or triangle, shaped (cell, corner)."""
    cell: Indices
    """Shaped (place, time), or (place, 1) for places that stand still."""
    weights: Array
    """Shaped (corner, place, time or 1); they add up to 1."""


def interpolate(
    harmonics: Harmonics, weighting: CellWeights, substeps: int, pool: Workers
) -> Array:
    """Shaped (place, time). `weighting.cells` counts the rows of `harmonics`."""
    coefficients, steps = harmonics.coefficients, harmonics.steps * substeps
    weights = weighting.weights.astype(coefficients.real.dtype)
    samples = (weighting.cells.T * steps)[:, weighting.cell] + np.arange(steps)
    pairs = list(combinations_with_replacement(range(len(weights)), 2))

    def octave(window: Array) -> Array:
        part = coefficients[:, : len(window)] * window.astype(weights.dtype)
        covariances = [
            np.vecdot(
                part[weighting.cells[:, a]], coefficients[weighting.cells[:, b], : len(window)]
            ).real
            for a, b in pairs
        ]
        records = np.ascontiguousarray(harmonics.records(part, substeps))
        result = np.empty(samples.shape[1:], weights.dtype)
        for place, cell in enumerate(weighting.cell):
            own = weights[:, place]
            wanted, kept = np.zeros((2, len(cell)), weights.dtype)
            for (a, b), covariance in zip(pairs, covariances, strict=True):
                term = own[a] * covariance.take(cell)
                kept += (1 if a == b else 2) * own[b] * term
                if a == b:
                    wanted += term
            gains = np.sqrt(
                np.maximum(wanted, 0) / np.where(kept > 1e-6 * abs(wanted), kept, np.inf)
            )
            result[place] = gains * (own * records.take(samples[:, place])).sum(axis=0)
        return result

    return reduce(np.add, pool.map(octave, _octaves(len(harmonics.f))))


def _octaves(count: int) -> Iterator[Array]:
    """Overlapping windows on the lines, triangular in log f, that add up to 1."""
    bands = max(1, round(np.log2(count / _SLOWEST_BAND)))
    position = np.log2(np.maximum(np.arange(count), 1) / count) + bands - 0.5
    for band in range(bands):
        yield np.trim_zeros(np.maximum(1 - np.abs(position.clip(0, bands - 1) - band), 0), "b")
