"""The fit of the `turbine` section to a field's points."""

from collections.abc import Sequence
from dataclasses import dataclass

from windgen._util.arrays import Indices
from windgen.models.flow import Flow
from windgen.models.parameters import Problem, Problems
from windgen.structures.turbine.section import Turbine
from windgen.structures.turbine.site import TurbineSite
from windgen.wind.points import PointGroup, Points, points_named


@dataclass(frozen=True)
class PlacedTurbine:
    turbine: Turbine
    site: TurbineSite
    rotor_points: Indices
    tower_points: Indices


def fit_turbine(
    turbine: Turbine, groups: Sequence[PointGroup], flow: Flow, components: Sequence[str]
) -> PlacedTurbine:
    """Raises `Problems` with whatever the field lacks."""
    problems, points = [], []
    if "u" not in components:
        message = "needs u, which the field lacks; simulate it with turbulence.u"
        problems.append(Problem((), message))
    for key, part in (("rotor", turbine.rotor), ("tower", turbine.tower)):
        try:
            points.append(points_named(part.group, groups))
        except Problems as error:
            problems += [problem.under(key, "group") for problem in error.problems]
    if problems:
        raise Problems(problems)
    positions = Points.of(groups).positions
    site = TurbineSite(turbine, flow, *(positions[each] for each in points))
    return PlacedTurbine(turbine, site, *points)
