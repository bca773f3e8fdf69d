"""TurbSim's full-field binary file."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from windgen.errors import InputError
from windgen.interop.exporter import register
from windgen.interop.origin import MAKER, describe_origin, origin_ending
from windgen.interop.rotor_grid import PERIODIC_OPTION, GridExporter, RotorGrid
from windgen.tables.records.turbsim import BTS_HEADER, NOT_PERIODIC, PERIODIC, BtsHeader


@register
class Bts(GridExporter):
    name, endings = "bts", (".bts",)
    options = (*GridExporter.options, PERIODIC_OPTION)
    holds_tower = True
    sample_bytes = 2

    def write(self, grid: RotorGrid) -> None:
        text = describe_origin(grid.field.attrs, not any(astuple(self.selection)), self.given)
        with self.files([self.path], self.sample_bytes * grid.samples) as (path,):
            write_bts(grid, text, path)

    @classmethod
    def is_from(
        cls, path: Path, digest: str, realization: int, options: Mapping[str, Any]
    ) -> bool | None:
        try:
            return bool(
                bts_facts(path)["title"].endswith(origin_ending(digest, realization, options))
            )
        except InputError:
            return None

    @classmethod
    def is_cut_short(cls, path: Path) -> bool:
        """Ask only of a file that is not whole."""
        with suppress(OSError), path.open("rb") as file:
            start = file.read(BTS_HEADER.size + len(MAKER))
            is_ours = MAKER.encode().startswith(start[BTS_HEADER.size :])
            return is_ours and start[:2] in (b"", bytes([PERIODIC, 0]), bytes([NOT_PERIODIC, 0]))
        return False


def write_bts(grid: RotorGrid, text: str, path: Path) -> None:
    mesh = grid.mesh
    points = np.concatenate([mesh.points.ravel(), mesh.tower])
    low, high = grid.ranges(points)
    # A little short of the integers' range, so that rounding cannot overflow it.
    slopes = (65_000 / np.maximum(high - low, 1)).astype(np.float32)
    offsets = (-slopes * (low + high) / 2).astype(np.float32)
    header = BTS_HEADER.pack(
        PERIODIC if grid.is_periodic else NOT_PERIODIC,
        *(*mesh.points.shape, len(mesh.tower), len(grid.steps)),
        *(mesh.dz, mesh.dy, grid.dt, grid.hub_speed, grid.hub_height, mesh.z[0]),
        *np.column_stack([slopes, offsets]).ravel(),
        len(text),
    )
    with path.open("wb") as file:
        file.write(header + text.encode("ascii"))
        file.writelines(each.data for each in grid.as_integers(points, slopes, offsets))


def bts_facts(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            start = file.read(BTS_HEADER.size + 200)
        size = path.stat().st_size
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    header = BtsHeader.of(path, start, size)
    text = start[BTS_HEADER.size :][: header.text_length].decode("ascii", "replace")
    names = "ny nz tower_points steps dz dy dt hub_speed hub_height lowest_z".split()  # noqa: SIM905
    return {
        "title": "".join(each for each in text if each.isprintable()).strip(),
        "content": "bts",
        "periodic": header.kind == PERIODIC,
        **{name: getattr(header, name) for name in names},
    }


def describe_bts(known: dict[str, Any]) -> dict[str, str]:
    half = known["dy"] * (known["ny"] - 1) / 2
    top = known["lowest_z"] + known["dz"] * (known["nz"] - 1)
    duration = (
        f"{known['steps'] * known['dt']:,.7g} s, {'' if known['periodic'] else 'not '}periodic"
    )
    return {
        "content": "TurbSim full field: u, v, w with the mean",
        "points": f"{known['ny']} in y by {known['nz']} in z; tower {known['tower_points']}",
        "extent": f"y {-half:.6g} to {half:.6g}, z {known['lowest_z']:.6g} to {top:.6g} m",
        "hub": f"{known['hub_speed']:.6g} m/s at {known['hub_height']:.6g} m",
        "time": f"{known['steps']:,} steps of {known['dt']:g} s = {duration}",
    }
