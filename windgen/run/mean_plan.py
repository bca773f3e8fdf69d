"""The varying mean wind of one case, at its points and steps."""

from collections.abc import Mapping
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, overlap, pieces, pieces_within
from windgen.storage.field_file import MEAN_CHUNK
from windgen.synthesis.grid import Grid
from windgen.synthesis.resources import workers
from windgen.wind.varying_mean import VaryingMean

_TILE = MEAN_CHUNK[0], 4 * MEAN_CHUNK[1]
_MOST_THREADS = 4
_BYTES_PER_VALUE = 270
_SURVEYED_STEPS = 1000
_SURVEYED_AT_ONCE = 50_000
_NEAR_THE_PEAK = 0.9

Tile = tuple[slice, slice]


class MeanSurvey(NamedTuple):
    """Over up to a thousand even steps."""

    squared_factors: Array
    """Each point's mean over time of the squared speed factor."""
    lowest: float
    highest: float
    """Of the speed at any point."""
    strongest_factor: float
    """The speed factor where and when the speed is highest."""
    strongest_turn: float
    """The largest turn, in degrees either way, while the speed is near its highest."""


class MeanPlan:
    def __init__(self, wind: VaryingMean, positions: Array, grid: Grid) -> None:
        self.wind = wind
        self._positions, self._grid = positions, grid
        self.scales_gusts = "speed_factor" in wind.form.varying
        self.scales_each_point = "speed_factor" in wind.local_parts
        """Whether that factor differs between points, as in a downburst."""
        self.in_time: dict[str, Array] = {}
        """The parts that are the same at all points."""
        if wind.form.varying.keys() - wind.local_parts:
            first = wind.at_points(positions[:1], self._time(slice(None))).varying
            self.in_time = {name: part for name, part in first.items() if part.ndim == 1}

    def _time(self, steps: slice) -> Array:
        return np.arange(*steps.indices(self._grid.steps)) * self._grid.dt

    def parts(self, points: slice | Indices, steps: slice = slice(None)) -> dict[str, Array]:
        return self.wind.at_points(self._positions[points], self._time(steps)).varying

    def speed_factor(self, points: Indices) -> Array:
        """Shaped (point, time), or (time) if it is the same at all points."""
        if self.scales_each_point:
            return self.parts(points)["speed_factor"]
        return self.in_time.get("speed_factor", np.ones(self._grid.steps))

    def tiles(self, span: tuple[float, float] = (-np.inf, np.inf)) -> list[Tile]:
        """Runs of points and steps that cover a span of time, and fit the file's chunks."""
        steps = range(self._grid.steps)
        first, last = np.clip(np.array(span) / self._grid.dt, 0, len(steps))
        runs = [overlap(run, range(int(first), int(last) + 1)) for run in pieces(steps, _TILE[1])]
        rows = pieces(range(len(self._positions)), _TILE[0])
        return [(as_slice(own), as_slice(run)) for own, run in product(rows, runs) if run]

    def memory(self, threads: int) -> int:
        """About what `fill` takes, and the process then keeps."""
        values = min(len(self._positions), _TILE[0]) * min(self._grid.steps, _TILE[1])
        return (
            _BYTES_PER_VALUE * values * min(threads, _MOST_THREADS) if self.wind.local_parts else 0
        )

    def fill(self, arrays: Mapping[str, Any], threads: int) -> None:
        """Writes the parts shaped (point, time) into arrays that hold zeros."""
        if names := self.wind.local_parts:
            tiles = self.tiles(self.wind.span())
            with workers(min(threads, _MOST_THREADS), 1) as pool:
                found = pool.map(lambda tile: self.parts(*tile), tiles)
                for tile, parts in zip(tiles, found, strict=True):
                    for name in names:
                        if parts[name].any():
                            arrays[name][tile] = parts[name].astype(arrays[name].dtype)

    @cached_property
    def survey(self) -> MeanSurvey:
        stride = -(-self._grid.steps // _SURVEYED_STEPS)
        time, rows = self._time(slice(stride // 2, None, stride)), []
        for run in pieces_within(range(len(self._positions)), _SURVEYED_AT_ONCE, len(time)):
            steady = self.wind.steady(self._positions[as_slice(run)])
            change = self.wind.at(steady, time)
            speed, factor, turn, _ = np.broadcast_arrays(
                change.speed(steady.speed),
                change.speed_factor,
                np.abs((change.added_angle + 180) % 360 - 180),
                time,
            )
            highest = speed.max(axis=1, keepdims=True)
            rows.append(
                [
                    np.vecdot(factor, factor) / len(time),
                    speed.min(axis=1),
                    highest[:, 0],
                    factor[np.arange(len(run)), speed.argmax(axis=1)],
                    turn.max(axis=1, where=speed >= _NEAR_THE_PEAK * highest, initial=0),
                ]
            )
        squares, lowest, highest, factor, turn = np.hstack(rows)
        return MeanSurvey(
            squares,
            float(lowest.min()),
            float(highest.max()),
            float(factor[highest.argmax()]),
            float(turn.max(where=highest >= _NEAR_THE_PEAK * highest.max(), initial=0)),
        )
