"""Lets `simulate` write any exporter's format, from a field that stays in memory if it fits."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from windgen._util.text import format_size
from windgen.config import Config
from windgen.errors import InputError
from windgen.interop.exporter import EXPORTERS, Exporter, find_exporter
from windgen.run.file_format import FileFormat
from windgen.run.plan import Plan, sample_bytes
from windgen.run.realization import WrittenFile, field_of, generate
from windgen.storage.atomic import check_destination, check_space
from windgen.storage.field_file import chunks_of
from windgen.storage.hdf5 import scratch_arrays
from windgen.storage.selection import Selection
from windgen.synthesis.process import Progress
from windgen.synthesis.resources import PROCESS_BYTES


def format_of(name: str | None, options: Mapping[str, Any], pattern: str) -> FileFormat:
    """By its name, or else by the ending of the output's path. The default is HDF5."""
    if name or any(pattern.lower().endswith(each.endings) for each in EXPORTERS.values()):
        return ExportedFormat(find_exporter(name, pattern), options)
    if given := [key for key, value in options.items() if value is not None]:
        raise InputError(
            f"--{given[0].replace('_', '-')} is not for HDF5; add --format, or remove it"
        )
    return FileFormat()


class ExportedFormat(FileFormat):
    def __init__(self, kind: type[Exporter], options: Mapping[str, Any]) -> None:
        self._kind, self._options = kind, options
        self.ending = kind.endings[0]

    def paths(self, path: Path) -> list[Path]:
        return self._kind.paths(path)

    def size(self, config: Config) -> int:
        samples = sample_bytes(config) // np.dtype(config.output.dtype).itemsize
        return samples * self._kind.sample_bytes

    def _exporter(
        self, plan: Plan, realization: int, arrays: dict[str, Any], path: Path, force: bool
    ) -> Exporter:
        field, output = field_of(plan, realization, arrays), None if str(path) == "-" else path
        return self._kind(field, Selection(), output, force, self._options, plan.threads)

    def _rehearse(self, plan: Plan, path: Path, force: bool) -> list[Path]:
        if (needed := PROCESS_BYTES + self._writing_bytes(plan)) > plan.budget:
            raise InputError(
                f"writing {self._kind.name} needs about {format_size(needed)} of memory and the "
                f"budget is {format_size(plan.budget)}; raise --memory, or write HDF5"
            )
        nothing = {
            name: np.broadcast_to(np.zeros((), plan.dtype), (rows, plan.grid.steps))
            for name, rows in plan.datasets.items()
        }
        return self._exporter(plan, 0, nothing, path, force).rehearse()

    def try_out(self, plan: Plan) -> None:
        self._rehearse(plan, Path(f"field{self.ending}"), True)

    def check(self, plan: Plan, path: Path, force: bool) -> None:
        for each in self._rehearse(plan, path, force):
            check_destination(each, force)
        scratch = 0 if self._fits_in_memory(plan) else sample_bytes(plan.config)
        check_space(path, self.size(plan.config) + plan.scratch + scratch)

    def write(
        self, plan: Plan, realization: int, path: Path, force: bool, progress: Progress
    ) -> WrittenFile:
        with self._arrays(plan, path) as arrays:
            variances = generate(plan, realization, arrays, progress)
            exporter = self._exporter(plan, realization, arrays, path, force)
            exporter.run()
        return WrittenFile(
            self.paths(path), realization, variances, exporter.notes, exporter.warnings
        )

    def is_from(self, path: Path, digest: str, realization: int) -> bool | None:
        return self._kind.is_from(path, digest, realization, self._options)

    def is_cut_short(self, path: Path) -> bool:
        return self._kind.is_cut_short(path)

    def _writing_bytes(self, plan: Plan) -> int:
        return self._kind.working_bytes(sample_bytes(plan.config), plan.threads)

    def _fits_in_memory(self, plan: Plan) -> bool:
        return sample_bytes(plan.config) + plan.memory + self._writing_bytes(plan) <= plan.budget

    @contextmanager
    def _arrays(self, plan: Plan, path: Path) -> Iterator[dict[str, Any]]:
        if self._fits_in_memory(plan):
            yield plan.reused_arrays
        else:
            shapes = {name: (rows, plan.grid.steps) for name, rows in plan.datasets.items()}
            chunks = chunks_of(plan.datasets, plan.grid.steps)
            with scratch_arrays(path, shapes, plan.dtype, chunks) as arrays:
                yield arrays
