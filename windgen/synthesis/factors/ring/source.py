"""The factors of one group for the method `grid`, run by run as its plan says."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from windgen._util.ranges import overlap
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.factors.adaptive import AdaptiveSource
from windgen.synthesis.factors.base import Factor, FactorSource, Footprint
from windgen.synthesis.factors.ring.embedding import Ring, RowCoherence
from windgen.synthesis.factors.ring.panels import RingPanels
from windgen.synthesis.factors.ring.plan import RingPlanner
from windgen.synthesis.factors.ring.target import TargetRows
from windgen.synthesis.process import Group, Setup
from windgen.synthesis.resources import Workers

# Up to this size, each thread takes whole panels. The threads share the knots of a larger one.
_SMALL_PANEL_BYTES = 60 * 10**6


class RingSource(FactorSource):
    def __init__(self, group: Group, setup: Setup, diagnostics: Diagnostics) -> None:
        super().__init__(group, setup, diagnostics)
        grid, lattice = self._grid, setup.lattice
        frequencies = np.geomspace(grid.spacing, grid.f_up, 7)
        rows_of = partial(
            RowCoherence, lattice=lattice, frequencies=frequencies, near=0.01 * setup.tolerance
        )
        self._rows = rows_of(group)
        sources, targets = [self._rows], [target := TargetRows(self._rows)]
        if setup.blended:
            index = next(i for i, each in enumerate(setup.groups) if each is group)
            sources = [rows_of(groups[index]) for groups in setup.blended]
            targets = list(map(TargetRows, sources))
        planner = RingPlanner(sources, targets, grid, setup.tolerance)
        self.runs = planner.runs()
        self._validity = planner.validity
        self._panels = RingPanels(self._rows, target, planner.validity, setup, diagnostics)
        self._rings = [(r.shape, r.bands) for r in self.runs if r.shape and not r.is_dense]
        is_dense = any(run.is_dense for run in self.runs)
        self._dense = AdaptiveSource(group, setup, diagnostics) if is_dense else None
        own = Footprint.in_turn(self._panels.footprint(*each) for each in self._rings)
        resources = setup.resources
        most = min(_SMALL_PANEL_BYTES, resources.memory / (40 * resources.threads))
        self._has_small_panels = resources.comm.size == 1 and own.shared < most
        if self._has_small_panels:
            own = replace(own, per_worker=own.per_worker + 2 * own.shared)
        self.footprint = Footprint.in_turn([own, self._dense.footprint]) if self._dense else own

    def is_to_blame(self, f: float, change: float) -> bool:
        """Whether a ring made this line, and dense factors would change far less."""
        band = round(f / self._grid.spacing) - 1
        is_dense = any(run.is_dense and band in run.bands for run in self.runs)
        return not is_dense and self._validity.is_needless(change, f)

    def work_out(self, workers: Workers) -> Iterator[tuple[range, Factor]]:
        for run in self.runs:
            if run.shape is None:
                yield run.bands, self._panels.identity(run.bands)
            elif run.is_dense:
                yield from self._by_dense_factors(run.bands, workers)
        rings = ((Ring(self._rows, shape), bands) for shape, bands in self._rings)
        panels = ((ring, panel) for ring, bands in rings for panel in self._panels.split(bands))
        if self._has_small_panels:
            for segments in workers.map(lambda each: list(self._panels.cover(*each, map)), panels):
                yield from segments
        else:
            for ring, panel in panels:
                yield from self._panels.cover(ring, panel, workers.among_ranks)

    def _by_dense_factors(self, bands: range, workers: Workers) -> Iterator[tuple[range, Factor]]:
        assert self._dense
        self._dense.wanted, self._dense.keep = bands, self.keep
        for own, factor in self._dense.work_out(workers):
            yield overlap(own, bands), factor
        self._dense.release()
