"""A ring's factors at knots in log f, placed so that the implied coherence meets the tolerance.

As in `adaptive`, a panel is measured between its knots, and halved if it misses. Here it is
measured against the target itself, so the figure includes the ring's own error.
"""

import math
from bisect import bisect
from collections.abc import Callable, Iterator

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import cut_near, log_pieces, pieces
from windgen.synthesis.chebyshev import lagrange_weights, lobatto_nodes
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.factors.adaptive import knots_for, probes_for
from windgen.synthesis.factors.base import Factor, Footprint
from windgen.synthesis.factors.ring.embedding import Ring, RingShape, RowCoherence
from windgen.synthesis.factors.ring.factor import Identity, RingFactor
from windgen.synthesis.factors.ring.target import TargetRows
from windgen.synthesis.factors.ring.tiles import RingTile, cut_up, some_wavenumbers
from windgen.synthesis.factors.ring.validity import TargetValidity
from windgen.synthesis.matrices import DOUBLE
from windgen.synthesis.process import Setup
from windgen.synthesis.resources import Map

_PANEL_RATIO = 16
# Where lines are many, narrow panels pay: they need fewer products for each line.
_MANY_LINES, _NARROW_RATIO = 350, 1.5
# The error peaks near the middle of each gap, but not exactly there. A table's kinks lie anywhere.
_SAFETY, _SAFETY_IF_ROUGH = 0.8, 0.6
# Factors from a few wavenumbers may take this share of the tolerance, and are tried down to this.
_OF_THE_RING, _FINEST_WITH_FEW = 0.6, 5e-4
_NEGLIGIBLE_SHARE_OF_TOLERANCE = 0.2
# The most that interpolation may add to a repair that is itself past the tolerance.
_SLACK = 0.005
# For each channel, while a factor is compared with the target.
_MEASURING_BYTES = 1500


class RingPanels:
    def __init__(
        self,
        rows: RowCoherence,
        target: TargetRows,
        validity: TargetValidity,
        setup: Setup,
        diagnostics: Diagnostics,
    ) -> None:
        self._validity = validity
        self._rows, self._target, self._diagnostics = rows, target, diagnostics
        self._grid, self._dtype, self._tolerance = setup.grid, setup.dtype, setup.tolerance

    def footprint(self, shape: RingShape, bands: range) -> Footprint:
        rows, count = self._rows.lattice.rows, shape.wavenumbers(self._rows.is_even)
        single, double = (self._rows.dtype(each).itemsize for each in (self._dtype, DOUBLE))
        known = len(self._wavenumbers(count)[0]) * rows**2
        tiles = count * rows * (rows + 16) // 2 * single
        geometry = count * rows**2 * (4 if self._rows.is_even else 24)
        knots = [self._knot_count(panel) for panel in self.split(bands)]
        return Footprint(
            shared=geometry + max(knots) * (known * single + tiles),
            per_worker=max(known * double, tiles) + _MEASURING_BYTES * self._rows.coherence.size,
            to_keep=sum(knots) * tiles,
        )

    def identity(self, bands: range) -> Factor:
        factor = Identity(self._rows.coherence.size)
        self._record([], self._errors(factor, [self._span(bands)[0]], map))
        return factor

    def _span(self, bands: range) -> tuple[float, float]:
        return (bands.start + 1) * self._grid.spacing, bands.stop * self._grid.spacing

    def split(self, bands: range) -> list[range]:
        """From the top down."""
        if len(bands) > _MANY_LINES:
            edge = max(int(bands.stop / _NARROW_RATIO), bands.start)
            rest = self.split(range(bands.start, edge)) if edge > bands.start else []
            return [range(edge, bands.stop), *rest]
        return log_pieces(bands, _PANEL_RATIO)[::-1]

    def _knot_count(self, bands: range) -> int:
        return min(knots_for(*self._span(bands), self._tolerance, 3), len(bands))

    def cover(self, ring: Ring, bands: range, mapped: Map) -> Iterator[tuple[range, Factor]]:
        count = self._knot_count(bands)
        if len(bands) <= 1.5 * count:
            for lines in pieces(bands, count):
                yield lines, self._at_each_line(lines, ring, mapped)
        elif factor := self._interpolated(bands, count, ring, mapped):
            yield bands, factor
        else:
            middle = math.sqrt(math.prod(self._span(bands))) / self._grid.spacing
            for half in reversed(cut_near(bands, middle)):
                yield from self.cover(ring, half, mapped)

    def _at_each_line(self, bands: range, ring: Ring, mapped: Map) -> Factor:
        lines = (np.array(bands) + 1) * self._grid.spacing

        def weights(f: Array) -> Array:
            return (np.abs(f - lines[:, None]) < self._grid.spacing / 2).astype(float)

        factor, errors = self._factor(ring, lines.tolist(), weights, mapped)
        self._record(lines.tolist(), errors)
        return factor

    def _interpolated(self, bands: range, count: int, ring: Ring, mapped: Map) -> Factor | None:
        """None if it is not close enough."""
        low, high = self._span(bands)
        log_f = lobatto_nodes(math.log(low), math.log(high), count)
        knot_f, probes = np.exp(log_f).tolist(), probes_for(self._rows.coherence, low, high, count)
        factor, at_knots = self._factor(
            ring, knot_f, lambda f: lagrange_weights(log_f, np.log(f)), mapped
        )
        errors = self._errors(factor, probes, mapped)
        safety = _SAFETY if self._rows.coherence.is_smooth else _SAFETY_IF_ROUGH
        for f, error in errors.items():
            gap = bisect(knot_f, f)
            repair = max(at_knots.get(each, 0.0) for each in knot_f[gap - 1 : gap + 1])
            allowed = safety * self._tolerance
            if repair > self._tolerance:
                allowed += repair + min(repair, _SLACK)
            if not error <= allowed:
                return None
        self._record(knot_f, at_knots | errors)
        return factor

    def _factor(
        self, ring: Ring, knot_f: list[float], weights: Callable[[Array], Array], mapped: Map
    ) -> tuple[Factor, dict[float, float]]:
        """Also its errors at the repaired knots, and at the lowest, where the ring is tightest."""
        allowed = _OF_THE_RING * self._tolerance
        for known in self._wavenumbers(ring.wavenumbers):
            tiles, added = self._tiles(ring, known, knot_f, mapped)
            factor = RingFactor(ring, tiles, weights)
            measured = [f for f in knot_f if f == knot_f[0] or added[f].any()]
            errors = self._errors(factor, measured, mapped, added)
            if all(errors[f] <= allowed + 2 * added[f].max() for f in measured):
                break
        return factor, errors

    def _wavenumbers(self, count: int) -> list[Indices]:
        """Those to factorise at: first a few, if that may do, and then all."""
        some, every = some_wavenumbers(count), np.arange(count)
        may_do = self._rows.is_even and self._tolerance >= _FINEST_WITH_FEW
        return [some, every] if may_do and len(some) < 0.8 * count else [every]

    def _tiles(
        self, ring: Ring, known: Indices, knot_f: list[float], mapped: Map
    ) -> tuple[list[list[RingTile]], dict[float, Array]]:
        """Also the variance that each knot's repair adds to each row."""
        shape, dtype = (len(known), ring.rows, ring.rows), self._rows.dtype(self._dtype)

        def factorise(f: float) -> tuple[Array, Array]:
            factors = np.zeros(shape, dtype)
            return factors, ring.factorise(f, known, factors, self._target.incoherence(f))

        knots, added = zip(*mapped(factorise, knot_f), strict=True)
        self._diagnostics.count_factorisations(len(knot_f))
        negligible = _NEGLIGIBLE_SHARE_OF_TOLERANCE * self._tolerance
        return cut_up(knots, known, negligible, mapped), dict(zip(knot_f, added, strict=True))

    def _errors(
        self, factor: Factor, at: list[float], mapped: Map, added: dict[float, Array] | None = None
    ) -> dict[float, float]:
        def error(f: float) -> float:
            return self._target.error(
                f, factor.covariance(f), self._dtype, added[f] if added else None
            )

        return dict(zip(at, mapped(error, at), strict=True))

    def _record(self, knot_f: list[float], errors: dict[float, float]) -> None:
        within = [each for each in errors.values() if each <= self._tolerance]
        self._diagnostics.record_interpolation(knot_f, max(within, default=0.0))
        for f, error in errors.items():
            if error > self._tolerance:
                self._diagnostics.record_repair(f, error)
        # The plan tries only some rows of a large grid, and may have missed the worst.
        worst = max(errors, key=errors.__getitem__)
        if errors[worst] > self._tolerance:
            self._validity.refuse_if_far(errors[worst], worst, self._span(self._grid.bands)[0])
