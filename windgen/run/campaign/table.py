"""The CSV that lists a campaign's files. It follows from the config alone."""

import csv
import io
import json
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from windgen._util.messages import log
from windgen.config import Config
from windgen.config.sweep import Case
from windgen.errors import InputError
from windgen.run.campaign.existing import CampaignOptions
from windgen.run.campaign.tasks import Tasks
from windgen.run.file_format import FileFormat
from windgen.storage.atomic import atomic_path, check_destination

_NUMBER = re.compile(r"[-+]?[0-9.]+([eE][-+]?[0-9]+)?")


@dataclass(frozen=True)
class FileTable:
    path: Path
    text: bytes

    @classmethod
    def of(
        cls,
        name: str,
        tasks: Tasks,
        config_of: Callable[[Case], Config],
        format_of: Callable[[Case], FileFormat],
    ) -> "FileTable":
        """`name` is relative to the folder that holds all the files, and so are the paths in it."""
        folders = {each.resolve() for each in {task.path.parent for task in tasks}}
        path = Path(os.path.relpath(Path(os.path.commonpath([*folders]), name)))
        rows = []
        for _, own in groupby(tasks, lambda task: task.case.index):
            case = (first := next(own)).case
            facts = _facts(case, config_of(case))
            for task in (first, *own):
                file = os.path.relpath(format_of(case).paths(task.path)[0].resolve(), path.parent)
                rows.append(
                    {"file": Path(file).as_posix(), "realization": task.realization, **facts}
                )
        headings = list(dict.fromkeys(key for row in rows for key in row))
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows(
            [map(_cell, headings), *([_cell(row.get(key, "")) for key in headings] for row in rows)]
        )
        return cls(path, text.getvalue().encode())

    def check(self, options: CampaignOptions, files: Sequence[Path]) -> None:
        """Refuses before any work. The very same table may be there, from an earlier run."""
        if any(
            each.name == self.path.name and each.resolve() == self.path.resolve() for each in files
        ):
            raise InputError(f"sweep.table: {self.path} is also one of the files; rename it")
        is_same = self.path.is_file() and self.path.read_bytes() == self.text
        # A resumed campaign may have grown.
        may_replace = options.force or options.resume or is_same
        check_destination(self.path, may_replace, len(self.text), options.sources)

    def write(self) -> None:
        with atomic_path(self.path, True) as temporary:
            temporary.write_bytes(self.text)
        log.info(f"{self.path} lists the files")


def _facts(case: Case, config: Config) -> dict[str, Any]:
    facts: dict[str, Any] = {"title": config.title, "simulation.seed": config.simulation.seed}
    facts["simulation.duration"] = config.grid.duration
    if config.site and config.turbulence:
        facts["site.speed"] = config.site.flow.speed
        if config.events:
            facts["events"] = config.varying_mean().summary()
    swept = {key: value for key, value in case.values.items() if key not in facts}
    return facts | swept


def _cell(value: Any) -> str:
    """A spreadsheet must take no text for a formula."""
    if isinstance(value, float):
        return f"{value:.12g}"
    text = json.dumps(value, default=str) if isinstance(value, dict | list | bool) else str(value)
    is_formula = text.lstrip()[:1] in tuple("=+-@") and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text
