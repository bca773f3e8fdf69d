"""The method `auto`. Its choices must never change, since each method gives its own sample."""

from windgen.synthesis.generators.base import Generator, register
from windgen.synthesis.generators.fft import FftGenerator
from windgen.synthesis.generators.sfft import SfftGenerator
from windgen.synthesis.generators.sparse import SparseGenerator
from windgen.synthesis.process import Setup

SPARSE_ABOVE = 5000
"""Distinct points."""
# Measured on small cases: below these, placing knots costs more than it saves.
_FEWEST_FACTORISATIONS = 50
_FEWEST_MATRIX_ENTRIES = 2_000_000


@register
class AutoGenerator(FftGenerator):
    name = "auto"

    @classmethod
    def create(cls, setup: Setup) -> Generator:
        if setup.interpolation != "adaptive":
            return SfftGenerator(setup)
        dense = SfftGenerator if _interpolation_pays(setup) else FftGenerator
        is_large = len(setup.positions) > SPARSE_ABOVE and setup.grid.scheme == "single"
        if not (is_large and any(group.needs_factorising for group in setup.groups)):
            return dense(setup)
        sparse = SparseGenerator(setup)
        if not (sparse.forecast and sparse.forecast.falls_short):
            note = f"above {SPARSE_ABOVE:,} points auto uses sparse, which approximates coherence"
            sparse.notes.insert(0, note)
            return sparse
        generator = dense(setup)
        generator.warnings.append(
            f"{sparse.forecast}. So auto uses {dense.name}, which is slow for so many points; to "
            "accept those errors, set simulation.method to sparse"
        )
        return generator


def _interpolation_pays(setup: Setup) -> bool:
    """Decided by size alone, so that every machine makes the same choice."""
    grid = setup.grid
    for size in (group.size for group in setup.groups if group.needs_factorising):
        count = len(grid.bands) * (size if grid.scheme == "deodatis" else 1)
        if count >= _FEWEST_FACTORISATIONS and count * size**2 >= _FEWEST_MATRIX_ENTRIES:
            return True
    return False
