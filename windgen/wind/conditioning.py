"""Matches records to a target's channels, and kriges their residuals onto the others."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen.synthesis.aliasing import spread_in_time
from windgen.synthesis.grid import Grid
from windgen.synthesis.kriging import Kriging, kriging_bytes
from windgen.synthesis.process import Block, Channels, GroupCoherence
from windgen.synthesis.transform import Harmonics
from windgen.wind.target import WindTarget

_VALUES_AT_ONCE = 500_000


class MeasuredPoint(NamedTuple):
    point: int
    speeds: Mapping[str, Sequence[float] | Array]
    f_up: float | None
    """Above this frequency the record says nothing of other points."""
    stride: int = 1
    """The steps from one of its samples to the next."""
    keeps_mean: bool = False


class _MeasuredSet(NamedTuple):
    """Components that share a coherence, and have records at the same rows."""

    members: list[Channels]
    coherence: GroupCoherence | None
    rows: Indices
    f_ups: Array


class Conditioning:
    def __init__(self, measured: Iterable[MeasuredPoint], target: WindTarget, grid: Grid) -> None:
        self._grid = grid
        self._target = target
        self.records: dict[int, Array] = {}
        """The fluctuation that each measured channel must have; nan where it is free."""
        self.f_ups: dict[int, float] = {}
        self._strides: dict[int, int] = {}
        layout = target.layout
        for point, components, f_up, stride, keeps_mean in measured:
            for name, speeds in components.items():
                if name in target.components:
                    channel = target.channel(name, point)
                    own = layout.speed[layout.place_of[point]] if name == "u" else 0
                    self.records[channel] = record = np.full(grid.steps, np.nan)
                    record[::stride] = np.array(speeds) - (own if keeps_mean else np.mean(speeds))
                    self.f_ups[channel], self._strides[channel] = f_up or np.inf, stride

    @property
    def memory(self) -> int:
        steps = self._grid.steps
        work = max(kriging_bytes(own.coherence, len(own.rows), steps) for own in self._sets)
        given = sum(steps // stride for stride in self._strides.values())
        # The records are also held as lists, and as text for the config's digest.
        return work + 50 * _VALUES_AT_ONCE + 30 * steps * len(self.records) + 120 * given

    @cached_property
    def _sets(self) -> list[_MeasuredSet]:
        found = []
        for group in self._target.groups:
            alike = defaultdict(list)
            for member in group.members:
                rows = np.flatnonzero(np.isin(member.indices, [*self.records])).tolist()
                f_ups = (self.f_ups[channel] for channel in member.indices[rows])
                alike[tuple(rows), tuple(f_ups)].append(member)
            for (own, tops), members in alike.items():
                if own:
                    found.append(
                        _MeasuredSet(members, group.coherence, np.array(own), np.array(tops))
                    )
        return found

    def _known(self, own: _MeasuredSet, member: Channels, residuals: dict[int, Array]) -> Array:
        """A member's residuals at every step."""
        measured = member.indices[own.rows]
        known = np.array([residuals[channel] for channel in measured])
        strides = np.array([self._strides[channel] for channel in measured])
        for stride in set(strides.tolist()) - {1}:
            some = strides == stride
            means = np.array([[np.nanmean(self.records[channel])] for channel in measured[some]])
            samples = known[some, ::stride] - means
            known[some] = means + spread_in_time(
                samples, stride, member, own.coherence, own.rows[some], self._grid
            )
        return known

    def corrections(
        self, residuals: dict[int, Array], wanted: set[int] | None = None
    ) -> Iterator[Block]:
        """Kriging correction at the `wanted` channels (or all), from the records less a field."""
        for own in self._sets:
            members = [
                m
                for m in own.members
                if wanted is None or not wanted.isdisjoint(m.indices.tolist())
            ]
            known = [self._known(own, member, residuals) for member in members]
            if own.coherence is None:
                yield from (
                    Block(m.indices[own.rows], 0, k) for m, k in zip(members, known, strict=True)
                )
            elif members:
                yield from self._kriged(own._replace(members=members), known, wanted)

    def _kriged(
        self, own: _MeasuredSet, known: list[Array], wanted: set[int] | None
    ) -> Iterator[Block]:
        members, coherence, rows, f_ups = own
        assert coherence
        harmonics = Harmonics(np.vstack(known), self._grid.dt, self._grid.holds_whole_periods)
        residuals = harmonics.coefficients.reshape(len(members), len(rows), -1)
        kriging = Kriging.kind(coherence)(members, coherence, rows, f_ups, harmonics.f, residuals)
        runs = pieces_within(range(len(members[0])), _VALUES_AT_ONCE, residuals[:, 0].size)
        if wanted is not None:
            is_wanted = np.isin([each.indices for each in members], [*wanted]).any(axis=0)
            runs = [range(row, row + 1) for row in np.flatnonzero(is_wanted)]
        for run in runs:
            is_here = (rows >= run.start) & (rows < run.stop)
            for member, lines, exact in zip(members, kriging.at(run), known, strict=True):
                values = harmonics.records(lines)
                values[rows[is_here] - run.start] = exact[is_here]
                yield Block(member.indices[as_slice(run)], 0, values)
