"""What the wind-turbine formats share: an even grid across x, its hub, and perhaps a tower."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from windgen._util.arrays import Array, Indices, clusters
from windgen._util.ranges import as_slice, pieces_within
from windgen.errors import InputError
from windgen.interop.exporter import Exporter, Option
from windgen.interop.series import VALUES_AT_ONCE
from windgen.models.flow import wind_axes
from windgen.storage.field import MEASURED_GROUP, Field, is_periodic
from windgen.storage.hdf5 import get_rows
from windgen.storage.results import field_series

_HUB_HELP = "For grids, in m. Default: site.height if it is within the grid, else the centre."

# In m. Coordinates from a table are often rounded to millimetres.
_NEAR = 2e-3


@dataclass(frozen=True)
class Mesh:
    points: Indices
    """Shaped (z, y), both ascending."""
    tower: Indices
    """Downward from the lowest z, in steps of dz."""
    y: Array
    z: Array

    @property
    def dy(self) -> float:
        return float(np.ptp(self.y) / (len(self.y) - 1))

    @property
    def dz(self) -> float:
        return float(np.ptp(self.z) / (len(self.z) - 1))


def find_mesh(field: Field, points: Indices) -> Mesh:
    """Raises `InputError` with the reason if the points are anything else."""
    if np.ptp(field.x[points]) > _NEAR:
        raise _refusal(f"x runs from {field.x[points].min():g} to {field.x[points].max():g} m")
    places = np.column_stack([field.z[points], field.y[points]])
    points = points[np.unique(clusters(places, _NEAR), return_index=True)[1]]
    levels = np.split(points, np.flatnonzero(np.diff(field.z[points]) > _NEAR) + 1)
    rows = [level for level in levels if len(level) > 1]
    if len(rows) < 2:
        raise _refusal("the points do not span both y and z")
    y, z = field.y[rows[-1]], np.array([field.z[row[0]] for row in rows])
    # Under an even number of columns, the tower's top is a point of its own in the lowest row.
    centre = np.abs(field.y[rows[0]] - y.mean()) <= _NEAR
    foot = rows[0][centre]
    rows[0] = rows[0] if len(y) % 2 else rows[0][~centre]
    for row, height in zip(rows, z, strict=True):
        if len(row) != len(y) or np.abs(field.y[row] - y).max() > _NEAR:
            raise _refusal(f"the row at z = {height:g} m differs from the one at {z[-1]:g} m")
    for name, values in (("y", y), ("z", z)):
        if np.abs(values - np.linspace(values[0], values[-1], len(values))).max() > _NEAR:
            raise _refusal(f"{name} is not evenly spaced")
    lone = [level[0] for level in reversed(levels) if len(level) == 1]
    mesh = Mesh(np.array(rows), np.array([*foot, *lone] if lone else [], np.intp), y, z)
    wanted = z[0] - mesh.dz * np.arange(len(mesh.tower))
    astray = np.hypot(field.y[mesh.tower] - y.mean(), field.z[mesh.tower] - wanted) > 2 * _NEAR
    if astray.any():
        raise _refusal(
            f"point {mesh.tower[astray][0]} is off the grid, and a tower runs down from y = "
            f"{y.mean():g}, z = {z[0]:g} m in steps of {mesh.dz:g} m"
        )
    return mesh


def _refusal(reason: str) -> InputError:
    return InputError(
        f"this format holds an even grid in y and z at one x, but {reason};"
        " choose a grid with --points, or another format such as csv"
    )


@dataclass(frozen=True)
class RotorGrid:
    field: Field
    mesh: Mesh
    components: list[str]
    """Any of u, v and w that is not among these is written as zero."""
    steps: range
    hub_height: float
    hub_speed: float
    is_periodic: bool

    @property
    def dt(self) -> float:
        return float(self.field.attrs["dt"])

    @property
    def samples(self) -> int:
        return 3 * self.mesh.points.size * len(self.steps)

    def gusts(self, points: Indices, backward: bool = False) -> Iterator[Array]:
        """u, v and w, shaped (step, point, component), a run of steps at a time.

        These formats have one mean speed, so any change of the mean counts as part of u.
        """
        order, factor = np.argsort(points), self.field.speed_factor
        runs = pieces_within(self.steps, VALUES_AT_ONCE, len(points))
        for steps in reversed(runs) if backward else runs:
            slab = np.zeros((3, len(points), len(steps)), np.float32)
            for name in self.components:
                slab["uvw".index(name), order] = get_rows(
                    self.field[name], points[order], as_slice(steps)
                )
            if factor is not None:
                slab[0] += np.outer(self.field.mean_speed[points], factor[as_slice(steps)] - 1)
            yield slab.T[::-1] if backward else slab.T

    def velocities(self, points: Indices) -> Iterator[Array]:
        """As `gusts`, with the mean wind, and along x, y and z."""
        field = self.field
        axes = wind_axes(field.flow_angle[points], field.inclination[points]).astype(np.float32)
        is_turned = (axes != np.eye(3)).any()
        for gusts in self.gusts(points):
            gusts[:, :, 0] += field.mean_speed[points]
            yield (axes.mT @ gusts.transpose(1, 2, 0)).transpose(2, 0, 1) if is_turned else gusts

    def ranges(self, points: Indices) -> Array:
        """The lowest and the highest of each velocity."""
        ends = [(each.min(axis=(0, 1)), each.max(axis=(0, 1))) for each in self.velocities(points)]
        return np.array([np.min(ends, axis=(0, 1)), np.max(ends, axis=(0, 1))], float)


class GridExporter(Exporter):
    contents = ("field",)
    options: ClassVar[tuple[Option, ...]] = (Option("hub_height", float, _HUB_HELP),)
    holds_tower: ClassVar[bool] = False
    counts_steps_in_pairs: ClassVar[bool] = False

    @abstractmethod
    def write(self, grid: RotorGrid) -> None: ...

    def run(self) -> None:
        wind = self.source
        assert isinstance(wind, Field)
        chosen = self.selection.series([each for each in field_series(wind) if each.path != "eta"])
        components = [series.path for series, _ in chosen]
        if "u" not in components:
            raise self.cannot_hold("a selection without the wind's component u")
        points = chosen[0][1]
        if wind.attrs.get("records") and not self.selection.points:
            is_added = np.array(wind.group) == MEASURED_GROUP
            points = points if is_added.all() else points[~is_added]
        mesh = find_mesh(wind, points)
        steps = self.selection.steps(len(wind.time), wind.attrs["dt"])
        if self.counts_steps_in_pairs and len(steps) % 2:
            steps = steps[:-1]
            self.warnings.append(
                "the last step is left out, since this format counts them in pairs"
            )
        if missing := [name for name in "vw" if name not in components]:
            self.warnings.append(f"{' and '.join(missing)} will be written as zero")
        if len(mesh.tower) and not self.holds_tower:
            self.warnings.append("the tower's points are left out; only bts holds them")
        if abs(mesh.y.mean()) > 1e-3:
            self.notes.append(f"the grid is moved from y = {mesh.y.mean():g} m to be centred on 0")
        height, speed = self._hub(wind, mesh)
        periodic = is_periodic(wind) and len(steps) == len(wind.time)
        self.notes.append(
            f"hub {speed:.5g} m/s at {height:g} m; {'' if periodic else 'not '}periodic"
        )
        self.write(RotorGrid(wind, mesh, components, steps, height, speed, periodic))

    def _hub(self, wind: Field, mesh: Mesh) -> tuple[float, float]:
        """Its height and its mean speed."""
        from windgen.config.stored import StoredConfig

        site = StoredConfig(wind).numbers("site")
        height = self.given.get("hub_height") or site.get("height", np.nan)
        if not mesh.z[0] <= height <= mesh.z[-1]:
            if self.given.get("hub_height"):
                raise InputError(f"--hub-height: the grid spans {mesh.z[0]:g} to {mesh.z[-1]:g} m")
            height = float(mesh.z.mean())
        speed = site.get("speed") if height == site.get("height") else None
        return height, speed or float(np.interp(height, mesh.z, wind.mean_speed[mesh.points[:, 0]]))
