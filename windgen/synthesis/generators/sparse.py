"""The method `sparse`: time and memory in proportion to the number of points."""

from collections.abc import Sequence

import numpy as np

from windgen._util.arrays import Array
from windgen.synthesis.factors.base import FactorSource
from windgen.synthesis.factors.sparse import SparseSource
from windgen.synthesis.generators.fft import FftGenerator
from windgen.synthesis.grid import Grid
from windgen.synthesis.process import Group, GroupCoherence
from windgen.synthesis.resources import Resources

AUTOMATIC_ABOVE = 5000
"""Distinct points."""


def usual_neighbours(positions: Array) -> int:
    """Points that fill a volume need more than those of a line or a plane."""
    spread = np.linalg.svd(positions - positions.mean(axis=0), compute_uv=False)
    return 50 if len(spread) == 3 and spread[2] > 0.01 * spread[0] else 30


class SparseGenerator(FftGenerator):
    def __init__(
        self,
        groups: Sequence[Group],
        grid: Grid,
        dtype: np.dtype,
        resources: Resources,
        neighbours: int,
        tolerance: float,
    ) -> None:
        self._settings = neighbours, tolerance
        super().__init__(groups, grid, dtype, resources)
        self.diagnostics.neighbours = neighbours

    def _source(self, group: Group, coherence: GroupCoherence) -> FactorSource:
        if coherence.chain:
            return super()._source(group, coherence)
        return SparseSource(group, self._grid, self._dtype, self.diagnostics, *self._settings)
