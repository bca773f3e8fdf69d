"""A campaign's files as a list whose items are made on demand, since there may be a million."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, overload

from windgen.config.sweep import Case


class Task(NamedTuple):
    case: Case
    realization: int
    path: Path
    replaces: bool = False


@dataclass(frozen=True)
class Tasks(Sequence[Task]):
    """A campaign's tasks are numbered from 0, case by case. This holds some or all of them."""

    cases: Sequence[Case]
    templates: Sequence[str]
    """For each case, the path as a format string that takes the realisation."""
    realizations: int
    numbers: Sequence[int]
    force: bool = False
    broken: frozenset[int] = frozenset()
    """The numbers of files that are replaced even without `force`."""

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, index: int) -> Task: ...
    @overload
    def __getitem__(self, index: slice) -> "Tasks": ...
    def __getitem__(self, index: int | slice) -> "Task | Tasks":
        if isinstance(index, slice):
            return replace(self, numbers=self.numbers[index])
        number = self.numbers[index]
        case, realization = divmod(number, self.realizations)
        path = Path(self.templates[case].format(realization)).expanduser()
        return Task(self.cases[case], realization, path, self.force or number in self.broken)
