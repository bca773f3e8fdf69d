"""Matches records to a target's channels, and kriges their residuals onto the others."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array
from windgen._util.ranges import as_slice, pieces_within
from windgen.synthesis.aliasing import spread_in_time
from windgen.synthesis.grid import Grid
from windgen.synthesis.kriging import Kriging
from windgen.synthesis.process import Block, Channels, GroupCoherence
from windgen.synthesis.transform import Harmonics
from windgen.wind.target import WindTarget

_VALUES_AT_ONCE = 500_000


class MeasuredPoint(NamedTuple):
    point: int
    speeds: Mapping[str, Sequence[float]]
    f_up: float | None
    """Above this frequency the record says nothing of other points."""
    stride: int = 1
    """It fixes only every so many steps."""
    keeps_mean: bool = False


class Conditioning:
    def __init__(self, measured: Iterable[MeasuredPoint], target: WindTarget, grid: Grid) -> None:
        self._grid = grid
        self._target = target
        self.records: dict[int, Array] = {}
        """The fluctuation that each measured channel must have."""
        self.f_ups: dict[int, float] = {}
        self._strides: dict[int, int] = {}
        layout = target.layout
        for point, components, f_up, stride, keeps_mean in measured:
            for name, speeds in components.items():
                if name in target.components:
                    channel = target.channel(name, point)
                    own = layout.speed[layout.place_of[point]] if name == "u" else 0
                    mean = own if keeps_mean else np.mean(speeds[::stride])
                    self.records[channel] = np.array(speeds) - mean
                    self.f_ups[channel], self._strides[channel] = f_up or np.inf, stride

    @property
    def fixed(self) -> dict[int, Array]:
        """The records, with nan at the steps that they leave free."""
        steps = np.arange(self._grid.steps)
        return {c: np.where(steps % n, np.nan, self.records[c]) for c, n in self._strides.items()}

    @property
    def memory(self) -> int:
        most = max(len(measured) for *_, measured in self._members)
        lines, samples = self._grid.steps * most, self._grid.steps * len(self.records)
        # The records are also held as lists, and as text for the config's digest.
        return 48 * lines * most + 50 * max(_VALUES_AT_ONCE, lines) + 150 * samples

    @cached_property
    def _members(self) -> list[tuple[Channels, GroupCoherence | None, list[int]]]:
        return [
            (member, group.coherence, measured)
            for group in self._target.groups
            for member in group.members
            if (measured := sorted(set(self.records).intersection(member.indices.tolist())))
        ]

    def corrections(
        self, residuals: dict[int, Array], wanted: set[int] | None = None
    ) -> Iterator[Block]:
        """Kriging correction at the `wanted` channels (or all), from the measured residuals."""
        grid = self._grid
        for member, coherence, measured in self._members:
            known = np.array([residuals[channel] for channel in measured])
            rows = np.searchsorted(member.indices, measured)
            strides = np.array([self._strides[channel] for channel in measured])
            for stride in set(strides.tolist()) - {1}:
                own = strides == stride
                known[own] = spread_in_time(
                    known[own],
                    stride,
                    member,
                    coherence,
                    rows[own],
                    grid.dt,
                    grid.holds_whole_periods,
                )
            if coherence is None:
                yield Block(np.array(measured), 0, known)
                continue
            harmonics = Harmonics(known, grid.dt, grid.holds_whole_periods)
            f_ups = np.array([self.f_ups[channel] for channel in measured])
            kriging = Kriging(member, coherence, rows, f_ups, harmonics.f)
            runs = pieces_within(range(len(member)), _VALUES_AT_ONCE, harmonics.coefficients.size)
            if wanted is not None:
                wanted_rows = np.flatnonzero(np.isin(member.indices, [*wanted]))
                runs = [range(row, row + 1) for row in wanted_rows]
            for run in runs:
                values = harmonics.records(kriging.spread(harmonics.coefficients, run))
                is_here = (rows >= run.start) & (rows < run.stop)
                values[rows[is_here] - run.start] = known[is_here]
                yield Block(member.indices[as_slice(run)], 0, values)
