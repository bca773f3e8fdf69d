"""InflowWind's uniform wind file, which TurbSim calls .hh: the hub's wind, and a shear exponent."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from windgen._util.arrays import Array
from windgen._util.ranges import as_slice
from windgen.config.site import Site
from windgen.config.stored import StoredConfig
from windgen.errors import InputError
from windgen.interop.exporter import Exporter, register
from windgen.interop.origin import MAKER, describe_origin, origin_ending
from windgen.models.events.iec import Ews
from windgen.storage.field import Field, mean_change
from windgen.storage.hub import hub_of, hub_of_field
from windgen.storage.wind_at import WindAt
from windgen.wind.varying_mean import VaryingMean

BYTES_PER_STEP = 70


@register
class Uniform(Exporter):
    name, endings = "uniform", (".hh",)
    contents = ("field",)
    writes_stdout = True
    sample_bytes = 1

    def run(self) -> None:
        field, components, points = self.chosen_wind()
        if self.selection.points and len(points) > 1:
            raise InputError("--points: the format uniform holds one point; choose the hub")
        point = int(points[0]) if self.selection.points else hub_of_field(field)
        steps = self.steps()
        with self.text_file(BYTES_PER_STEP * len(steps)) as file:
            origin = describe_origin(field.attrs, not any(astuple(self.selection)), self.given)
            write_uniform(file, field, components, point, steps, origin)
        self.notes.append(
            f"the wind of point {point} stands for the whole rotor; set RefHt_Uni to "
            f"{field.z[point]:g} m"
        )
        self.warnings += _doubts(field, point, bool(self.selection.points))

    @classmethod
    def is_from(
        cls, path: Path, digest: str, realization: int, options: Mapping[str, Any]
    ) -> bool | None:
        with suppress(OSError, ValueError, IndexError):
            *lines, rest = path.read_text("utf-8").split("\n")
            if not rest and lines[1] == f"! {sum(each[:1] != '!' for each in lines)} steps":
                return lines[0].endswith(origin_ending(digest, realization, options))
        return None

    @classmethod
    def is_cut_short(cls, path: Path) -> bool:
        """Ask only of a file that is not whole."""
        with suppress(OSError), path.open("rb") as file:
            return (start := f"! {MAKER}".encode()).startswith(file.read(len(start)))
        return False


def _doubts(field: Field, point: int, is_chosen: bool) -> Iterator[str]:
    height, _ = hub_of(field, np.arange(len(field.z)))
    if not is_chosen and abs(field.z[point] - height) > 1e-3:
        yield (
            f"no point lies at the hub's {height:g} m, so the file is right only with a RefHt_Uni "
            f"of {field.z[point]:g} m; or add a point there, with the name hub"
        )
    if mean := _with_shears(field):
        yield (
            "the file's linear shear is right only if InflowWind's input has a RefLength of "
            f"{_shear(mean).diameter:g} m"
        )
        if any(hub := _shear(mean).hub):
            yield "InflowWind's origin stands for the hub, at x = {:g}, y = {:g} m".format(*hub)
    if field.speed_factor is not None and field.speed_factor.ndim == 2:
        yield (
            "a downburst differs from place to place, and this format spreads one point's wind "
            "with the site's steady shear; bts holds it all"
        )
    if np.ptp(field.flow_angle) or field.inclination.any():
        yield "this format has one direction and one upward speed for all heights; bts holds more"


def write_uniform(
    file: TextIO, field: Field, components: Collection[str], point: int, steps: range, origin: str
) -> None:
    """InflowWind gives speed (power law + linear shears x distance / RefLength) + gust."""
    points, window = np.array([point]), as_slice(steps)
    x, y, z = WindAt(field, components, points).velocities(steps)[:, 0]
    time, zero = field.attrs["dt"] * np.arange(len(steps)), np.zeros(len(steps))
    change, level = mean_change(field, points, window), np.cos(np.radians(field.inclination[point]))
    # Where an event reverses the mean wind, the direction stays and the speed is negative.
    sign = np.where(np.ravel(change.speed(field.mean_speed[point])) < 0, -1, 1)
    heading, gust = np.arctan2(sign * y, sign * x), zero + level * np.ravel(change.added_speed)
    speed = sign * np.hypot(x, y) - gust
    horizontal = vertical = zero
    if mean := _with_shears(field):
        gust, *slopes = level * _about_the_hub(mean, field.z[point], field.time[window])
        horizontal, vertical = slopes * (_shear(mean).diameter / np.where(speed, speed, np.inf))
    header = [
        origin,
        f"{len(steps)} steps",
        f"Mean Total Wind Speed = {field.mean_speed[point]:.3f} m/s",
        f"Reference height      = {field.z[point]:.3f} m",
        f"Reference length      = {_shear(mean).diameter:.3f} m" if mean else "",
        "",
        "Time HorSpd WndDir VerSpd HorShr VerShr LnVShr GstSpd",
        "(sec) (m/s) (deg) (m/s) (-) (-) (-) (m/s)",
    ]
    # InflowWind's direction is clockwise from above.
    direction, exponent = -np.degrees(np.unwrap(heading)), zero + shear_exponent(field, point)
    rows = np.column_stack([time, speed, direction, z, horizontal, exponent, vertical, gust]) + 0.0
    layout = "%10.10g %9.4f %9.4f %8.4f %g %7.5f %g %g"
    np.savetxt(file, rows, layout, header="\n".join(header), comments="! ")


def _about_the_hub(mean: VaryingMean, z: float, time: Array) -> Array:
    """What the events add above the hub at this height, and its change per m to the left and up."""
    steady = mean.steady(np.array([[*_shear(mean).hub, z]]))
    change = mean.at(steady, time)
    angle = np.radians(mean.flow.angle_at(np.array([mean.flow.height])) + change.added_angle)
    left = steady._replace(x=steady.x - np.sin(angle), y=steady.y + np.cos(angle))
    moved = (mean.at(each, time) for each in (left, steady._replace(z=steady.z + 1)))
    return np.vstack([change.added_speed, *(m.added_speed - change.added_speed for m in moved)])


def _with_shears(field: Field) -> VaryingMean | None:
    if field.added_speed is None or field.added_speed.ndim == 1:
        return None
    return StoredConfig(field).varying_mean()


def _shear(mean: VaryingMean) -> Any:
    """The first, whose rotor gives the file its origin and its reference length."""
    return next(each for each in mean.events if isinstance(each, Ews))


def shear_exponent(field: Field, point: int) -> float:
    """Of the power law from this point to the highest, or else of the site's profile there."""
    z, speeds = field.z, field.mean_speed
    for other in (z.argmax(), z.argmin()):
        if abs(z[other] / z[point] - 1) > 1e-3:
            return float(np.log(speeds[other] / speeds[point]) / np.log(z[other] / z[point]))
    site = StoredConfig(field).section("site", Site)
    assert site
    for ratio in (1.001, 0.999):
        with suppress(InputError):  # A table may end at the point.
            return float(
                np.log(site.flow.speed_at(ratio * z[point]) / speeds[point]) / np.log(ratio)
            )
    return 0.0
