"""Finds two files of a campaign with one path, without spelling out every path."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from windgen.errors import InputError
from windgen.run.campaign.tasks import Task, Tasks

_DIGITS = re.compile("[0-9]+")


def refuse_shared_paths(tasks: Tasks) -> None:
    """`tasks` are all of a campaign's."""
    count = tasks.realizations
    # Without regard to case, since many file systems have none.
    templates = [os.path.normpath(each).casefold() for each in tasks.templates]
    if count > 1 and templates[0].format(0) == templates[0].format(1):
        raise _refusal(tasks[0], tasks[1])
    for cases in _confusable(templates, count):
        seen: dict[str, int] = {}
        for realization in range(count):
            for case in cases:
                number = case * count + realization
                other = seen.setdefault(templates[case].format(realization), number)
                if other != number:
                    raise _refusal(tasks[min(other, number)], tasks[max(other, number)])


def _confusable(templates: Sequence[str], count: int) -> Iterator[list[int]]:
    """Sets of cases whose paths differ only in numbers that the realisation is part of.

    With `{speed}{realization}`, 1 and 10 give the same name as 11 and 0.
    """
    by_text = defaultdict(list)
    for case, template in enumerate(templates):
        by_text[_DIGITS.sub("0", template.format(0))].append(case)
    for cases in by_text.values():
        first, last = (
            [_DIGITS.findall(templates[case].format(realization)) for case in cases]
            for realization in (0, count - 1)
        )
        fixed = [
            place
            for place in range(len(first[0]))
            if all(a[place] == b[place] for a, b in zip(first, last, strict=True))
        ]
        by_numbers = defaultdict(list)
        for case, numbers in zip(cases, first, strict=True):
            by_numbers[tuple(numbers[place] for place in fixed)].append(case)
        yield from (alike for alike in by_numbers.values() if len(alike) > 1)


def _refusal(first: Task, second: Task) -> InputError:
    path = second.path
    if first.case is second.case:
        example = path.with_name(f"{path.stem}-{{realization}}{path.suffix}")
        return InputError(
            f"the realizations would all be written to {path}; put {{realization}} in the path, as "
            f"in {example}"
        )
    keys = [f"{{{k}}}" for k, value in second.case.values.items() if value != first.case.values[k]]
    remedy = f"put {' or '.join([*keys[:1], '{case}'])} in the path"
    if first.realization != second.realization:
        remedy = "set {realization} apart from the other values in the path, as with _r before it"
    return InputError(
        f"the cases ({first.case}) and ({second.case}) would both be written to {path}; {remedy}"
    )
