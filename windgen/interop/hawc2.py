"""A HAWC2 turbulence box: a bare file for each component, and the block that describes them."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from windgen.interop.exporter import Option, register
from windgen.interop.rotor_grid import GridExporter, RotorGrid

_FRONT_HELP = "For hawc2: first_plane as OpenFAST reads it (default), or last_plane for hipersim."
_STRETCH_WORTH_A_WARNING = 0.02
_ORDERS = {
    "first_plane": "The first plane is t = 0 and y descends, as OpenFAST reads it.",
    "last_plane": "The last plane is t = 0 and y ascends, as hipersim reads it.",
}


@register
class Hawc2(GridExporter):
    name, endings = "hawc2", (".htc",)
    options = (*GridExporter.options, Option("box_front", tuple(_ORDERS), _FRONT_HELP))
    sample_bytes = 4
    wraps_round = True

    @classmethod
    def paths(cls, path: Path) -> list[Path]:
        stem = path.stem if path.suffix.lower() in (".htc", ".bin") else path.name
        return [path.with_name(stem + end) for end in (".htc", "-u.bin", "-v.bin", "-w.bin")]

    def write(self, grid: RotorGrid) -> None:
        if grid.field.flow_angle[grid.mesh.points[:, 0]].any() or grid.field.inclination.any():
            self.warnings.append(
                "the box is in the axes of the mean wind; give the solver its angles"
            )
        speed, frozen = _centre_speed(grid), grid.field.attrs.get("frozen_speed")
        if frozen and abs(speed / frozen - 1) > _STRETCH_WORTH_A_WARNING:
            self.warnings.append(
                f"Mann's eddies move at site.speed, {frozen:.4g} m/s, but a solver carries the box "
                f"at the {speed:.4g} m/s of its centre. The box keeps the histories, so its eddies "
                f"are {speed / frozen:.3g} times the model's length; give site.speed at "
                f"{grid.mesh.z.mean():.6g} m"
            )
        paths, front = self.paths(self.path), self.given.get("box_front", "first_plane")
        with self.files(paths, self.sample_bytes * grid.samples) as files:
            _write_box(grid, front, files, [each.name for each in paths[1:]])
        self.notes.append(
            f"the box holds no mean wind or shear; give the solver the profile, with "
            f"{speed:.6g} m/s at the box's centre, {grid.mesh.z.mean():.6g} m"
        )
        self.notes.append(f"ordered for box_front {front}; tools differ, see --box-front")


def _write_box(grid: RotorGrid, box_front: str, paths: list[Path], names: list[str]) -> None:
    """`names` are what the three binary files will be called."""
    block, *binaries = paths
    mesh, is_backward = grid.mesh, box_front == "last_plane"
    points = (mesh.points.T if is_backward else mesh.points.T[::-1]).ravel()
    with ExitStack() as stack:
        files = [stack.enter_context(each.open("wb")) for each in binaries]
        for planes in grid.planes(points, is_backward):
            for file, values in zip(files, planes, strict=True):
                file.write(values.data)
    lines = [
        "; Written by windgen: fluctuations in m/s, without the mean wind and its shear.",
        f"; For {_centre_speed(grid):.7g} m/s at {mesh.z.mean():.7g} m, the box's centre.",
        f"; {_ORDERS[box_front]}",
        *box_lines(grid, _centre_speed(grid), names, f"box_front {box_front}", "dont_scale 1"),
    ]
    block.write_text("\n".join(lines) + "\n", "utf-8")


def _centre_speed(grid: RotorGrid) -> float:
    """A solver has one speed, both for the mean at the box's centre and to carry the box."""
    z, speeds = grid.mesh.z, grid.field.mean_speed[grid.mesh.points[:, 0]]
    if np.isclose(z.mean(), grid.hub_height):
        return grid.hub_speed
    return float(np.exp(np.interp(np.log(z.mean()), np.log(z), np.log(speeds))))


def box_lines(grid: RotorGrid, speed: float, names: Sequence[str], *more: str) -> list[str]:
    mesh = grid.mesh
    commands = [
        *(f"filename_{letter} {name}" for letter, name in zip("uvw", names, strict=True)),
        f"box_dim_u {len(grid.steps)} {speed * grid.dt:.9g}",
        f"box_dim_v {len(mesh.y)} {mesh.dy:.9g}",
        f"box_dim_w {len(mesh.z)} {mesh.dz:.9g}",
        *more,
    ]
    return ["begin mann;", *(f"  {each};" for each in commands), "end mann;"]
