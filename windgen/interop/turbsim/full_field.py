"""TurbSim's own forms of a HAWC2 box and of a field as text. Both hold the mean wind's shear."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from windgen._util.arrays import Array
from windgen.interop.hawc2 import box_lines
from windgen.interop.rotor_grid import RotorGrid
from windgen.version import __version__

_BOX_SIGMAS = np.array([1.0, 0.8, 0.5])


def write_box(
    grid: RotorGrid, hub_sigmas: Array, paths: Sequence[Path], names: Sequence[str]
) -> None:
    """The velocities less the hub's speed, scaled so that the hub has sigmas of 1, 0.8 and 0.5."""
    block, *binaries = paths
    factors = np.where(hub_sigmas > 1e-6, hub_sigmas / _BOX_SIGMAS, 1)
    means = grid.hub_speed, 0, 0
    with ExitStack() as stack:
        files = [stack.enter_context(each.open("wb")) for each in binaries]
        for run in grid.velocities(grid.mesh.points.T[::-1].ravel()):
            for file, values, mean, factor in zip(files, run, means, factors, strict=True):
                file.write(((values - mean) / factor).astype("<f4", order="C").data)
    lines = [
        f"; Written by windgen {__version__} as TurbSim does, with the shear and any flow angle.",
        f"; Add {grid.hub_speed:.7g} m/s at all heights.",
        f"; The box's centre is at {grid.mesh.z.mean():.7g} m.",
        "; These factors give m/s:",
        "; factor_scaling" + "".join(f" {each:15.7f}" for each in factors),
        "",
        *box_lines(grid, grid.hub_speed, names),
    ]
    block.write_text("\n".join(lines) + "\n", "utf-8")


def write_formatted(grid: RotorGrid, hub: int, paths: Sequence[Path]) -> None:
    """Each step has its time and the hub's value, and then the rows from the top down."""
    mesh = grid.mesh
    layout = "\n %8.3f%8.3f\n" + (" " + "%8.3f" * len(mesh.y) + "\n") * len(mesh.z)
    with ExitStack() as stack:
        files = [stack.enter_context(each.open("w", encoding="ascii")) for each in paths]
        for name, file in zip("uvw", files, strict=True):
            file.write(_heading(grid, name))
        first = 0
        for run in grid.velocities(np.array([hub, *mesh.points[::-1].ravel()])):
            for file, values in zip(files, run, strict=True):
                rows = enumerate(values.tolist(), first)
                file.writelines(layout % (step * grid.dt, *row) for step, row in rows)
            first += len(run[0])


def _heading(grid: RotorGrid, name: str) -> str:
    mesh = grid.mesh
    lines = [
        "",
        f"Full-field turbulence, written by windgen {__version__}.",
        "",
        f" | {name}-comp |  Y  x  Z  | Grid Resolution (Y x Z) | Time-step | Hub Elev | Mean U |",
        f"{len(mesh.y):14d}{len(mesh.z):6d}{mesh.dy:11.3f}{mesh.dz:11.3f}{grid.dt:15.3f}"
        f"{grid.hub_height:11.2f}{grid.hub_speed:10.2f}",
    ]
    for axis, values in (("Z", mesh.z - grid.hub_height), ("Y", mesh.y)):
        lines += ["", f" {axis} Coordinates (m):", "".join(f" {each:7.3f}" for each in values)]
    return "\n".join(lines) + "\n"
