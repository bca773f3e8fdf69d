"""A HAWC2 turbulence box: a bare file for each component, and the block that describes them."""

from contextlib import ExitStack
from pathlib import Path

from windgen.interop.exporter import Option, register
from windgen.interop.rotor_grid import GridExporter, RotorGrid

_FRONT_HELP = "For hawc2: first_plane as OpenFAST reads it (default), or last_plane for hipersim."
_ORDERS = {
    "first_plane": "The first plane is t = 0 and y descends, as OpenFAST reads it.",
    "last_plane": "The last plane is t = 0 and y ascends, as hipersim reads it.",
}


@register
class Hawc2(GridExporter):
    name, endings = "hawc2", (".htc",)
    options = (*GridExporter.options, Option("box_front", tuple(_ORDERS), _FRONT_HELP))
    sample_bytes = 4

    @classmethod
    def paths(cls, path: Path) -> list[Path]:
        stem = path.stem if path.suffix.lower() in (".htc", ".bin") else path.name
        return [path.with_name(stem + end) for end in (".htc", "-u.bin", "-v.bin", "-w.bin")]

    def write(self, grid: RotorGrid) -> None:
        if grid.field.flow_angle[grid.mesh.points[:, 0]].any() or grid.field.inclination.any():
            self.warnings.append(
                "the box is in the axes of the mean wind; give the solver its angles"
            )
        paths, front = self.paths(self.path), self.given.get("box_front", "first_plane")
        with self.files(paths, self.sample_bytes * grid.samples) as files:
            _write_box(grid, front, files, [each.name for each in paths[1:]])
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
        "; Written by windgen: fluctuations in m/s, without the mean wind.",
        f"; For {grid.hub_speed:.7g} m/s at {grid.hub_height:.7g} m. The box's centre is at "
        f"{mesh.z.mean():.7g} m.",
        f"; {_ORDERS[box_front]}",
        "begin mann;",
        *(f"  filename_{letter} {name};" for letter, name in zip("uvw", names, strict=True)),
        f"  box_dim_u {len(grid.steps)} {grid.hub_speed * grid.dt:.9g};",
        f"  box_dim_v {len(mesh.y)} {mesh.dy:.9g};",
        f"  box_dim_w {len(mesh.z)} {mesh.dz:.9g};",
        f"  box_front {box_front};",
        "  dont_scale 1;",
        "end mann;",
    ]
    block.write_text("\n".join(lines) + "\n", "utf-8")
