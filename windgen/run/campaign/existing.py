"""Which of a campaign's files are on disk already, and whether they are whole."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from windgen.config import Config
from windgen.config.sweep import Case
from windgen.errors import InputError
from windgen.run.campaign.tasks import Tasks
from windgen.run.file_format import FileFormat
from windgen.storage.atomic import check_replaceable, unfinished_names


@dataclass(frozen=True)
class CampaignOptions:
    shard: tuple[int, int] | None = None
    resume: bool = False
    force: bool = False
    sources: Sequence[Path] = ()
    """Files that no output may replace."""


def _names_in(folder: Path) -> set[str] | None:
    """The names of its files, finished or not. None if they cannot be known."""
    try:
        names = [each.name for each in folder.iterdir()]
    except (FileNotFoundError, NotADirectoryError):
        return set()
    except OSError:
        return None
    unfinished = unfinished_names(names)
    return None if unfinished is None else set(map(_folded, names + unfinished))


def _folded(name: str) -> str:
    """Equal for names that differ only in case or in Unicode form, as some file systems see it."""
    return unicodedata.normalize("NFD", name).casefold()


class DiskState:
    """Which tasks' files are done or cut short, and the bytes (`size`) that the rest need."""

    def __init__(
        self, tasks: Tasks, format_of: Callable[[Case], FileFormat], options: CampaignOptions
    ) -> None:
        self._format_of = format_of
        self._tasks = tasks
        self._options = options
        self._names_in = cache(_names_in)  # Listing a folder once is quicker than trying each path.
        self.done: set[int] = set()
        self.broken: set[int] = set()
        self.paths: list[Path] = []
        """With `resume`, the paths that an earlier run may have left a temporary file for."""
        self.size = 0
        self.roots: set[tuple[str, ...]] = set()
        """The top folders of the files to make. Different ones may be on different disks."""

    def add(self, case: Case, numbers: range, config: Config) -> None:
        """Raises `InputError` if a file is in the way."""
        offset, known = case.index * self._tasks.realizations, len(self.done)
        realizations = range(numbers.start - offset, numbers.stop - offset)
        candidates = self._candidates(self._tasks.templates[case.index], realizations)
        sources = [*self._options.sources, *(path for path, _ in config.origin.files.values())]
        digest = config.digest() if self._options.resume else ""
        # The first is always tried, which shows a path that the system cannot take.
        for realization in sorted({realizations[0], *candidates}):
            self._inspect(offset + realization, digest, sources)
        if missing := len(numbers) - (len(self.done) - known):
            self.size += missing * self._format_of(case).size(config)
            ends = (self._tasks[number].path for number in (numbers[0], numbers[-1]))
            self.roots.update(path.parent.parts[:2] for path in ends)

    def _candidates(self, template: str, realizations: range) -> Sequence[int]:
        """The realisations that may have a file, or a temporary one. The others have neither."""
        if len(realizations) < 2:
            return realizations
        parts = Path(template).parts
        varying = next(i for i, part in enumerate(parts) if part.format(0) != part.format(1))
        folder = Path(*(part.format(0) for part in parts[:varying])).expanduser()
        if (names := self._names_in(folder)) is None:
            return realizations
        name = _folded(parts[varying])
        return [each for each in realizations if name.format(each) in names] if names else []

    def _inspect(self, number: int, digest: str, sources: Sequence[Path]) -> None:
        task, options = self._tasks[number], self._options
        kind = self._format_of(task.case)
        if options.resume:
            self.paths.append(task.path)
            is_same = kind.is_from(task.path, digest, task.realization)
            if is_same:
                self.done.add(number)
                return
            if is_same is None and kind.is_cut_short(task.path):
                self.broken.add(number)
            elif is_same is False and not options.force:
                raise InputError(
                    f"{task.path} was made from another config or plugin; add --force to make it "
                    "again"
                )
        for path in kind.paths(task.path):
            check_replaceable(path, options.force or number in self.broken, sources)
