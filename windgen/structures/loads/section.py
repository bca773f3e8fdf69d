"""The `loads` section, and its fit to a field's points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from windgen._util.arrays import Array, Indices
from windgen.models.flow import wind_axes
from windgen.models.parameters import Parameters, Problem, Problems
from windgen.models.registry import Unsuitable
from windgen.models.values import Number, Text
from windgen.structures.loads.cross_sections import Sections, resolve
from windgen.structures.loads.members import Members, parallel, through
from windgen.structures.loads.morison import Morison
from windgen.structures.loads.wind_loads import Load, WindLoad
from windgen.waves.sea import Waves
from windgen.wind.points import PointGroup, points_named


class Loads(Parameters):
    """What `windgen loads` works out."""

    air_density: Number = Field(1.225, ge=0.01, le=10, description="In kg/m^3.")
    water_density: Number = Field(1025.0, ge=100, le=1e4, description="In kg/m^3.")
    groups: dict[Text, Load] = Field(
        min_length=1, description="A load model under the name of each group of points."
    )

    def conflicts(self) -> Iterator[Problem]:
        for name in self.groups:
            if "/" in name or name in ("", ".", "time"):
                message = 'cannot name a part of an HDF5 file; avoid "/", "." and "time"'
                yield Problem(("groups", name), message)


@dataclass(frozen=True)
class MeanWind:
    """At every point of a field."""

    speed: Array
    flow_angle: Array
    inclination: Array
    components: Sequence[str]

    @classmethod
    def none(cls) -> "MeanWind":
        return cls(np.empty(0), np.empty(0), np.empty(0), ())


@dataclass(frozen=True)
class LoadedGroup:
    model: WindLoad
    points: Indices
    sections: Sections
    components: list[str]


def fit_loads(
    loads: Loads, groups: Sequence[PointGroup], wind: MeanWind, waves: Waves | None
) -> dict[str, LoadedGroup]:
    """The groups that the wind loads. Raises `Problems` with whatever the field lacks."""
    fitted, problems = {}, []
    for name, model in loads.groups.items():
        try:
            if isinstance(model, WindLoad):
                fitted[name] = _fit(name, model, groups, wind)
            elif isinstance(model, Morison):
                _check_pile(model, waves)
        except Problems as error:
            problems += [problem.under("groups", name) for problem in error.problems]
    if problems:
        raise Problems(problems)
    return fitted


def _check_pile(pile: Morison, waves: Waves | None) -> None:
    if waves is None:
        raise Unsuitable("", "needs waves, which the field lacks; simulate it with a waves section")
    if pile.gauge >= len(waves.gauges):
        message = (
            f"is an index from 0 to {len(waves.gauges) - 1} into waves.gauges; got {pile.gauge}"
        )
        raise Unsuitable("gauge", message)
    if min(pile.levels, default=0) < -waves.depth:
        raise Unsuitable("levels", f"must not lie below the sea bed at {-waves.depth:g} m")


def _fit(name: str, model: WindLoad, groups: Sequence[PointGroup], wind: MeanWind) -> LoadedGroup:
    points = points_named(name, groups)
    members = Members.joined([_members(each, model) for each in groups if each.name == name])
    if len(model.width) == 2 and len(points) != 2:
        width = np.interp(members.shares, [0, 1], model.width)
    else:
        width = _for_each("width", model.width, len(points))
    length = _for_each("length", model.length, len(points)) if model.length else members.lengths
    if not length.all():
        message = "missing; add it, since a point has no neighbour along the axis"
        raise Unsuitable("length", message)
    axes = wind_axes(wind.flow_angle[points], wind.inclination[points])
    sections = resolve(members.axes, width, length, wind.speed[points], axes)
    needed = [each for each in model.components(sections) if each not in model.neglect]
    if missing := [each for each in needed if each not in wind.components]:
        remedy = "" if "u" in missing else f", or write neglect: [{', '.join(missing)}] here"
        raise Unsuitable(
            "",
            f"needs {' and '.join(missing)}, which the field lacks; simulate it with "
            f"turbulence.{' and turbulence.'.join(missing)}{remedy}",
        )
    return LoadedGroup(model, points, sections, needed)


def _members(group: PointGroup, model: WindLoad) -> Members:
    is_upright = group.grid is not None and group.grid.z.count > 1
    axis = model.axis or ((0.0, 0.0, 1.0) if is_upright else None)
    return parallel(group.positions(), axis) if axis else through(group.positions())


def _for_each(key: str, values: tuple[float, ...], count: int) -> Array:
    if len(values) not in (1, count):
        raise Unsuitable(
            key, f"needs one value, or one for each of {count} points; got {len(values)}"
        )
    return np.broadcast_to(values, count)
