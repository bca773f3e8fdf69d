"""The `points` section."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from windgen._util.arrays import Array, Indices
from windgen._util.text import suggestion
from windgen.models.parameters import Parameters, Problem
from windgen.models.registry import Unsuitable
from windgen.models.tabulated import reading_table
from windgen.models.values import Coordinate, Position, Text, Whole, read_number

MAX_POINTS = 1_000_000
_SHAPES = ("line", "grid", "xyz", "file")


class Line(Parameters):
    """Evenly spaced points on a straight line, both ends included."""

    start: Position = Field(description="The first point, [x, y, z] in m.")
    end: Position = Field(description="The last point, [x, y, z] in m.")
    count: Whole = Field(ge=1, le=MAX_POINTS, description="The number of points.")

    def conflicts(self) -> Iterator[Problem]:
        return _lone_point_conflicts(self.start, self.end, self.count)


class Axis(Parameters):
    """Evenly spaced coordinates, both ends included. A single one may be written as a number."""

    start: Coordinate = Field(description="The first coordinate, in m.")
    end: Coordinate = Field(description="The last coordinate, in m.")
    count: Whole = Field(ge=1, le=MAX_POINTS, description="The number of coordinates.")

    @classmethod
    def expand(cls, given: Any) -> Any:
        if isinstance(given, dict | list):
            return given
        return {"start": read_number(given), "end": read_number(given), "count": 1}

    def conflicts(self) -> Iterator[Problem]:
        return _lone_point_conflicts(self.start, self.end, self.count)

    def plain(self) -> Any:
        return self.start if self.count == 1 else super().plain()


def _lone_point_conflicts(start: Any, end: Any, count: int) -> Iterator[Problem]:
    if count == 1 and start != end:
        yield Problem(("count",), "one point cannot lie at both start and end; use 2 or more")


class PointGrid(Parameters):
    """Every combination of three axes: y varies fastest, then z, then x."""

    x: Axis = Field(description="A coordinate in m, or {start, end, count}.")
    y: Axis = Field(description="A coordinate in m, or {start, end, count}.")
    z: Axis = Field(description="A height in m, or {start, end, count}.")


class PointGroup(Parameters):
    """Points given in exactly one of four ways."""

    name: Text = Field("", description="The group's name.")
    line: Line | None = Field(None, description="Points on a straight line.")
    grid: PointGrid | None = Field(None, description="Points on a regular grid.")
    xyz: tuple[Position, ...] | None = Field(None, min_length=1, description="A list of [x, y, z].")
    names: tuple[Text, ...] | None = Field(None, description="A label for each point.")
    file: Text | None = Field(
        None,
        description="A table with the columns x, y, z and optionally name, relative to the config.",
    )

    @classmethod
    def _build(cls, given: Any, handler: Any, context: Any) -> Any:
        group = super()._build(given, handler, context)
        if group.file is None:
            return group
        with reading_table():
            table = context["read_table"](group.file, "xyz", ["name"])
            xyz = list(zip(*map(table.numbers, "xyz"), strict=True))
            names = table.texts("name") if "name" in table else group.names
            return cls.parse({"name": group.name, "xyz": xyz, "names": names})

    def conflicts(self) -> Iterator[Problem]:
        shapes = [shape for shape in _SHAPES if getattr(self, shape) is not None]
        if len(shapes) != 1:
            got = " and ".join(shapes) or "none"
            yield Problem((), f"needs exactly one of {', '.join(_SHAPES)}; got {got}")
        elif self.names is not None and self.file is None and len(self.names) != self.count:
            message = f"needs one label for each of {self.count} points, got {len(self.names)}"
            yield Problem(("names",), message)

    @property
    def count(self) -> int:
        if self.grid:
            return self.grid.x.count * self.grid.y.count * self.grid.z.count
        return self.line.count if self.line else len(self.xyz or ())

    def positions(self) -> Array:
        if self.line:
            return np.linspace(self.line.start, self.line.end, self.line.count)
        if self.grid:
            axes = (self.grid.x, self.grid.z, self.grid.y)
            x, z, y = np.meshgrid(
                *(np.linspace(a.start, a.end, a.count) for a in axes), indexing="ij"
            )
            return np.column_stack([x.ravel(), y.ravel(), z.ravel()])
        return np.array(self.xyz, float)


@dataclass(frozen=True)
class Points:
    """All groups' points, in order."""

    positions: Array
    groups: list[str]
    names: list[str]

    def nearest(self, position: Sequence[float]) -> int:
        return int(np.abs(self.positions - position).max(axis=1).argmin())

    @classmethod
    def of(cls, groups: Sequence[PointGroup]) -> "Points":
        return cls(
            np.concatenate([group.positions() for group in groups]),
            [group.name for group in groups for _ in range(group.count)],
            [name for group in groups for name in group.names or [""] * group.count],
        )


def points_named(name: str, groups: Sequence[PointGroup]) -> Indices:
    """The indices of the points in all the groups that have this name."""
    counts = np.array([each.count for each in groups], int)
    has_name = np.repeat([each.name == name for each in groups], counts)
    if not has_name.any():
        names = [each.name for each in groups if each.name]
        advice = f", or {suggestion(name, names)}" if names else ""
        raise Unsuitable(
            "", f'no points are named "{name}"; simulate with `name: {name}` under points{advice}'
        )
    return np.flatnonzero(has_name)
