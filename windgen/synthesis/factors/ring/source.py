"""A ring's factors at knots in log f, placed so that the implied coherence meets the tolerance.

As in `adaptive`, a panel is measured between its knots, and halved if it misses. Here it is
measured against the target itself, so the figure includes the ring's own error.
"""

import math
from bisect import bisect
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, overlap, pieces, pieces_within
from windgen.synthesis.chebyshev import lagrange_weights, lobatto_nodes
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.factors.adaptive import AdaptiveSource, knots_for, probes_for
from windgen.synthesis.factors.base import Factor, FactorSource, Footprint
from windgen.synthesis.factors.ring.embedding import Ring, RingShape, RowCoherence
from windgen.synthesis.factors.ring.factor import Identity, RingFactor
from windgen.synthesis.factors.ring.plan import RingPlanner, Run, TargetRows
from windgen.synthesis.lattice import find_lattice
from windgen.synthesis.matrices import DOUBLE
from windgen.synthesis.process import Group, Setup
from windgen.synthesis.resources import Workers

_PANEL_RATIO = 12
# Where lines are many, narrow panels pay: they need fewer products for each line.
_MANY_LINES, _NARROW_RATIO = 350, 1.5
# The error peaks near the middle of each gap, but not exactly there.
_SAFETY = 0.8
_NEGLIGIBLE_SHARE_OF_TOLERANCE = 0.02
# The most that interpolation may add to a repair that is itself past the tolerance.
_SLACK = 0.005
_ENTRIES_AT_ONCE = 150_000


class RingSource(FactorSource):
    def __init__(self, group: Group, setup: Setup, diagnostics: Diagnostics) -> None:
        super().__init__(group, setup, diagnostics)
        grid, self._tolerance = self._grid, setup.tolerance
        lattice = find_lattice(self._coherence.positions, setup.tolerance)
        frequencies = np.geomspace(grid.spacing, grid.f_up, 7)
        rows_of = partial(
            RowCoherence, lattice=lattice, frequencies=frequencies, near=0.01 * setup.tolerance
        )
        self._rows = rows_of(group)
        self._target = TargetRows(self._rows)
        sources, targets = [self._rows], [self._target]
        if setup.blended:
            index = next(i for i, each in enumerate(setup.groups) if each is group)
            sources = [rows_of(groups[index]) for groups in setup.blended]
            targets = list(map(TargetRows, sources))
        self.runs = RingPlanner(sources, targets, grid, setup.tolerance).runs()
        is_dense = any(run.is_dense for run in self.runs)
        self._dense = AdaptiveSource(group, setup, diagnostics) if is_dense else None
        self.footprint = self._footprint()

    def _footprint(self) -> Footprint:
        parts = [self._dense.footprint] if self._dense else []
        for run in self.runs:
            if run.shape and not run.is_dense:
                count = run.shape.cells // 2 + 1 if self._rows.is_even else run.shape.cells
                entries = count * self._rows.lattice.rows**2
                knot, exact = (
                    entries * self._rows.dtype(t).itemsize for t in (self._dtype, DOUBLE)
                )
                knots = [self._knot_count(bands) * knot for bands in self._panels(run.bands)]
                geometry = 4 * entries * (1 if self._rows.is_even else 6)
                parts.append(Footprint(geometry + max(knots) + knot, exact + knot, sum(knots)))
        sampled = 40 * 10**6
        return Footprint(
            sampled + max((each.shared for each in parts), default=0),
            max((each.per_worker for each in parts), default=0),
            sum(each.to_keep for each in parts),
        )

    def work_out(self, workers: Workers) -> Iterator[tuple[range, Factor]]:
        for run in self.runs:
            if overlap(run.bands, self.wanted):
                yield from self._segments_of(run, workers)

    def _segments_of(self, run: Run, workers: Workers) -> Iterator[tuple[range, Factor]]:
        if run.shape is None:
            identity, f = Identity(self._coherence.size), self._span(run.bands)[0]
            self._record([], {f: self._error(identity, f)})
            yield run.bands, identity
        elif run.is_dense:
            assert self._dense
            self._dense.wanted, self._dense.keep = overlap(run.bands, self.wanted), self.keep
            for bands, factor in self._dense.work_out(workers):
                yield overlap(bands, run.bands), factor
            self._dense.release()
        else:
            yield from self._on_ring(run.bands, run.shape, workers)

    def _on_ring(
        self, bands: range, shape: RingShape, workers: Workers
    ) -> Iterator[tuple[range, Factor]]:
        ring = Ring(self._rows, shape)
        for panel in self._panels(bands):
            yield from self._cover(panel, ring, workers)

    def _span(self, bands: range) -> tuple[float, float]:
        return (bands.start + 1) * self._grid.spacing, bands.stop * self._grid.spacing

    def _panels(self, bands: range) -> list[range]:
        """From the top down."""
        if len(bands) > _MANY_LINES:
            edge = max(int(bands.stop / _NARROW_RATIO), bands.start)
            rest = self._panels(range(bands.start, edge)) if edge > bands.start else []
            return [range(edge, bands.stop), *rest]
        ratio = bands.stop / (bands.start + 1)
        count = max(1, math.ceil(math.log(ratio) / math.log(_PANEL_RATIO)))
        edges = np.rint(np.geomspace(bands.stop, bands.start + 1, count + 1)).astype(int).tolist()
        return [range(a, b) for a, b in zip([*edges[1:-1], bands.start], edges, strict=False)]

    def _knot_count(self, bands: range) -> int:
        return min(knots_for(*self._span(bands), self._tolerance, 3), len(bands))

    def _cover(self, bands: range, ring: Ring, workers: Workers) -> Iterator[tuple[range, Factor]]:
        if not overlap(bands, self.wanted):
            return
        count = self._knot_count(bands)
        if len(bands) <= 1.5 * count:
            for lines in pieces(bands, count):
                yield lines, self._at_each_line(lines, ring, workers)
        elif factor := self._interpolated(bands, count, ring, workers):
            yield bands, factor
        else:
            middle = math.sqrt(math.prod(self._span(bands))) / self._grid.spacing
            cut = min(max(round(middle) - bands.start, 1), len(bands) - 1)
            yield from self._cover(bands[cut:], ring, workers)
            yield from self._cover(bands[:cut], ring, workers)

    def _at_each_line(self, bands: range, ring: Ring, workers: Workers) -> Factor:
        lines = (np.array(bands) + 1) * self._grid.spacing

        def weights(f: Array) -> Array:
            return (np.abs(f - lines[:, None]) < self._grid.spacing / 2).astype(float)

        factor, errors = self._factor(ring, lines.tolist(), weights, workers)
        self._record(lines.tolist(), errors)
        return factor

    def _interpolated(
        self, bands: range, count: int, ring: Ring, workers: Workers
    ) -> Factor | None:
        """None if it is not close enough."""
        low, high = self._span(bands)
        log_f = lobatto_nodes(math.log(low), math.log(high), count)
        knot_f, probes = (
            np.exp(log_f).tolist(),
            probes_for(self._coherence, low, high, count),
        )
        factor, at_knots = self._factor(
            ring, knot_f, lambda f: lagrange_weights(log_f, np.log(f)), workers
        )
        errors = dict(zip(probes, workers.map(partial(self._error, factor), probes), strict=True))
        for f, error in errors.items():
            gap = bisect(knot_f, f)
            repair = max(at_knots.get(each, 0.0) for each in knot_f[gap - 1 : gap + 1])
            allowed = _SAFETY * self._tolerance
            if repair > self._tolerance:
                allowed += repair + min(repair, _SLACK)
            if not error <= allowed:
                return None
        self._record(knot_f, at_knots | errors)
        return factor

    def _factor(
        self, ring: Ring, knot_f: list[float], weights: Callable[[Array], Array], workers: Workers
    ) -> tuple[Factor, dict[float, float]]:
        """Also its errors at the repaired knots, and at the lowest, where the ring is tightest."""
        shape = len(knot_f), ring.wavenumbers, ring.rows, ring.rows
        knots = np.zeros(shape, self._rows.dtype(self._dtype))

        def fill(index: int) -> tuple[float, Indices]:
            f, factors = knot_f[index], knots[index]
            return ring.factorise(f, factors, self._target.incoherence(f)), self._thin_out(factors)

        repairs, firsts = zip(*workers.map(fill, range(len(knot_f))), strict=True)
        self._diagnostics.count_factorisations(len(knot_f))
        factor = RingFactor(ring, knots, weights, np.min(firsts, axis=0))
        measured = [
            f for f, repair in zip(knot_f, repairs, strict=True) if repair or f == knot_f[0]
        ]
        errors = workers.map(partial(self._error, factor), measured)
        return factor, dict(zip(measured, errors, strict=True))

    def _thin_out(self, factors: Array) -> Indices:
        """Zeroes what would become denormal. Returns each row's first column that matters."""
        largest = np.zeros(factors.shape[1:])
        for run in pieces_within(range(len(factors)), _ENTRIES_AT_ONCE, largest.size):
            own = factors[as_slice(run)]
            sizes = np.abs(own)
            own *= sizes > 1e-15
            np.maximum(largest, sizes.max(axis=0), out=largest)
        np.fill_diagonal(largest, 1)
        return (largest > _NEGLIGIBLE_SHARE_OF_TOLERANCE * self._tolerance).argmax(axis=1)

    def _error(self, factor: Factor, f: float) -> float:
        return self._target.error(f, factor.covariance(f), self._dtype)

    def _record(self, knot_f: list[float], errors: dict[float, float]) -> None:
        within = [each for each in errors.values() if each <= self._tolerance]
        self._diagnostics.record_interpolation(knot_f, max(within, default=0.0))
        for f, error in errors.items():
            if error > self._tolerance:
                self._diagnostics.record_repair(f, error)
