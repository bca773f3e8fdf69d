"""All the files that a TurbSim input asks for, under TurbSim's names, as one output."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from windgen.config import Config
from windgen.interop import bladed
from windgen.interop.direct import ExportedFormat, format_of
from windgen.interop.exporter import Exporter
from windgen.interop.origin import describe_origin
from windgen.interop.rotor_grid import GridExporter, RotorGrid
from windgen.interop.turbsim.bts import write_bts
from windgen.interop.turbsim.full_field import write_box, write_formatted
from windgen.interop.turbsim.hub_files import hub_columns, write_hub_binary, write_hub_text
from windgen.interop.turbsim.summary import summary_lines
from windgen.interop.uniform import write_uniform
from windgen.run.file_format import FileFormat
from windgen.run.plan import Plan
from windgen.storage.hub import hub_of_field

ENDINGS = {
    "WrADFF": (".bts",),
    "WrBLFF": (".wnd",),
    "WrADTWR": (".twr",),
    "WrHAWCFF": (".hawc", "-u.bin", "-v.bin", "-w.bin"),
    "WrFMTFF": (".u", ".v", ".w"),
    "WrADHH": (".hh",),
    "WrFHHTP": (".dat",),
    "WrBHHTP": (".bin",),
}
SUMMARY = ".sum"
_SAMPLE_BYTES = {"WrADFF": 2, "WrBLFF": 2, "WrHAWCFF": 4, "WrFMTFF": 9}


class WantedFiles(NamedTuple):
    flags: frozenset[str]
    differing: Sequence[str]
    """The parameters that the run warns of."""

    def paths(self, summary: Path) -> dict[str, list[Path]]:
        root = summary.name[: -len(SUMMARY)]
        wanted = {flag: ENDINGS[flag] for flag in ENDINGS if flag in self.flags} | {"": (SUMMARY,)}
        return {
            flag: [summary.with_name(root + end) for end in own] for flag, own in wanted.items()
        }

    @property
    def sample_bytes(self) -> int:
        return max(sum(_SAMPLE_BYTES.get(flag, 0) for flag in self.flags), 1)


class TurbSimFiles(GridExporter):
    """It is not registered, since only an input can say which files are wanted."""

    name, endings = "of TurbSim", (SUMMARY,)
    options = ()
    holds_tower = True
    wanted: WantedFiles

    def write(self, grid: RotorGrid) -> None:
        paths = self.wanted.paths(self.path)
        ordered = [path for own in paths.values() for path in own]
        with self.files(ordered, self.wanted.sample_bytes * grid.samples) as temporary:
            own = iter(temporary)
            files = {flag: [next(own) for _ in named] for flag, named in paths.items()}
            self._write(grid, files, [each.name for each in paths.get("WrHAWCFF", ())][1:])

    def _write(
        self, grid: RotorGrid, files: Mapping[str, list[Path]], box_names: list[str]
    ) -> None:
        field, whole = grid.field, replace(grid, steps=range(len(grid.field.time)))
        columns = hub_columns(whole, hub := hub_of_field(field))
        usable = {name: values[: len(grid.steps)] for name, values in columns.items()}
        lines = list(summary_lines(whole, hub, columns, len(grid.steps), self.wanted.differing))
        origin = describe_origin(field.attrs, True, {})
        if "WrADFF" in files:
            write_bts(grid, origin, *files["WrADFF"])
        if "WrBLFF" in files:
            lines += ["", *bladed.write_wnd(grid, *files["WrBLFF"], *files.get("WrADTWR", ()))]
        if "WrHAWCFF" in files:
            sigmas = np.array([columns[f"{name}'"].std() for name in "uvw"])
            write_box(whole, sigmas, files["WrHAWCFF"], box_names)
        if "WrFMTFF" in files:
            write_formatted(grid, hub, files["WrFMTFF"])
        if "WrADHH" in files:
            with files["WrADHH"][0].open("w", encoding="ascii") as file:
                write_uniform(file, field, grid.components, hub, grid.steps, origin)
        for flag, writer in (("WrFHHTP", write_hub_text), ("WrBHHTP", write_hub_binary)):
            if flag in files:
                writer(files[flag][0], usable)
        files[""][0].write_text("\n".join(lines) + "\n", "ascii")


def format_for_input(
    wanted: WantedFiles, name: str | None, options: Mapping[str, Any], pattern: str
) -> FileFormat:
    """The input's own files, unless a format or the output's ending asks for another."""
    if name is None and (not pattern or pattern.lower().endswith(SUMMARY)):
        return TurbSimFormat(wanted, options)
    return format_of(name, options, pattern)


class TurbSimFormat(ExportedFormat):
    def __init__(self, wanted: WantedFiles, options: Mapping[str, Any]) -> None:
        super().__init__(TurbSimFiles, options)
        self._wanted = wanted

    def paths(self, path: Path) -> list[Path]:
        return [each for own in self._wanted.paths(path).values() for each in own]

    def size(self, config: Config) -> int:
        return super().size(config) // TurbSimFiles.sample_bytes * self._wanted.sample_bytes

    def _exporter(
        self, plan: Plan, realization: int, arrays: dict[str, Any], path: Path, force: bool
    ) -> Exporter:
        exporter = super()._exporter(plan, realization, arrays, path, force)
        assert isinstance(exporter, TurbSimFiles)
        exporter.wanted = self._wanted
        return exporter
