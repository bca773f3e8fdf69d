"""The files that a config asks for, and which of them this run should make."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import filterfalse
from pathlib import Path

from windgen._util.ranges import overlap, share
from windgen.config import Config
from windgen.config.sweep import Case, Sweep
from windgen.errors import InputError
from windgen.run.campaign.collisions import refuse_shared_paths
from windgen.run.campaign.existing import Folders
from windgen.run.campaign.paths import default_pattern, template_of
from windgen.run.campaign.tasks import Task, Tasks
from windgen.run.plan import file_bytes, new_seed
from windgen.storage.atomic import check_replaceable, check_space, remove_leftovers
from windgen.storage.field import open_field
from windgen.storage.hdf5 import is_cut_short

MAX_FILES = 1_000_000


@dataclass(frozen=True)
class CampaignOptions:
    shard: tuple[int, int] | None = None
    resume: bool = False
    force: bool = False
    sources: Sequence[Path] = ()
    """Files that no output may replace."""


def read_shard(given: str | tuple[int, int]) -> tuple[int, int]:
    text = given if isinstance(given, str) else "/".join(map(str, given))
    match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text)
    if not match or int(match[1]) >= int(match[2]):
        raise InputError(f"--shard {text}: expected I/N with I from 0 to N - 1, as in 0/8")
    return int(match[1]), int(match[2])


class Campaign:
    """Making one checks the first case and every path. Nothing is written."""

    def __init__(self, sweep: Sweep, pattern: str | None, default_stem: str) -> None:
        self.sweep = sweep
        try:
            first = sweep.config(sweep.cases[0])
        except InputError:
            sweep.check(sweep.cases)
            raise
        self._latest = 0, first
        self._drawn_seed = new_seed()
        count = first.simulation.realizations
        if (files := count * len(sweep.cases)) > MAX_FILES:
            raise InputError(f"this makes {files:,} files; the limit is {MAX_FILES:,}")
        pattern = pattern or first.output.path or default_pattern(default_stem, sweep.cases, count)
        templates = [template_of(pattern, case) for case in sweep.cases]
        self.tasks = Tasks(sweep.cases, templates, count, range(files))
        refuse_shared_paths(self.tasks)

    def config(self, case: Case, seeded: bool = True) -> Config:
        if self._latest[0] != case.index:
            self._latest = case.index, self.sweep.config(case)
        config = self._latest[1]
        needs_seed = seeded and config.simulation.seed is None
        return config.with_settings(seed=self._drawn_seed) if needs_seed else config

    def select(self, options: CampaignOptions) -> tuple[Tasks, int]:
        """The tasks to run, once they are known to be sound; and how many are already done."""
        own = share(range(len(self.tasks)), *(options.shard or (0, 1)))
        disk = _DiskState(self.tasks, options)
        try:
            for case, numbers in self._by_case(own):
                config = self.config(case, seeded=not (options.shard or options.resume))
                _require_seed(config, options)
                disk.add(case, numbers, config)
        except InputError:
            self.sweep.check([case for case, _ in self._by_case(own)])
            raise
        done, broken = disk.done, frozenset(disk.broken)
        wanted = list(filterfalse(done.__contains__, own)) if done else own
        tasks = replace(self.tasks, numbers=wanted, force=options.force, broken=broken)
        if len(disk.roots) == 1:
            check_space(tasks[0].path, disk.size)
        if options.resume:
            remove_leftovers(disk.paths)
        return tasks, len(done)

    def _by_case(self, numbers: range) -> Iterator[tuple[Case, range]]:
        count = self.tasks.realizations
        for case in self.sweep.cases:
            if own := overlap(numbers, range(case.index * count, (case.index + 1) * count)):
                yield case, own


class _DiskState:
    """What is on disk of some tasks' files, and what the rest will need."""

    def __init__(self, tasks: Tasks, options: CampaignOptions) -> None:
        self._tasks = tasks
        self._options = options
        self._folders = Folders()
        self.done: set[int] = set()
        self.broken: set[int] = set()
        self.paths: list[Path] = []
        """Those that an earlier run may have started on."""
        self.size = 0
        self.roots: set[tuple[str, ...]] = set()
        """The top folders of the files to make. Different ones may be on different disks."""

    def add(self, case: Case, numbers: range, config: Config) -> None:
        """Raises `InputError` if a file is in the way."""
        offset, known = case.index * self._tasks.realizations, len(self.done)
        realizations = range(numbers.start - offset, numbers.stop - offset)
        candidates = self._folders.candidates(self._tasks.templates[case.index], realizations)
        digest = config.digest() if self._options.resume else ""
        # The first is always tried, which shows a path that the system cannot take.
        for realization in sorted({realizations[0], *candidates}):
            self._inspect(offset + realization, digest)
        if missing := len(numbers) - (len(self.done) - known):
            self.size += missing * file_bytes(config)
            ends = (self._tasks[number].path for number in (numbers[0], numbers[-1]))
            self.roots.update(path.parent.parts[:2] for path in ends)

    def _inspect(self, number: int, digest: str) -> None:
        task, options = self._tasks[number], self._options
        if options.resume:
            self.paths.append(task.path)
            if _is_done(task, digest, options.force):
                self.done.add(number)
                return
            if is_cut_short(task.path):
                self.broken.add(number)
        check_replaceable(task.path, options.force or number in self.broken, options.sources)


def _require_seed(config: Config, options: CampaignOptions) -> None:
    if config.simulation.seed is None:
        flag = "--shard" if options.shard else "--resume"
        raise InputError(f"{flag} needs the same phases in every run; set simulation.seed")


def _is_done(task: Task, digest: str, force: bool) -> bool:
    try:
        with open_field(task.path) as field:
            made_from = field.attrs.get("config_digest"), field.attrs["realization"]
    except InputError:
        return False
    if made_from != (digest, task.realization) and not force:
        raise InputError(
            f"{task.path} was made from another config; add --force to make such files again"
        )
    return made_from == (digest, task.realization)
