"""Knots for interpolating L(f), placed so that |L L* - C| stays within the tolerance.

The lines are cut into panels about a decade wide, each with Chebyshev knots in log f. The error
is measured in every gap between knots. A panel that misses is halved, and one with too few lines
to repay its knots is factorised exactly.

A tightly repaired factor is rough in frequency, and following it to the tolerance would take a
repair at nearly every line. The repair is no better than another near the target, so there the
interpolated factor need only stay about as close to the target as the repair does.
"""

import math
from bisect import bisect
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from windgen._util.ranges import cut_near, overlap
from windgen.synthesis.chebyshev import lobatto_nodes
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.factors.banded import quick_factor
from windgen.synthesis.factors.base import Factor, FactorSource, Footprint
from windgen.synthesis.factors.exact import ExactFactor
from windgen.synthesis.factors.panel import Knot, Panel, cut_into_tiles
from windgen.synthesis.matrices import (
    DOUBLE,
    SINGLE,
    CoherenceMatrices,
    factor_type,
    factorisation_bytes,
    matrix_bytes,
)
from windgen.synthesis.process import Group, GroupCoherence, Setup
from windgen.synthesis.repair import Repair
from windgen.synthesis.resources import Workers

_PANEL_RATIO = 10
# The top panel holds most of the lines. A narrow one needs fewer products for each.
_TOP_PANEL_RATIO = 3
# A remainder of fewer bands than this joins the panel above it.
_FEWEST_BANDS = 4
# The size of the terms that a panel's polynomial leaves out, fitted to towers, decks and grids.
_TYPICAL_SIZE = 1.3
# The error peaks near the middle of each gap, but not exactly there.
_SAFETY = 0.7
_PROBES_IF_ROUGH = 7
_NEGLIGIBLE_SHARE_OF_TOLERANCE = 5e-3
# The most that interpolation may add to a tight repair, in any coherence.
_SLACK = 0.01
# A finer tolerance than this is met even across a tight repair, whatever that costs.
_USUAL_TOLERANCE = 1e-3
# So is any tolerance, where repairing every line of a panel takes fewer operations than this.
_CHEAP_REPAIRS = 10**9
# A finer tolerance than this needs double precision.
_SINGLE_PRECISION_TOLERANCE = 1e-5


def in_enough_precision(setup: Setup) -> Setup:
    return replace(setup, dtype=DOUBLE) if setup.tolerance < _SINGLE_PRECISION_TOLERANCE else setup


def knots_for(low: float, high: float, tolerance: float, fewest: int = 4) -> int:
    """Enough knots for exp(-f), which is analytic within pi/2 of the axis of log f."""
    digits_per_knot = math.asinh(math.pi / max(math.log(high / low), 1e-9))
    return max(fewest, math.ceil(math.log(_TYPICAL_SIZE / tolerance) / digits_per_knot))


def probes_for(coherence: GroupCoherence, low: float, high: float, knots: int) -> list[float]:
    """The frequencies between a panel's knots at which it is measured."""
    step = 1 + (1 if coherence.is_smooth else _PROBES_IF_ROUGH)
    log_f = lobatto_nodes(math.log(low), math.log(high), step * (knots - 1) + 1)
    kinks = (f for f in coherence.kinks if low < f < high)
    return [*np.exp(np.delete(log_f, np.s_[::step])).tolist(), *kinks]


class AdaptiveSource(FactorSource):
    def __init__(self, group: Group, setup: Setup, diagnostics: Diagnostics) -> None:
        super().__init__(group, setup, diagnostics)
        coherence, self._tolerance = self._coherence, setup.tolerance
        self.wanted = setup.grid.bands
        """It leaves out the panels that have none of these bands."""
        self._last_knot: dict[float, Knot] = {}
        factor_bytes = matrix_bytes(coherence, setup.dtype)
        panel_bytes = [self._knot_count(bands) * factor_bytes // 2 for bands in self._decades()]
        self.footprint = Footprint(
            shared=matrix_bytes(coherence) // (2 if coherence.is_real else 4) + max(panel_bytes),
            per_worker=factorisation_bytes(coherence),
            to_keep=sum(panel_bytes),
        )

    def work_out(self, workers: Workers) -> Iterator[tuple[range, Factor]]:
        matrices = CoherenceMatrices(self._coherence, self._diagnostics)
        for bands in self._decades():
            yield from self._cover(bands, self._knot_count(bands), matrices, workers)

    def release(self) -> None:
        self._last_knot = {}

    def _decades(self) -> list[range]:
        """The first panels to try, from the top down."""
        bands = self._grid.bands
        edges = [bands.stop]
        while edges[-1] > bands.start:
            edge = edges[-1] // (_PANEL_RATIO if edges[1:] else _TOP_PANEL_RATIO)
            edges.append(edge if edge >= bands.start + _FEWEST_BANDS else bands.start)
        return [range(start, stop) for stop, start in pairwise(edges)]

    def _knot_count(self, bands: range) -> int:
        return knots_for(*self._span(bands), self._tolerance)

    def _span(self, bands: range) -> tuple[float, float]:
        """Covers the bands' lines, and ends where the next panel starts, so they share a knot."""
        grid = self._grid
        lowest = {"single": 1, "ding": 0.5, "deodatis": 1 / grid.channels}[grid.scheme]
        return max(bands.start, lowest) * grid.spacing, bands.stop * grid.spacing

    def _cover(
        self,
        bands: range,
        knot_count: int,
        matrices: CoherenceMatrices,
        workers: Workers,
        slack: float = 0.0,
    ) -> Iterator[tuple[range, Factor]]:
        if not overlap(bands, self.wanted):
            return
        lines = len(bands) * (self._coherence.size if self._grid.scheme == "deodatis" else 1)
        if lines > 2 * knot_count:
            panel, knot_f, probes = self._panel(bands, knot_count, matrices, workers)
            slack = slack or self._slack(matrices, knot_f, lines)
            if self._is_close(panel, knot_f, probes, slack, matrices, workers):
                yield bands, panel
                return
            del panel
            if len(bands) > 1:
                middle = math.sqrt(math.prod(self._span(bands))) / self._grid.spacing
                for half in reversed(cut_near(bands, middle)):
                    yield from self._cover(half, knot_count, matrices, workers, slack)
                return
        yield bands, ExactFactor(matrices, self._dtype, self.keep)

    def _panel(
        self, bands: range, knot_count: int, matrices: CoherenceMatrices, workers: Workers
    ) -> tuple[Panel, list[float], list[float]]:
        """The interpolated factor, its knots, and the frequencies at which to measure it."""
        low, high = self._span(bands)
        log_f = lobatto_nodes(math.log(low), math.log(high), knot_count)
        knot_f = [low, *np.exp(log_f[1:-1]).tolist(), high]
        new = [f for f in knot_f if f not in self._last_knot]
        made = dict(self._last_knot)
        for f, (knot, repair) in zip(
            new, workers.among_ranks(partial(self._knot, matrices), new), strict=True
        ):
            made[f] = knot
            matrices.repairs |= {f: repair} if repair else {}
        knots = [made[f] for f in knot_f]
        self._last_knot = {low: list(knots[0])}
        return Panel(log_f, knots), knot_f, probes_for(self._coherence, low, high, knot_count)

    def _slack(self, matrices: CoherenceMatrices, knot_f: list[float], lines: int) -> float:
        """What interpolation may add to the repair, in this panel and in its halves."""
        if self._tolerance < _USUAL_TOLERANCE or lines * matrices.size**3 < _CHEAP_REPAIRS:
            return 0.0
        repairs = [matrices.repairs[f] for f in knot_f if f in matrices.repairs]
        if repairs and not any(each.is_tight for each in repairs):
            # Repairs fade out towards high frequencies, so the lowest line tells their kind.
            lowest = self._span(self._grid.bands)[0]
            if lowest not in matrices.repairs:
                matrices.factors(np.array([lowest]))
            repairs = [matrices.repairs[lowest]] if lowest in matrices.repairs else []
        return _SLACK if any(each.is_tight for each in repairs) else 0.0

    def _is_close(
        self,
        panel: Panel,
        knot_f: list[float],
        probes: list[float],
        slack: float,
        matrices: CoherenceMatrices,
        workers: Workers,
    ) -> bool:
        """Whether the panel may serve. If so, its errors are recorded."""
        changes = [matrices.repairs[f].change if f in matrices.repairs else 0.0 for f in knot_f]
        against_repair = any(changes) and not slack
        tolerated, errors = _SAFETY * self._tolerance, {}
        measured = workers.among_ranks(
            partial(self._error, panel, matrices, against_repair), probes
        )
        for f, error in zip(probes, measured, strict=True):
            gap = bisect(knot_f, f)
            beyond = slack + max(changes[gap - 1 : gap + 1]) if slack else 0.0
            if not error <= tolerated + beyond:
                return False
            errors[f] = error
        for f in [f for f in probes if errors[f] > tolerated]:
            self._diagnostics.record_repair(f, errors.pop(f))
        self._diagnostics.record_interpolation(knot_f, max(errors.values(), default=0.0))
        return True

    def _knot(self, matrices: CoherenceMatrices, f: float) -> tuple[Knot, Repair | None]:
        negligible = _NEGLIGIBLE_SHARE_OF_TOLERANCE * self._tolerance
        factor = quick_factor(matrices, f, negligible) if self._dtype == SINGLE else None
        if factor is None:
            factor = matrices.factors(np.array([f]))[0]
        dtype = factor_type(self._coherence, self._dtype)
        return cut_into_tiles(factor, matrices.strips, negligible, dtype), matrices.repairs.get(f)

    def _error(self, panel: Panel, matrices: CoherenceMatrices, repaired: bool, f: float) -> float:
        error = panel.coherence_error(f, (strip.block(f, self._dtype) for strip in matrices.strips))
        if repaired and error > _SAFETY * self._tolerance:
            # No factor can give an indefinite matrix; the aim is then what `fft` would give.
            valid = matrices.repaired(matrices.lower(np.array([f]))[0], f)
            rows = (valid[strip.rows, : strip.rows.stop] for strip in matrices.strips)
            error = panel.coherence_error(f, rows)
        return error
