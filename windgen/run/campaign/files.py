"""The files that a config asks for, and which of them this run should make."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import filterfalse
from pathlib import Path

from windgen._util.ranges import overlap, share
from windgen.config import Config
from windgen.config.sweep import Case, Sweep
from windgen.errors import InputError
from windgen.run.campaign.existing import CampaignOptions, DiskState
from windgen.run.campaign.paths import (
    default_pattern,
    refuse_shared_paths,
    template_of,
    with_set_name,
)
from windgen.run.campaign.table import FileTable
from windgen.run.campaign.tasks import Tasks
from windgen.run.file_format import FileFormat
from windgen.run.plan import new_seed
from windgen.storage.atomic import check_space, remove_leftovers

MAX_FILES = 1_000_000


def read_shard(given: str | tuple[int, int]) -> tuple[int, int]:
    text = "/".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
    match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text)
    if not match or int(match[1]) >= int(match[2]):
        raise InputError(f"--shard {text}: expected I/N with I from 0 to N - 1, as in 0/8")
    return int(match[1]), int(match[2])


class Campaign:
    """Making one checks the first case and every path. Nothing is written."""

    def __init__(
        self,
        sweep: Sweep,
        pattern: str | None,
        default_root: Path,
        format_of: Callable[[str], FileFormat],
    ) -> None:
        """`format_of` takes the output's path. Without one, the files are named after the root."""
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
        pattern = pattern or first.output.path or ("{name}" if sweep.cases[0].part else "")
        patterns = [with_set_name(pattern, case) for case in sweep.cases]
        self._formats = list(map(cache(format_of), patterns))
        folder = ""
        if not pattern:
            stem = default_pattern(default_root.name, sweep.cases, count)
            patterns = [stem + each.ending for each in self._formats]
            if default_root.parts[1:]:
                folder = f"{default_root.parent}{os.sep}".replace("{", "{{").replace("}", "}}")
        templates = [folder + each for each in map(template_of, patterns, sweep.cases)]
        self.tasks = Tasks(sweep.cases, templates, count, range(files))
        refuse_shared_paths(self.tasks)
        self.table: FileTable | None = None
        """What `select` found that this run should write after its files."""

    def format(self, case: Case) -> FileFormat:
        """A set's name may end the path, and so choose the format."""
        return self._formats[case.index]

    def config(self, case: Case, seeded: bool = True) -> Config:
        if self._latest[0] != case.index:
            self._latest = case.index, self.sweep.config(case)
        config = self._latest[1]
        needs_seed = seeded and config.simulation.seed is None
        return config.with_settings(seed=self._drawn_seed) if needs_seed else config

    def select(self, options: CampaignOptions) -> tuple[Tasks, int]:
        """The tasks to run, once they are known to be sound; and how many are already done."""
        own = share(range(len(self.tasks)), *(options.shard or (0, 1)))
        disk = DiskState(self.tasks, self.format, options)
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
        if self.sweep.table and not (options.shard and options.shard[0]):
            self.table = FileTable.of(self.sweep.table, self.tasks, self.config, self.format)
            self.table.check(options, self.paths(self.tasks))
        remove_leftovers(disk.paths)
        return tasks, len(done)

    def paths(self, tasks: Tasks) -> list[Path]:
        return [path for task in tasks for path in self.format(task.case).paths(task.path)]

    def _by_case(self, numbers: range) -> Iterator[tuple[Case, range]]:
        count = self.tasks.realizations
        for case in self.sweep.cases:
            if own := overlap(numbers, range(case.index * count, (case.index + 1) * count)):
                yield case, own


def _require_seed(config: Config, options: CampaignOptions) -> None:
    if config.simulation.seed is None:
        flag = "--shard" if options.shard else "--resume"
        raise InputError(f"{flag} needs the same phases in every run; set simulation.seed")
