"""Where each file of a campaign goes."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from windgen._util.text import suggestion
from windgen.config.sweep import Case
from windgen.errors import InputError
from windgen.models.values import read_number

_PLACEHOLDER = re.compile(r"\{([A-Za-z_][\w.\[\]]*)(?::([^{}]*))?\}|[{}]")
_NUMBER_FORMAT = re.compile(r"(0[1-9])?(d|\.[0-9]f)?")
_LONGEST_VALUE = 60


def default_pattern(stem: str, cases: Sequence[Case], realizations: int) -> str:
    keys = list(cases[0].values)
    names = {tuple(_word(value) for value in case.values.values()) for case in cases}
    if len(names) < len(cases) or any(None in words for words in names) or len(keys) > 3:
        keys = ["case"]
    suffix = "".join(f"-{{{key}}}" for key in keys + ["realization"] * (realizations > 1))
    return re.sub("[{}]", "_", stem) + suffix + ".h5"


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
