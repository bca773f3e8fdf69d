"""Where each file of a campaign goes, and whether two would share a path."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from windgen._util.text import suggestion
from windgen.config.sweep import Case
from windgen.errors import InputError
from windgen.models.values import read_number
from windgen.run.campaign.tasks import Task, Tasks

_DIGITS = re.compile("[0-9]+")

_PLACEHOLDER = re.compile(r"\{([A-Za-z_][\w.\[\]]*)(?::([^{}]*))?\}|[{}]")
_NUMBER_FORMAT = re.compile(r"(0[1-9])?(d|\.[0-9]f)?")
_LONGEST_VALUE = 60


def default_pattern(stem: str, cases: Sequence[Case], realizations: int) -> str:
    """Without an ending."""
    keys = list(cases[0].values)
    names = {tuple(_word(value) for value in case.values.values()) for case in cases}
    if len(names) < len(cases) or any(None in words for words in names) or len(keys) > 3:
        keys = ["case"]
    keys += ["realization"] if realizations > 1 else []
    suffix = "".join(f"-{{{key}}}" for key in keys)
    return re.sub("[{}]", "_", stem) + suffix


def with_set_name(pattern: str, case: Case) -> str:
    return pattern.replace("{name}", case.part.name) if case.part else pattern


def template_of(pattern: str, case: Case) -> str:
    """The case's path, as a format string that takes the realisation.

    `{site.speed}` or just `{speed}` becomes the case's value; `{realization:03}` pads.
    """
    endings = [key.rpartition(".")[2] for key in case.values]
    pairs = zip(endings, case.values.values(), strict=True)
    values = {ending: value for ending, value in pairs if endings.count(ending) == 1}
    values |= case.values | {"case": case.index, "realization": 0}

    def filled(match: re.Match[str]) -> str:
        name, layout = match.groups()
        if name is None:
            return 2 * match[0]  # A format string doubles the braces that it keeps.
        if name not in values:
            raise InputError(f"{pattern}: {match[0]} is unknown; {suggestion(name, values)}")
        word = _word(values[name]) if layout is None else _formatted(values[name], layout)
        if word is None:
            raise InputError(
                f"{pattern}: {match[0]} cannot show the value of the case {case}; use {{case}}, or "
                f"for numbers a format as in {{{name}:03}} or {{{name}:04.1f}}"
            )
        return f"{{0:{layout or ''}}}" if name == "realization" else word

    return _PLACEHOLDER.sub(filled, pattern)


def _word(value: Any) -> str | None:
    """A value stays one harmless part of a name, whatever it holds."""
    value = value.get("model") if isinstance(value, dict) else "none" if value is None else value
    if value is None or isinstance(value, list | tuple):
        return None
    return re.sub(r"[^\w.+-]|^\.|\.$", "_", str(value)[:_LONGEST_VALUE]) or "_"


def _formatted(value: Any, layout: str) -> str | None:
    with suppress(ValueError):
        number = read_number(value)
        if _NUMBER_FORMAT.fullmatch(layout):
            return format(int(number) if number.is_integer() else number, layout)
    return None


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
    own, other = second.case.values, first.case.values
    keys = [f"{{{key}}}" for key in own if own[key] != other.get(key)]
    remedy = f"put {' or '.join([*keys[:1], '{case}'])} in the path"
    if first.case.part:
        remedy = "put {name} in the path, and give each set a name that tells all files apart"
    if first.realization != second.realization:
        remedy = "set {realization} apart from the other values in the path, as with _r before it"
    return InputError(
        f"the cases ({first.case}) and ({second.case}) would both be written to {path}; {remedy}"
    )
