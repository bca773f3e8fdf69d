"""Cuts the lines into runs, and finds the smallest valid ring for each.

The ring decides which random numbers a line gets. So the plan follows from the target and the
tolerance alone, in double precision, and its rules must never change.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from windgen.synthesis.factors.ring.embedding import Ring, RingShape, RowCoherence
from windgen.synthesis.factors.ring.target import TargetRows, some_rows
from windgen.synthesis.factors.ring.validity import TargetValidity
from windgen.synthesis.grid import Grid
from windgen.synthesis.matrices import DOUBLE
from windgen.synthesis.transform import smooth_size

DENSE_UP_TO = 3000
"""Channels. Lines of a larger group keep a ring that must be repaired, or are refused."""

_RUN_RATIO = 3
_SEARCH_RATIO = 1.15
# As a share of the tolerance, the repair that a ring may need and still meet the tolerance.
_MOST_REPAIR = 0.5
# Lengths of the flattened part, over that of the exact part. Tall grids need the longer ones.
_PADDINGS = (0.1, 0.55, 1.1, 2.2, 4.4)
_TRIAL_ROWS = 32
# Where the target needs a repair too, so much in a ring is never worth dense factors.
_SLIGHT_REPAIR = 0.02


class Run(NamedTuple):
    bands: range
    shape: RingShape | None
    """None where the channels are as good as independent."""
    is_dense: bool = False
    """Whether it needs dense factors: they come much nearer to the target than any ring."""


class RingPlanner:
    """One plan for all the `sources`, so that their fields can be blended."""

    def __init__(
        self, sources: Sequence[RowCoherence], targets: Sequence[TargetRows], grid: Grid, tol: float
    ) -> None:
        self._sources, self._targets, self._grid, self._tolerance = sources, targets, grid, tol
        self._lattice = sources[0].lattice
        self._is_small = sources[0].coherence.size <= DENSE_UP_TO
        rows = self._lattice.rows
        spread = some_rows(rows, rows if self._is_small else _TRIAL_ROWS)
        self._trial_rows = np.union1d(spread, targets[0].odd_rows)
        self._rings: dict[RingShape, list[Ring]] = {}
        self.validity = TargetValidity([each.coherence for each in sources])
        self._changes: dict[tuple[RingShape, float], float] = {}

    def runs(self) -> list[Run]:
        """From the highest lines down."""
        merged = []
        for _, alike in groupby(self._runs(), lambda run: (run.shape, run.is_dense)):
            runs = list(alike)
            merged.append(runs[0]._replace(bands=range(runs[-1].bands.start, runs[0].bands.stop)))
        return merged

    def _runs(self) -> Iterator[Run]:
        bands, span = self._grid.bands, self._lattice.span
        stop, exact, padding, is_dense = self._first_independent(), 0.0, 0, False
        if stop < bands.stop:
            yield Run(range(stop, bands.stop), None)
        while stop > bands.start:
            own = range(max(stop // _RUN_RATIO, bands.start), stop)
            ends = np.array([max(own.start, 1), own.stop]) * self._grid.spacing
            if exact < span:
                tried = np.geomspace(
                    ends[0], ends[1], 2 if self._sources[0].coherence.is_smooth else 12
                )
                reaches = (each.reach(f, self._tolerance) for each in self._targets for f in tried)
                exact = min(max(exact, *reaches), span)
            padding, change = self._padding(exact, padding, ends.tolist())
            misses = change > _MOST_REPAIR * self._tolerance
            is_dense = misses and (is_dense or self._needs_dense(change, *ends.tolist()))
            yield Run(own, self._shape(exact, padding), is_dense)
            stop = own.start

    def _needs_dense(self, change: float, low: float, high: float) -> bool:
        """Raises `InputError` if the ring is far off, and the group too large for dense factors."""
        # Where the slowest line needs a repair anyway, dense factors may gain little.
        slowest = max(self._grid.bands.start, 1) * self._grid.spacing
        if not self._is_small:
            self.validity.refuse_if_far(change, low, high, slowest)
            return False
        is_far = change > _SLIGHT_REPAIR and self.validity.is_needless(change, low, high, slowest)
        return is_far or all(map(self.validity.is_valid, (slowest, low)))

    def _first_independent(self) -> int:
        """The band from which on the coherence is negligible."""
        bands, spacing = self._grid.bands, self._grid.spacing
        first, band = bands.stop, bands.stop - 1
        while first > bands.start:
            f = (band + 1) * spacing
            if not all(each.is_negligible(f, self._tolerance) for each in self._targets):
                break
            first, band = band, max(int(band / _SEARCH_RATIO), bands.start)
        return first

    def _shape(self, exact: float, padding: int) -> RingShape:
        least = max(self._lattice.span + exact, 2 * exact * (1 + _PADDINGS[padding]))
        return RingShape(smooth_size(int(least + 0.01) + 1), exact)

    def _padding(self, exact: float, least: int, ends: list[float]) -> tuple[int, float]:
        """The first that is valid, or else that which needs the least repair; and that repair."""
        changes: dict[int, float] = {}
        for padding in range(least, len(_PADDINGS)):
            shape = self._shape(exact, padding)
            if padding > least and shape == self._shape(exact, padding - 1):
                continue
            change = max(self._change(shape, f) for f in ends)
            if changes and change > 0.8 * min(changes.values()) and padding > 1:
                break
            changes[padding] = change
            if not change:
                break
        return min(changes.items(), key=lambda item: item[1])

    def _change(self, shape: RingShape, f: float) -> float:
        if (shape, f) not in self._changes:
            if shape not in self._rings:
                self._rings = {shape: [Ring(s, shape, self._trial_rows) for s in self._sources]}
            both = zip(self._rings[shape], self._targets, strict=True)
            self._changes[shape, f] = max(_repair_of(*each, f) for each in both)
        return self._changes[shape, f]


def _repair_of(ring: Ring, target: TargetRows, f: float) -> float:
    factors = np.empty((ring.wavenumbers, ring.rows, ring.rows), ring.source.dtype(DOUBLE))
    added = ring.factorise(f, np.arange(ring.wavenumbers), factors, target.incoherence(f))
    return float(added.max())
