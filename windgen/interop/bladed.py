"""The Bladed-style .wnd file, and the .sum file that OpenFAST reads beside it."""

import struct
from pathlib import Path

import numpy as np

from windgen.interop.exporter import register
from windgen.interop.rotor_grid import PERIODIC_OPTION, GridExporter, RotorGrid

_HEADER = struct.Struct("<2hi9fi4f10i")
_TOWER_HEADER = struct.Struct("<3f2i4f")
# The readers ask for these two and do not use them.
_LATITUDE, _ROUGHNESS = 45.0, 0.03


@register
class Bladed(GridExporter):
    name, endings = "bladed", (".wnd",)
    options = (*GridExporter.options, PERIODIC_OPTION)
    counts_steps_in_pairs = True
    sample_bytes = 2

    @classmethod
    def paths(cls, path: Path) -> list[Path]:
        endings = ".wnd", ".sum"
        stem = path.stem if path.suffix.lower() in endings else path.name
        return [path.with_name(stem + end) for end in endings]

    def write(self, grid: RotorGrid) -> None:
        with self.files(self.paths(self.path), self.sample_bytes * grid.samples) as (wnd, summary):
            lines = [
                "Summary written by windgen",
                "",
                "F  Clockwise rotation when looking downwind?",
                f"{grid.hub_height:.4f}  Hub height [m]",
                "",
                *write_wnd(grid, wnd),
            ]
            summary.write_text("\n".join(lines) + "\n", "ascii")


def write_wnd(grid: RotorGrid, wnd: Path, tower: Path | None = None) -> list[str]:
    """Returns the lines with which the .sum must end, after it has given the hub height."""
    mesh, speed = grid.mesh, grid.hub_speed
    points, centre = mesh.points.ravel(), float(mesh.z.mean())
    mean = np.array([speed, 0, 0], np.float32)
    # Samples are thousandths of sigma, so 16 bits reach 32 sigma.
    ranges = grid.ranges(np.concatenate([points, mesh.tower]) if tower else points)
    sigmas = np.maximum(
        np.sqrt(grid.mean_squares(points).mean(axis=1)), np.abs(ranges - mean).max(axis=0) / 32
    )
    percent = np.maximum(np.round(100 * sigmas / speed, 4), 0.1)
    header = _HEADER.pack(
        *(-99, 4, 3, _LATITUDE, _ROUGHNESS, centre, *percent),
        *(mesh.dz, mesh.dy, speed * grid.dt, len(grid.steps) // 2, speed, 0, 0, 0),
        *(0, grid.field.attrs["seed"] % 2**31, *mesh.points.shape, *[0] * 6),
    )
    files = {wnd: (header, points)}
    if tower:
        sizes = mesh.dz, speed * grid.dt, mesh.z[0], len(grid.steps), len(mesh.tower)
        files[tower] = _TOWER_HEADER.pack(*sizes, speed, *percent), mesh.tower
    # Bladed's v points to the right of the wind.
    scales = (np.array([1e5, -1e5, 1e5]) / (speed * percent)).astype(np.float32)
    for path, (start, own) in files.items():
        with path.open("wb") as file:
            file.write(start)
            file.writelines(each.data for each in grid.as_integers(own, scales, -mean * scales))
    # OpenFAST searches for these words in this order, so no text of the user's may stand here.
    return [
        f"UBar  = {speed:.6f} m/s",
        *(f"TI({name}) = {value:.4f} %" for name, value in zip("uvw", percent, strict=True)),
        "",
        f"Height Offset = {grid.hub_height - centre:.4f} m",
        f"Grid Base     = {mesh.z[0]:.4f} m",
        "",
        *(["Creating a PERIODIC output file."] if grid.is_periodic else []),
        "Creating a BLADED LEFT-HAND RULE output file.",
    ]
