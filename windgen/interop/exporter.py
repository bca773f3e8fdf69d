"""What every exporter declares, and how it gets its files."""

import re
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, TextIO

from windgen._util.arrays import Indices
from windgen._util.machine import thread_count
from windgen._util.registry import Class, add_to
from windgen._util.text import suggestion
from windgen.errors import InputError, require_finite
from windgen.storage.atomic import atomic_folder, atomic_path, check_destination, check_folder
from windgen.storage.field import Field
from windgen.storage.results import Results, field_series
from windgen.storage.selection import Selection

EXPORTERS: dict[str, type["Exporter"]] = {}


class Option(NamedTuple):
    """A keyword of `export`, which the command offers as a flag. It is None unless given."""

    name: str
    kind: type[bool] | type[float] | type[str] | tuple[str, ...]
    """A tuple lists the words that it may be."""
    help: str

    @property
    def flags(self) -> list[str]:
        word = self.name.replace("_", "-")
        return [f"--{word}", f"--no-{word}"] if self.kind is bool else [f"--{word}"]

    def check(self, value: Any) -> None:
        if self.kind is float:
            require_finite(**{self.name: value})
        elif self.kind is str:
            if not isinstance(value, str):
                raise InputError(f"{self.name}: expected text, got {value!r}")
        elif value not in (choices := self.kind if isinstance(self.kind, tuple) else (True, False)):
            raise InputError(f"{self.name}: expected one of {choices}, got {value!r}")


class _RehearsalEnd(BaseException):
    def __init__(self, paths: Sequence[Path]) -> None:
        self.paths = list(paths)


class Exporter(ABC):
    name: ClassVar[str]
    endings: ClassVar[tuple[str, ...]]
    """An output path with one of these asks for the format. The first is for the default path."""
    options: ClassVar[tuple[Option, ...]] = ()
    contents: ClassVar[tuple[str, ...] | None] = None
    """The values of a file's attribute `content` that it takes; None for any."""
    writes_stdout: ClassVar[bool] = False
    writes_folder: ClassVar[bool] = False
    wraps_round: ClassVar[bool] = False
    """Whether its readers always take it for periodic, so that it needs the whole duration."""
    sample_bytes: ClassVar[int] = 11
    """About what one number takes in its files."""

    def __init__(
        self,
        source: Field | Results,
        selection: Selection,
        path: Path | None,
        force: bool,
        given: Mapping[str, Any],
        threads: int | None = None,
    ) -> None:
        """No `path` means standard output."""
        own = {option.name: option for option in self.options}
        self.given = {key: value for key, value in given.items() if value is not None}
        for key, value in self.given.items():
            if key not in all_options():
                raise InputError(f'there is no option "{key}"; {suggestion(key, own)}')
            if key not in own:
                raise self._does_not_take(" or ".join(all_options()[key].flags))
            own[key].check(value)
        if path is None and not self.writes_stdout:
            raise self._does_not_take("-o -")
        if path and not path.name and not self.writes_folder:
            raise InputError(f"-o {path}: give the name of a file to write")
        if self.contents and (content := source.attrs.get("content", "field")) not in self.contents:
            raise self.cannot_hold(f"the file of `windgen {content}`")
        self.source, self.selection, self.path = source, selection, path or Path("-")
        self._is_stdout, self._force = path is None, force
        self.threads = thread_count(threads)
        self._is_rehearsal = False
        self.written: list[Path] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []

    @classmethod
    def paths(cls, path: Path) -> list[Path]:
        """The files that an output path stands for."""
        return [path]

    @classmethod
    def working_bytes(cls, field_bytes: int, threads: int) -> int:
        """About the memory that it needs, besides the process and the field."""
        return 130 * 10**6

    @classmethod
    def is_from(
        cls, path: Path, digest: str, realization: int, options: Mapping[str, Any]
    ) -> bool | None:
        """For `--resume`: whether `simulate` made the file so. None if there is no whole file."""
        raise InputError(
            f"--resume cannot tell which config a file of the format {cls.name} came from; "
            "leave it out, or write HDF5 and export that"
        )

    @classmethod
    def is_cut_short(cls, path: Path) -> bool:
        return False

    @property
    def usable_time(self) -> float | None:
        return None if self.wraps_round else self.source.attrs.get("usable_time")

    def steps(self) -> range:
        """Those chosen. They end with any `output.usable_time`, unless told otherwise."""
        end = self.usable_time if self.selection.end is None else self.selection.end
        chosen = replace(self.selection, end=end)
        return chosen.steps(len(self.source.time), float(self.source.attrs["dt"]))

    def chosen_wind(self) -> tuple[Field, list[str], Indices]:
        """The field, and the components and points chosen of its wind."""
        wind = self.source
        assert isinstance(wind, Field)
        chosen = self.selection.series([each for each in field_series(wind) if each.path != "eta"])
        components = [series.path for series, _ in chosen]
        if "u" not in components:
            raise self.cannot_hold("a selection without the wind's component u")
        return wind, components, chosen[0][1]

    def warn_of_zeros(self, components: Sequence[str]) -> None:
        """For a format that always holds u, v and w."""
        if missing := [name for name in "vw" if name not in components]:
            self.warnings.append(f"{' and '.join(missing)} will be written as zero")

    def _does_not_take(self, flag: str) -> InputError:
        return InputError(f"the format {self.name} does not take {flag}; remove it")

    def cannot_hold(self, what: str) -> InputError:
        others = ", ".join(sorted(name for name, each in EXPORTERS.items() if not each.contents))
        return InputError(f"the format {self.name} cannot hold {what}; use one of {others}")

    @abstractmethod
    def run(self) -> None:
        """Writes the selection, through `files`, `folder` or `text_file`."""

    def rehearse(self) -> list[Path]:
        """Runs up to where it would write, which shows any refusal. Returns the paths."""
        self._is_rehearsal = True
        try:
            self.run()
        except _RehearsalEnd as end:
            return end.paths
        return []

    @contextmanager
    def files(self, paths: Sequence[Path], size: int) -> Iterator[list[Path]]:
        """Temporary paths, which become `paths` if all goes well. `size` is about their bytes."""
        if self._is_rehearsal:
            raise _RehearsalEnd(paths)
        for path in paths:
            check_destination(path, self._force, size, filter(None, [self.source.path]))
        # None appears until all are written, and the first appears last.
        with ExitStack() as stack:
            yield [stack.enter_context(atomic_path(path, self._force)) for path in paths]
        self.written += paths

    @contextmanager
    def folder(self, paths: Sequence[Path], own: re.Pattern[str], size: int) -> Iterator[Path]:
        """A temporary folder, which replaces that of `paths` as a whole if all goes well.

        `own` matches the files that it may hold. A folder with any other is never replaced.
        """
        check_folder(paths[0].parent, own, self._force)
        if self._is_rehearsal:
            raise _RehearsalEnd(paths)
        check_destination(paths[0], self._force, size)
        with atomic_folder(paths[0].parent) as temporary:
            yield temporary
        self.written += paths

    @contextmanager
    def text_file(self, size: int) -> Iterator[TextIO]:
        """The one output file, or standard output."""
        if self._is_stdout and self._is_rehearsal:
            raise _RehearsalEnd([])
        if self._is_stdout:
            yield sys.stdout
            sys.stdout.flush()
            return
        with (
            self.files([self.path], size) as (path,),
            path.open("w", encoding="utf-8", newline="") as file,
        ):
            yield file


def register(exporter: Class) -> Class:
    """Makes an exporter's name a value of `--format`."""
    return add_to(EXPORTERS, exporter)


def all_options() -> dict[str, Option]:
    return {option.name: option for each in EXPORTERS.values() for option in each.options}


def find_exporter(name: str | None, path: str) -> type[Exporter]:
    """By its name, or else by the ending of the output's path."""
    fitting = [key for key, each in EXPORTERS.items() if path.lower().endswith(each.endings)]
    if name is None and len(fitting) != 1:
        raise InputError(f"add --format with one of {', '.join(sorted(fitting or EXPORTERS))}")
    if name is not None and name not in EXPORTERS:
        raise InputError(f'there is no format "{name}"; {suggestion(name, EXPORTERS)}')
    return EXPORTERS[name or fitting[0]]
