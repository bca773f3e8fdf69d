"""What the wind-turbine formats share: an even grid across x, its hub, and perhaps a tower."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from windgen._util.arrays import Array, Indices, clusters
from windgen._util.ranges import as_slice, pieces_within
from windgen.errors import InputError
from windgen.interop.exporter import Exporter, Option
from windgen.models.flow import wind_axes
from windgen.storage.field import MEASURED_GROUP, Field, is_periodic
from windgen.storage.hdf5 import read_rows
from windgen.storage.results import field_series
from windgen.synthesis.resources import workers

_HUB_HELP = "For grids, in m. Default: site.height if it is within the grid, else the centre."

# In m. Coordinates from a table are often rounded to millimetres.
_NEAR = 2e-3
# Values of one component at a time. A file is slow to read in short pieces.
_CACHED_VALUES = 200_000
_READ_VALUES = 10**6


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
    threads: int

    @property
    def dt(self) -> float:
        return float(self.field.attrs["dt"])

    @property
    def samples(self) -> int:
        return 3 * self.mesh.points.size * len(self.steps)

    def _gusts(self, points: Indices, steps: range) -> Array:
        """u, v and w, shaped (component, point, step).

        These formats have one mean speed, so any change of the mean counts as part of u.
        """
        field, window = self.field, as_slice(steps)
        values = np.empty((3, len(points), len(steps)), np.float32)
        for own, name in zip(values, "uvw", strict=True):
            if name in self.components:
                read_rows(field[name], points, window, own)
            else:
                own[:] = 0
        if field.speed_factor is not None:
            values[0] += np.outer(field.mean_speed[points], field.speed_factor[window] - 1)
        return values

    def _velocities(self, points: Indices, steps: range) -> Array:
        """As `_gusts`, with the mean wind, and along x, y and z."""
        values, field = self._gusts(points, steps), self.field
        values[0] += field.mean_speed[points, None].astype(np.float32)
        if not (field.flow_angle[points].any() or field.inclination[points].any()):
            return values
        axes = wind_axes(field.flow_angle[points], field.inclination[points]).astype(np.float32)
        return (axes.mT @ values.swapaxes(0, 1)).swapaxes(0, 1)

    def _by_points(self, task: Callable[[Indices], Array], points: Indices) -> Array:
        """The task's results for runs of whole histories."""
        runs = pieces_within(range(len(points)), _CACHED_VALUES, len(self.steps))
        with workers(self.threads, self.threads) as pool:
            return np.array([*pool.map(task, (points[as_slice(run)] for run in runs))], float)

    def _by_steps(self, task: Callable[[range], Array], backward: bool = False) -> Iterator[Array]:
        """The task's results for runs of steps. The next are made while one is written."""
        is_in_memory = isinstance(self.field["u"], np.ndarray)
        at_once = _CACHED_VALUES if is_in_memory else _READ_VALUES
        runs = pieces_within(self.steps, at_once, self.mesh.points.size)
        with workers(self.threads, self.threads) as pool:
            yield from pool.map(task, reversed(runs) if backward else runs)

    def ranges(self, points: Indices) -> Array:
        """The lowest and the highest of each velocity."""

        def ends(some: Indices) -> Array:
            values = self._velocities(some, self.steps)
            return np.array([values.min(axis=(1, 2)), values.max(axis=(1, 2))])

        found = self._by_points(ends, points)
        return np.array([found.min(axis=(0, 1)), found.max(axis=(0, 1))])

    def mean_squares(self, points: Indices) -> Array:
        """Of each component's gusts."""

        def squares(some: Indices) -> Array:
            return np.square(self._gusts(some, self.steps)).sum(axis=(1, 2), dtype=float)

        return self._by_points(squares, points).sum(axis=0) / (len(points) * len(self.steps))

    def as_integers(self, points: Indices, slopes: Array, offsets: Array) -> Iterator[Array]:
        """slope x velocity + offset in 16 bits, shaped (step, point, component), run by run."""

        def rounded(steps: range) -> Array:
            result = np.empty((len(steps), len(points), 3), "<i2")
            for index, values in enumerate(self._velocities(points, steps)):
                values *= slopes[index]
                values += offsets[index]
                result[:, :, index] = np.rint(values, out=values).astype("<i2").T
            return result

        return self._by_steps(rounded)

    def planes(self, points: Indices, backward: bool) -> Iterator[Array]:
        """The gusts, shaped (component, step, point), run by run."""

        def turned(steps: range) -> Array:
            values = self._gusts(points, steps).mT
            return (values[:, ::-1] if backward else values).astype("<f4", order="C")

        return self._by_steps(turned, backward)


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
        self.write(RotorGrid(wind, mesh, components, steps, height, speed, periodic, self.threads))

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
