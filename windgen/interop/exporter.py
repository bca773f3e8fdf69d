"""`windgen export`: from a selection of a file to another tool's format."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TextIO

import numpy as np

from windgen.config.measurements import MEASURED_GROUP
from windgen.config.stored import StoredConfig
from windgen.errors import InputError
from windgen.interop import abaqus, bladed, csv, hawc2, matlab, opensees
from windgen.interop.rotor_grid import RotorGrid, find_mesh
from windgen.interop.selection import Selection
from windgen.interop.series import Chosen, Columns
from windgen.interop.turbsim import bts
from windgen.storage.atomic import atomic_paths, check_destination
from windgen.storage.field import Field, is_periodic, open_field
from windgen.storage.hdf5 import content_of
from windgen.storage.results import NODAL, Results, field_series, open_results

_SOLVERS = ("opensees", "abaqus")
_TEXT_BYTES = 11


@dataclass
class Export:
    source: Path
    format: str
    output: Path | None
    """None for standard output."""
    selection: Selection
    with_mean: bool | None
    hub_height: float | None
    box_front: str | None
    force: bool
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    written: list[Path] = field(default_factory=list)

    def run(self) -> None:
        is_grid = self.format in ("bts", "bladed", "hawc2")
        for flag, is_misplaced in {
            "-o -": self.output is None and self.format not in ("csv", "abaqus"),
            "--mean or --no-mean": self.with_mean is not None and is_grid,
            "--hub-height": self.hub_height is not None and not is_grid,
            "--box-front": self.box_front is not None and self.format != "hawc2",
        }.items():
            if is_misplaced:
                raise InputError(f"the format {self.format} does not take {flag}; remove it")
        if is_grid:
            if (content := content_of(self.source)) != "field":
                raise self._no_wind(f"the file of `windgen {content}`")
            with open_field(self.source) as wind:
                self._write_grid(self._grid(wind))
        else:
            with self._open() as results:
                self._write_columns(self._columns(results))

    def _no_wind(self, what: str) -> InputError:
        return InputError(
            f"the format {self.format} holds wind with its component u, and this is {what}; use "
            "csv, mat, opensees or abaqus"
        )

    @contextmanager
    def _open(self) -> Iterator[Results]:
        if content_of(self.source) == "field":
            with open_field(self.source) as wind:
                yield Results(wind.attrs, len(wind.time), field_series(wind))
        else:
            with open_results(self.source) as results:
                yield results

    @contextmanager
    def _files(self, paths: Sequence[Path], size: int) -> Iterator[list[Path]]:
        for path in paths:
            check_destination(path, self.force, size, [self.source])
        with atomic_paths(paths, self.force) as temporaries:
            yield temporaries
        self.written += paths

    def _columns(self, results: Results) -> Columns:
        available = results.series
        if self.format in _SOLVERS and not self.selection.components:
            # A solver wants each force once: on the nodes, not also per unit length.
            nodal = {each.groups[0] for each in available if each.path.rpartition("/")[2] in NODAL}
            available = [
                each
                for each in available
                if each.groups[0] not in nodal or each.path.rpartition("/")[2] in NODAL
            ]
        with_mean = self.format in _SOLVERS if self.with_mean is None else self.with_mean
        chosen = [Chosen(*each, with_mean) for each in self.selection.series(available)]
        dt = float(results.attrs["dt"])
        steps = self.selection.steps(results.steps, dt)
        if any(each.series.static is not None for each in chosen):
            how = "included; --no-mean leaves it out" if with_mean else "left out; --mean adds it"
            self.notes.append(f"the mean or static part is {how}")
        return Columns(chosen, steps, dt, results.attrs["title"])

    def _write_columns(self, columns: Columns) -> None:
        size = columns.count * len(columns.steps)
        if self.format in ("csv", "abaqus"):
            write = csv.write_csv if self.format == "csv" else abaqus.write_amplitudes
            self._write_text(lambda file: write(columns, file), size * _TEXT_BYTES)
        elif self.format == "mat":
            matlab.check_size(columns)
            with self._files([self._path], 4 * size) as (path,):
                matlab.write_mat(columns, path)
        else:
            names = opensees.file_names(columns)
            with self._files([self._path / name for name in names], size * _TEXT_BYTES) as paths:
                opensees.write_series(columns, paths)
            del self.written[2:]

    def _write_text(self, write: Callable[[TextIO], None], size: int) -> None:
        if self.output is None:
            write(sys.stdout)
            sys.stdout.flush()
            return
        with (
            self._files([self.output], size) as (path,),
            path.open("w", encoding="utf-8", newline="") as file,
        ):
            write(file)

    @property
    def _path(self) -> Path:
        assert self.output
        return self.output

    def _grid(self, wind: Field) -> RotorGrid:
        chosen = self.selection.series([each for each in field_series(wind) if each.path != "eta"])
        components = [series.path for series, _ in chosen]
        if "u" not in components:
            raise self._no_wind("a selection without it")
        points = chosen[0][1]
        if wind.attrs.get("records") and not self.selection.points:
            is_added = np.array(wind.group) == MEASURED_GROUP
            points = points if is_added.all() else points[~is_added]
        mesh = find_mesh(wind, points)
        steps = self.selection.steps(len(wind.time), wind.attrs["dt"])
        if self.format == "bladed" and len(steps) % 2:
            steps = steps[:-1]
            self.warnings.append(
                "the last step is left out, since this format counts them in pairs"
            )
        if missing := [name for name in "vw" if name not in components]:
            self.warnings.append(f"{' and '.join(missing)} will be written as zero")
        if len(mesh.tower) and self.format != "bts":
            self.warnings.append("the tower's points are left out; only bts holds them")
        if abs(mesh.y.mean()) > 1e-3:
            self.notes.append(f"the grid is moved from y = {mesh.y.mean():g} m to be centred on 0")
        column = mesh.points[:, 0]
        if self.format == "hawc2" and (wind.flow_angle[column].any() or wind.inclination.any()):
            self.warnings.append(
                "the box is in the axes of the mean wind; give the solver its angles"
            )
        site = StoredConfig(wind.attrs["config"], str(self.source)).numbers("site")
        height = self.hub_height or site.get("height", np.nan)
        if not mesh.z[0] <= height <= mesh.z[-1]:
            if self.hub_height:
                raise InputError(f"--hub-height: the grid spans {mesh.z[0]:g} to {mesh.z[-1]:g} m")
            height = float(mesh.z.mean())
        speed = site.get("speed") if height == site.get("height") else None
        speed = speed or float(np.interp(height, mesh.z, wind.mean_speed[column]))
        periodic = is_periodic(wind) and len(steps) == len(wind.time)
        self.notes.append(
            f"hub {speed:.5g} m/s at {height:g} m; {'' if periodic else 'not '}periodic"
        )
        return RotorGrid(wind, mesh, components, steps, height, speed, periodic)

    def _write_grid(self, grid: RotorGrid) -> None:
        path, size = self._path, 6 * grid.mesh.points.size * len(grid.steps)
        if self.format == "bts":
            with self._files([path], size) as (file,):
                bts.write_bts(grid, file)
        elif self.format == "bladed":
            stem = path.stem if path.suffix.lower() in (".wnd", ".sum") else path.name
            with self._files(
                [path.with_name(stem + end) for end in (".wnd", ".sum")], size
            ) as files:
                bladed.write_bladed(grid, *files)
        else:
            paths, front = hawc2.box_paths(path), self.box_front or "first_plane"
            with self._files(paths, 2 * size) as files:
                hawc2.write_box(grid, front, files, [each.name for each in paths[1:]])
            self.notes.append(f"ordered for box_front {front}; tools differ, see --box-front")
