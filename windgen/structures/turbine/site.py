"""Where a turbine's turning blades and its tower lie among a field's points."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from windgen._util.arrays import Array, Indices, rotated
from windgen.models.events import SteadyWind
from windgen.models.flow import Flow, Pairs
from windgen.models.parameters import Problem, Problems
from windgen.models.registry import Unsuitable
from windgen.structures.turbine.interpolation import CellWeights
from windgen.structures.turbine.section import Turbine
from windgen.wind.points import PointGroup, Points, points_named

# As shares of the radius. A ring of eight points at the tips covers 0.92 of it.
_LEAST_COVER = 0.9
_MOST_OUT_OF_PLANE = 0.25


class TurbineSite:
    """Making one checks that the points cover the turbine and that the profile reaches it."""

    def __init__(self, turbine: Turbine, flow: Flow, rotor: Array, tower: Array) -> None:
        """`rotor` and `tower` are the positions of each group's points."""
        self._turbine = turbine
        self._flow = flow
        self._hub = np.array([turbine.tower.x, turbine.tower.y, turbine.tower.height])
        self._heading = float(flow.angle_at(self._hub[2:])[0])
        self._in_plane = self._projected(rotor)
        self._reach = self._covered_radius()
        self._tower_heights = self._checked_heights(tower)
        self.mean_speed(np.array([0, self._hub[2] + turbine.radius]))

    def _projected(self, positions: Array) -> Array:
        """Metres to the left of the hub and above it."""
        x, y, up = (positions - self._hub).T
        downwind, left = rotated(x, y, -self._heading)
        radius = self._turbine.radius
        offsets = np.abs(downwind)[np.hypot(left, up) <= 1.5 * radius]
        if offsets.max(initial=0) > _MOST_OUT_OF_PLANE * radius:
            raise Unsuitable(
                "rotor.group",
                f"has a point {offsets.max():.3g} m from the rotor's plane; simulate its points in "
                f"a plane through the hub that faces the wind (flow angle {self._heading:g})",
            )
        return np.column_stack([left, up])

    def _covered_radius(self) -> float:
        from scipy.spatial import ConvexHull, QhullError

        try:
            reach = max(0.0, -ConvexHull(self._in_plane).equations[:, 2].max())
        except QhullError:
            reach = 0.0
        radius, height = self._turbine.radius, self._hub[2]
        if reach < _LEAST_COVER * radius:
            raise Unsuitable(
                "rotor.group",
                f"covers {reach:.3g} m round the hub, and the blades reach {radius:g} m; simulate "
                f"points {radius:g} m to each side, from z = {height - radius:g} to "
                f"{height + radius:g} m",
            )
        return reach * (1 - 1e-9)

    def _checked_heights(self, positions: Array) -> Array:
        height, z = self._hub[2], positions[:, 2]
        distance = np.linalg.norm((positions - self._hub)[:, :2], axis=1).max()
        if distance > 0.1 * height or z.min() > 0.5 * height or z.max() < 0.75 * height:
            raise Unsuitable(
                "tower.group",
                f"spans z = {z.min():g} to {z.max():g} m, up to {distance:.3g} m from the tower; "
                f"simulate points at x = {self._hub[0]:g}, y = {self._hub[1]:g}, from z = "
                f"{height / 4:g} m or lower to {height:g} m",
            )
        return z

    def with_rotor_grid(self, count: int) -> "TurbineSite":
        """With count x count points on the square round the swept disc."""
        other, radius = copy(self), self._turbine.radius
        side = np.linspace(-radius, radius, count)
        other._in_plane = np.column_stack([side.repeat(count), np.tile(side, count)])
        other._reach = other._covered_radius()
        return other

    def with_tower_line(self, count: int) -> "TurbineSite":
        """With `count` points spaced evenly up the tower, the first one step above the ground."""
        other = copy(self)
        other._tower_heights = self._hub[2] * np.arange(1, count + 1) / count
        return other

    @property
    def rotor_places(self) -> Array:
        """Its points, in metres to the left of the hub, and above the ground."""
        return self._in_plane + np.array([0, self._hub[2]])

    @property
    def tower_places(self) -> Array:
        return np.column_stack([np.zeros_like(self._tower_heights), self._tower_heights])

    def pairs(self, places: Array) -> Pairs:
        """All pairs of these places in the rotor's plane."""
        left, z = places.T
        dy, dz = left[:, None] - left, z[:, None] - z
        above = np.maximum(z, self._lowest)
        speed = np.maximum(self.mean_speed(z), 1e-3)
        heights, speeds = (above[:, None], above), (speed[:, None], speed)
        return Pairs(np.zeros_like(dy), dy, dz, heights, speeds, self._flow)

    def on_blades(self, radii: Array, time: Array) -> tuple[CellWeights, SteadyWind]:
        """The weights at every node of each blade, and the wind there, shaped (place, time)."""
        rotor = self._turbine.rotor
        starts = 2 * np.pi * np.arange(rotor.blades) / rotor.blades
        angles = starts[:, None] + rotor.angular_speed * time
        weighting, heights = self.at_angles(radii, angles)
        left = (-radii[:, None] * np.sin(angles[:, None])).reshape(heights.shape)
        return weighting, self.steady_wind(left, heights)

    def at_angles(self, radii: Array, angles: Array) -> tuple[CellWeights, Array]:
        """Weights and heights, for azimuths shaped (blade, time)."""
        from scipy.spatial import Delaunay

        angles = angles[:, None]
        heights = (self._hub[2] + radii[:, None] * np.cos(angles)).reshape(-1, angles.shape[-1])
        within = np.minimum(radii, self._reach)[:, None]
        places = np.stack([-within * np.sin(angles), within * np.cos(angles)], axis=-1)
        places = places.reshape(*heights.shape, 2)
        mesh = Delaunay(self._in_plane)
        cell = mesh.find_simplex(places, tol=1e-9)
        transform = mesh.transform.transpose(1, 2, 0)
        left, up = (places[..., axis] - transform[2, axis].take(cell) for axis in (0, 1))
        a, b = (row[0].take(cell) * left + row[1].take(cell) * up for row in transform[:2])
        return CellWeights(mesh.simplices, cell, np.array([a, b, 1 - a - b])), heights

    def on_tower(self, heights: Array) -> CellWeights:
        """Beyond the ends of the points, the nearest one's gusts apply."""
        levels, points = np.unique(self._tower_heights, return_index=True)
        position = np.interp(heights, levels, np.arange(len(levels)))[:, None]
        cell = np.minimum(position.astype(int), len(levels) - 2)
        cells = np.column_stack([points[:-1], points[1:]])
        return CellWeights(cells, cell, np.array([1 - (position - cell), position - cell]))

    @property
    def _lowest(self) -> float:
        tower = self._turbine.tower
        return min(tower.height / tower.elements / 2, tower.height - self._turbine.radius)

    def mean_speed(self, z: Array) -> Array:
        """The tower's foot takes the speed a little above it, where any profile has one."""
        return np.maximum(self._flow.speed_at(np.maximum(z, self._lowest)), 0)

    def steady_wind(self, left: Array, z: Array) -> SteadyWind:
        """In the rotor's plane, so many metres to the left of the hub."""
        heading, flow = np.radians(self._heading), self._flow
        x, y = self._hub[0] - left * np.sin(heading), self._hub[1] + left * np.cos(heading)
        above, angle = np.maximum(z, self._lowest), flow.angle_at(self._within_rotor(z))
        return SteadyWind(x, y, above, self.mean_speed(z), angle, flow)

    def _within_rotor(self, z: Array) -> Array:
        return np.maximum(z, self._hub[2] - self._turbine.radius)

    def skew(self, z: Array) -> Array:
        """Degrees from the rotor's axis to the steady wind, where that veers."""
        return self._flow.angle_at(self._within_rotor(z)) - self._heading

    def facing(self, z: Array, turn: Array | float = 0.0) -> Array:
        """The share of u that lies along the rotor's axis, where the wind veers, rises or turns."""
        tilt = self._flow.inclination_at(self._within_rotor(z))
        return np.cos(np.radians(self.skew(z) + turn)) * np.cos(np.radians(tilt))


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
