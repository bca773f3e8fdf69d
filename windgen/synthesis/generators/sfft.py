"""The method `sfft`: as `fft`, with factors interpolated between a few frequencies."""

from collections.abc import Sequence

import numpy as np

from windgen.synthesis.factors.adaptive import AdaptiveSource, working_type
from windgen.synthesis.factors.base import FactorSource
from windgen.synthesis.factors.li import EvenKnots
from windgen.synthesis.generators.fft import FftGenerator
from windgen.synthesis.grid import Grid
from windgen.synthesis.process import Group, GroupCoherence
from windgen.synthesis.resources import Resources

# Measured on small cases: below these, placing knots costs more than it saves.
_FEWEST_FACTORISATIONS = 50
_FEWEST_MATRIX_ENTRIES = 2_000_000


def interpolation_pays(groups: Sequence[Group], grid: Grid) -> bool:
    """Decided by size alone, so that every machine makes the same choice."""
    for group in groups:
        if group.coherence and not group.coherence.chain:
            count = len(grid.bands) * (group.size if grid.scheme == "deodatis" else 1)
            if count >= _FEWEST_FACTORISATIONS and count * group.size**2 >= _FEWEST_MATRIX_ENTRIES:
                return True
    return False


class SfftGenerator(FftGenerator):
    def __init__(
        self,
        groups: Sequence[Group],
        grid: Grid,
        dtype: np.dtype,
        resources: Resources,
        tolerance: float,
    ) -> None:
        self._tolerance = tolerance
        super().__init__(groups, grid, working_type(dtype, tolerance), resources)

    def _source(self, group: Group, coherence: GroupCoherence) -> FactorSource:
        if coherence.chain:
            return super()._source(group, coherence)
        return AdaptiveSource(coherence, self._grid, self._dtype, self.diagnostics, self._tolerance)


class EvenKnotGenerator(FftGenerator):
    """Li et al.'s own variant."""

    def __init__(
        self,
        groups: Sequence[Group],
        grid: Grid,
        dtype: np.dtype,
        resources: Resources,
        kind: str,
        knots: int,
    ) -> None:
        self._kind = kind
        self._knots = knots
        # These factors hold the spectra, so components cannot share them.
        apart = [Group((member,), group.coherence) for group in groups for member in group.members]
        super().__init__(apart, grid, dtype, resources)

    def _source(self, group: Group, coherence: GroupCoherence) -> FactorSource:
        return EvenKnots(
            group.members[0],
            coherence,
            self._grid,
            self._dtype,
            self.diagnostics,
            self._kind,
            self._knots,
        )
