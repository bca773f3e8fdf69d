"""InflowWind's uniform wind file, which TurbSim calls .hh: the hub's wind, and a shear exponent."""

from collections.abc import Collection, Mapping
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
from windgen.storage.hub import hub_of_field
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
        if mean := _with_shears(field):
            self.warnings.append(
                "the file's linear shear is right only if InflowWind's input has a RefLength of "
                f"{_reference_length(mean):g} m"
            )
        if field.speed_factor is not None and field.speed_factor.ndim == 2:
            self.warnings.append(
                "a downburst differs from place to place, and this format spreads one point's wind "
                "with the site's steady shear; bts holds it all"
            )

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


def write_uniform(
    file: TextIO, field: Field, components: Collection[str], point: int, steps: range, origin: str
) -> None:
    """InflowWind gives speed (power law + linear shears x distance / RefLength) + gust."""
    points, window = np.array([point]), as_slice(steps)
    x, y, z = WindAt(field, components, points).velocities(steps)[:, 0]
    change, heading = mean_change(field, points, window), np.arctan2(y, x)
    time, zero = field.attrs["dt"] * np.arange(len(steps)), np.zeros(len(steps))
    # What an event adds is level here, and counts backward while the point's wind blows backward.
    share = np.sign(np.cos(heading - np.radians(field.flow_angle[point] + change.added_angle)))
    share = np.ravel(share * np.cos(np.radians(field.inclination[point])))
    gust = share * np.ravel(change.added_speed)
    speed = np.hypot(x, y) - gust
    length, slopes = _linear_shears(field, point, field.time[window])
    horizontal, vertical = share * slopes * (length or 0) / np.where(speed, speed, np.inf)
    header = [
        origin,
        f"{len(steps)} steps",
        f"Mean Total Wind Speed = {field.mean_speed[point]:.3f} m/s",
        f"Reference height      = {field.z[point]:.3f} m",
        f"Reference length      = {length:.3f} m" if length else "",
        "",
        "Time HorSpd WndDir VerSpd HorShr VerShr LnVShr GstSpd",
        "(sec) (m/s) (deg) (m/s) (-) (-) (-) (m/s)",
    ]
    # InflowWind's direction is clockwise from above.
    direction, exponent = -np.degrees(np.unwrap(heading)), zero + shear_exponent(field, point)
    rows = np.column_stack([time, speed, direction, z, horizontal, exponent, vertical, gust]) + 0.0
    layout = "%10.10g %9.4f %9.4f %8.4f %g %7.5f %g %g"
    np.savetxt(file, rows, layout, header="\n".join(header), comments="! ")


def _linear_shears(field: Field, point: int, time: Array) -> tuple[float | None, Array]:
    """The rotor's diameter, if an event shears the wind; and m/s per m to the left and upward."""
    slopes = np.zeros((2, len(time)))
    if not (mean := _with_shears(field)):
        return None, slopes
    place = np.array([[field.x[point], field.y[point], field.z[point]]])
    steady = mean.steady(place)
    change = mean.at(steady, time)
    angle = np.radians(steady.angle + change.added_angle)
    left = steady._replace(x=steady.x - np.sin(angle), y=steady.y + np.cos(angle))
    for slope, moved in zip(slopes, (left, steady._replace(z=steady.z + 1)), strict=True):
        slope[:] = mean.at(moved, time).added_speed - change.added_speed
    return _reference_length(mean), slopes


def _with_shears(field: Field) -> VaryingMean | None:
    if field.added_speed is None or field.added_speed.ndim == 1:
        return None
    return StoredConfig(field).varying_mean()


def _reference_length(mean: VaryingMean) -> float:
    return next(each.diameter for each in mean.events if isinstance(each, Ews))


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
