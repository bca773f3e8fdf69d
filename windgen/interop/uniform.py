"""InflowWind's uniform wind file, which TurbSim calls .hh: the hub's wind, and a shear exponent."""

from collections.abc import Collection
from contextlib import suppress
from typing import TextIO

import numpy as np

from windgen.errors import InputError
from windgen.interop.exporter import Exporter, register
from windgen.interop.wind_at import WindAt
from windgen.storage.field import Field
from windgen.storage.hub import hub_of_field
from windgen.version import __version__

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
            write_uniform(file, field, components, point, steps)
        self.notes.append(
            f"the wind of point {point} stands for the whole rotor; set RefHt_Uni to "
            f"{field.z[point]:g} m"
        )


def write_uniform(
    file: TextIO, field: Field, components: Collection[str], point: int, steps: range
) -> None:
    x, y, z = WindAt(field, components, np.array([point])).velocities(steps)[:, 0]
    # InflowWind's direction is clockwise from above.
    direction = -np.degrees(np.unwrap(np.arctan2(y, x))) + 0.0
    time, zero = field.attrs["dt"] * np.arange(len(steps)), np.zeros(len(steps))
    exponent = zero + shear_exponent(field, point)
    header = [
        f"Written by windgen {__version__}.",
        "",
        f"Mean Total Wind Speed = {field.mean_speed[point]:.3f} m/s",
        f"Reference height      = {field.z[point]:.3f} m",
        "",
        "",
        "Time HorSpd WndDir VerSpd HorShr VerShr LnVShr GstSpd",
        "(sec) (m/s) (deg) (m/s) (-) (-) (-) (m/s)",
    ]
    rows = np.column_stack([time, np.hypot(x, y), direction, z, zero, exponent, zero, zero])
    layout = "%10.10g %9.4f %9.4f %8.4f %g %7.5f %g %g"
    np.savetxt(file, rows, layout, header="\n".join(header), comments="! ")


def shear_exponent(field: Field, point: int) -> float:
    """Of the power law from this point to the highest, or else of the site's profile there."""
    z, speeds = field.z, field.mean_speed
    for other in (z.argmax(), z.argmin()):
        if abs(z[other] / z[point] - 1) > 1e-3:
            return float(np.log(speeds[other] / speeds[point]) / np.log(z[other] / z[point]))
    from windgen.config.site import Site
    from windgen.config.stored import StoredConfig

    site = StoredConfig(field).section("site", Site)
    assert site
    for ratio in (1.001, 0.999):
        with suppress(InputError):  # A table may end at the point.
            return float(
                np.log(site.flow.speed_at(ratio * z[point]) / speeds[point]) / np.log(ratio)
            )
    return 0.0
