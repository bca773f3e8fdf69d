"""Vecchia factors for the method `sparse`, one for each panel of frequencies.

The plain factor serves wherever L L* is measured to be close to C. Elsewhere the panel gets the
repaired one, which costs several times as much.
"""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array
from windgen._util.ranges import as_slice, cut_near, log_pieces, pieces_within
from windgen.synthesis.accuracy import Errors, excess, worst
from windgen.synthesis.chebyshev import lagrange_weights, lobatto_nodes
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.factors.audit import FactorAudit
from windgen.synthesis.factors.base import Factor, FactorSource, Footprint
from windgen.synthesis.factors.coarse import CoarseChannels
from windgen.synthesis.factors.neighbours import Graph, build_graph
from windgen.synthesis.factors.panel import Knot
from windgen.synthesis.factors.regression import Regressions
from windgen.synthesis.factors.repaired_vecchia import RepairedVecchiaFactor
from windgen.synthesis.factors.vecchia import VecchiaFactor
from windgen.synthesis.matrices import factor_type
from windgen.synthesis.process import Group, Setup
from windgen.synthesis.resources import Workers

_PANEL_RATIO = 12
_KNOT_COUNTS = range(3, 10)
# A repaired factor has so many knots for each unit of ln f, within these bounds.
_KNOTS_PER_LOG = 4
_KNOTS_IF_REPAIRED = 4, 7
_NARROWEST_PANEL = 2.0
_ROUGHNESS = 0.03
_TRIAL_CHANNELS = 120
_ENTRIES_AT_ONCE = 150_000
# Where a factor is measured, as shares of its panel in log f.
_PROBES = np.array([0.1, 0.6])
# A plain factor may be off by these. The points' limit is halved, as few of them are looked at.
_MOST_COHERENCE_ERROR = 0.05
_MOST_POINT_ERROR = 0.01
# The share of the channels that a repaired factor treats densely, and the range of their count.
_COARSE_SHARE = 0.1
_COARSE_COUNT = 400, 1000


class Trial(NamedTuple):
    """The errors measured for one factor."""

    is_repaired: bool
    coherence_error: float
    errors: Errors


class SparseSource(FactorSource):
    def __init__(self, group: Group, setup: Setup, diagnostics: Diagnostics) -> None:
        super().__init__(group, setup, diagnostics)
        assert setup.neighbours
        coherence, self._neighbours = self._coherence, setup.neighbours
        self._audit = FactorAudit(group, setup.grid)
        self._dtype = factor_type(coherence, setup.dtype)
        self._copies = coherence.size // len(coherence.positions)
        entries = coherence.size * (min(setup.neighbours, coherence.size) + 1) * self._copies
        knot_bytes = entries * self._dtype.itemsize
        self.footprint = Footprint(
            shared=entries * 56 + 10 * knot_bytes + 40 * 10**6,
            per_worker=100 * _ENTRIES_AT_ONCE + 1100 * coherence.size,
            to_keep=8 * len(log_pieces(self._grid.bands, _PANEL_RATIO)) * knot_bytes,
        )

    @cached_property
    def graph(self) -> Graph:
        return build_graph(self._coherence.coordinates, self._neighbours, self._copies)

    @cached_property
    def _coarse(self) -> CoarseChannels:
        count = int(np.clip(_COARSE_SHARE * self._coherence.size, *_COARSE_COUNT))
        channels = self.graph.coarse_to_fine[: count - count % self._copies]
        return CoarseChannels(self._coherence, channels, self._diagnostics)

    def release(self) -> None:
        if not self.keep:
            for name in ("graph", "_coarse"):
                self.__dict__.pop(name, None)

    def work_out(self, workers: Workers) -> Iterator[tuple[range, Factor]]:
        # Steps that grow take in the few coarse points as well as the many fine ones.
        counts = np.geomspace(1, self._coherence.size, _TRIAL_CHANNELS).astype(np.intp)
        trial = Regressions(self._coherence, self.graph, np.unique(counts) - 1)
        for panel in log_pieces(self._grid.bands, _PANEL_RATIO):
            ends = self._ends(panel)
            if self._needs_repair(math.exp(sum(ends) / 2)):
                yield panel, self._recorded(_repaired_knots(*ends), True, workers)
                continue
            for bands, log_f in self._knots(panel, trial):
                yield bands, self._recorded(log_f, False, workers)

    def _needs_repair(self, f: float) -> bool:
        """Whether C is so far from valid that the plain factor is not worth trying."""
        return not self._coherence.always_valid and self._coarse.is_far_from_valid(f)

    def _ends(self, bands: range) -> tuple[float, float]:
        """The log of the lowest and the highest frequency of these bands."""
        low, high = np.log(np.array([bands.start + 1, bands.stop]) * self._grid.spacing)
        return low, max(high, low + 1e-3)

    def _knots(self, bands: range, trial: Regressions) -> Iterator[tuple[range, Array]]:
        """The fewest knots that meet the tolerance on some channels; or else halves the panel."""
        low, high = self._ends(bands)
        if len(bands) <= 2:
            yield bands, lobatto_nodes(low, high, 2)
            return
        for count in _KNOT_COUNTS:
            nodes = lobatto_nodes(low, high, 2 * count - 1)
            knots = np.stack([trial.weights(f) for f in np.exp(nodes[::2])], axis=1)
            between = zip(
                np.exp(nodes[1::2]), lagrange_weights(nodes[::2], nodes[1::2]).T, strict=True
            )
            misfits = np.max([trial.misfit(f, each @ knots) for f, each in between], axis=0)
            # Where the coherence is not valid, the weights are rough and only approximate anyway.
            if (misfits <= self._setup.tolerance + _ROUGHNESS * trial.is_ridged).all():
                break
        else:
            if high - low > math.log(_NARROWEST_PANEL):
                for half in cut_near(bands, math.sqrt((bands.start + 1) * bands.stop)):
                    yield from self._knots(half, trial)
                return
        yield bands, nodes[::2]

    def _recorded(self, log_f: Array, needs_repair: bool, workers: Workers) -> VecchiaFactor:
        factor, trial = self._accurate_factor(log_f, needs_repair, workers)
        self._diagnostics.count_factorisations(len(log_f))
        self._diagnostics.record_approximation(trial.coherence_error)
        self._diagnostics.record_interpolation(np.exp(log_f).tolist(), 0.0)
        return factor

    def trial(self, f: float, workers: Workers) -> Trial:
        return self._accurate_factor(np.log([f]), self._needs_repair(f), workers)[1]

    def _accurate_factor(
        self, log_f: Array, needs_repair: bool, workers: Workers
    ) -> tuple[VecchiaFactor, Trial]:
        """The plain factor if that is close enough, or else the repaired one."""
        probes = np.unique(np.exp(log_f[0] + (log_f[-1] - log_f[0]) * _PROBES))
        factor = self._repaired(log_f, workers) if needs_repair else self._plain(log_f, workers)
        measured = list(workers.among_ranks(partial(self._errors, factor), probes))
        of_coherence, of_points, of_variances = zip(*measured, strict=True)
        is_close = (
            max(of_coherence) <= _MOST_COHERENCE_ERROR
            and max(of_points) <= _MOST_POINT_ERROR
            and excess(worst(*of_variances)) <= 1
        )
        if is_close or needs_repair:
            return factor, Trial(needs_repair, max(of_coherence), worst(*of_variances))
        del factor
        if len(log_f) > _KNOTS_IF_REPAIRED[0]:
            log_f = _repaired_knots(log_f[0], log_f[-1])
        return self._accurate_factor(log_f, True, workers)

    def _errors(self, factor: VecchiaFactor, f: float) -> tuple[float, float, Errors]:
        covariance = factor.covariance(f)
        largest = self._audit.largest_errors(f, covariance, self.graph.channels)
        return *largest, self._audit.errors_at(f, covariance)

    def _runs(self) -> list[range]:
        """Of channels whose regressions are worked out at once."""
        size, width = len(self.graph.channels), self.graph.neighbours.shape[1] + 1
        return pieces_within(range(size), _ENTRIES_AT_ONCE, width**2)

    def _empty_weights(self, knots: int) -> Array:
        size, neighbours = self.graph.neighbours.shape
        return np.empty((size, knots, neighbours + 1), self._dtype)

    def _plain(self, log_f: Array, workers: Workers) -> VecchiaFactor:
        def regress(run: range) -> Array:
            regressions = Regressions(self._coherence, self.graph, np.array(run))
            return _without_denormals(regressions.at_knots(np.exp(log_f), self._setup.dtype))

        weights, runs = self._empty_weights(len(log_f)), self._runs()
        for run, own in zip(runs, workers.among_ranks(regress, runs), strict=True):
            weights[as_slice(run)] = own
        return VecchiaFactor(self.graph, log_f, weights)

    def _repaired(self, log_f: Array, workers: Workers) -> VecchiaFactor:
        weights, coarse, knots = self._empty_weights(len(log_f)), self._coarse, []

        def regress(f: float) -> tuple[Array, Knot]:
            lift, own = coarse.lift(f, self._dtype), self._empty_weights(1)[:, 0]
            for run in self._runs():
                regressions = Regressions(self._coherence, self.graph, np.array(run))
                own[as_slice(run)] = _without_denormals(regressions.repaired_weights(f, lift))
            return own, coarse.knot(f, self._dtype)

        for index, (own, knot) in enumerate(workers.among_ranks(regress, map(math.exp, log_f))):
            weights[:, index] = own
            knots.append(knot)
        return RepairedVecchiaFactor(self.graph, log_f, weights, coarse.channels, knots, workers)


def _repaired_knots(low: float, high: float) -> Array:
    count = np.clip(math.ceil(_KNOTS_PER_LOG * (high - low)), *_KNOTS_IF_REPAIRED)
    return lobatto_nodes(low, high, int(count))


def _without_denormals(weights: Array) -> Array:
    """Products with denormal numbers are very slow."""
    return weights * (np.abs(weights) > 1e-9)
