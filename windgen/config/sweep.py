"""The `sweep` section: one config as many cases."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from windgen.config.document import Document, split_key
from windgen.config.loading import checked, prepare
from windgen.config.schema import Config
from windgen.errors import InputError
from windgen.models.parameters import Key, Problem
from windgen.models.values import describe, read_number, read_switch

MAX_CASES = 100_000
_MOST_LINES = 50
# These decide the files, which must be known before any case is read.
_FIXED = [("sweep",), ("output", "path"), ("simulation", "realizations")]


@dataclass(frozen=True)
class Case:
    index: int
    values: dict[str, Any]
    """Under their dotted keys."""
    stream: int | None

    def plain(self) -> Any:
        return _canonical(self.values)

    def __str__(self) -> str:
        return ", ".join(f"{key} = {describe(value)}" for key, value in self.values.items())


class Sweep:
    """A config without a sweep is one case."""

    def __init__(self, document: Document, overrides: Mapping[str, Any] | None = None) -> None:
        prepare(document, overrides)
        given = document.data.get("sweep")
        self._base = replace(document, data={**document.data, "sweep": None})
        self._origins: dict[str, Key] = {}
        self._problems: list[Problem] = []
        self._has_common_phases = not given
        axes = list(self._axes(given)) if given is not None else []
        if (count := math.prod(map(len, axes))) > MAX_CASES:
            self._refuse((), f"makes {count:,} cases; the limit is {MAX_CASES:,}")
        if self._problems:
            raise document.refusal(document.problems + self._problems)
        self.cases = list(self._cases(axes))

    def _refuse(self, key: Key, message: str) -> None:
        self._problems.append(Problem(("sweep", *key), message))

    def _axes(self, given: Any) -> Iterator[list[dict[str, Any]]]:
        if not isinstance(given, dict):
            self._refuse((), "expected lists under keys, as in site.speed: [10, 20]")
            return
        for name, value in given.items():
            if name == "common_phases":
                try:
                    self._has_common_phases = read_switch(value)
                except ValueError as error:
                    self._refuse((name,), str(error))
            elif name != "paired":
                yield self._axis({name: value}, ())
            elif isinstance(value, list):
                yield from (self._axis(each, (name, i)) for i, each in enumerate(value))
            else:
                yield self._axis(value, (name,))

    def _axis(self, lists: Any, place: Key) -> list[dict[str, Any]]:
        known = len(self._problems)
        if not isinstance(lists, dict) or not lists:
            self._refuse(place, "expected lists of one length under keys")
            return []
        for name, values in lists.items():
            if message := self._fault(name, values, lists):
                self._refuse((*place, name), message)
            else:
                self._origins[name] = ("sweep", *place, name)
        if len(self._problems) > known:
            return []
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]

    def _fault(self, name: str, values: Any, partners: dict[str, Any]) -> str | None:
        try:
            key = split_key(name)
        except InputError as error:
            return str(error)
        if any(_overlap(key, fixed) for fixed in _FIXED):
            return "cannot be swept, since it holds the sweep, the path or the realizations"
        if not isinstance(values, list) or not values:
            return f"expected a list of values, got {describe(values)}; write keys as in site.speed"
        first, others = next(iter(partners.items()))
        if isinstance(others, list) and len(values) != len(others):
            return f"needs {len(others)} values, as {first} has; got {len(values)}"
        for other in self._origins:
            if _overlap(key, split_key(other)):
                return f"and {other} set the same key; keep one"
        if key in self._base.overridden:
            return f"is also overridden; to run one value, set sweep={{{name}: [...]}}"
        return None

    def _cases(self, axes: list[list[dict[str, Any]]]) -> Iterator[Case]:
        """Phases follow a case's values, not its place, so a longer list changes no field."""
        taken = {0}
        for index, parts in enumerate(itertools.product(*axes)):
            values = {key: value for part in parts for key, value in part.items()}
            text = json.dumps(_canonical(values), sort_keys=True, default=repr)
            stream = int.from_bytes(hashlib.sha256(text.encode()).digest()[:4], "big")
            while stream in taken:
                stream = (stream + 1) % 2**32
            taken.add(stream)
            is_own = values and not self._has_common_phases and "simulation.stream" not in values
            yield Case(index, values, stream if is_own else None)

    def config(self, case: Case) -> Config:
        document = replace(self._base, warnings=list(self._base.warnings))
        for key, value in case.values.items():
            document.override(key, value, f":{document.line_of(self._origins[key])} (sweep)")
        config = checked(document)
        if case.stream is None:
            return config
        return config.with_settings(stream=(config.simulation.stream + case.stream) % 2**32)

    def check(self, cases: Sequence[Case]) -> None:
        """Raises `InputError` with each distinct problem, and the first case that has it."""
        lines: dict[str, str] = {}
        for case in cases:
            try:
                self.config(case)
            except InputError as error:
                for line in str(error).splitlines():
                    lines.setdefault(line, f" (in the case {case})" if case.values else "")
            if len(lines) > _MOST_LINES:
                break
        if lines:
            raise InputError("\n".join(line + where for line, where in lines.items()))


def _overlap(first: Key, second: Key) -> bool:
    return first[: len(second)] == second[: len(first)]


def _canonical(value: Any) -> Any:
    """The same for 10, 10.0 and the text "10"."""
    if isinstance(value, Mapping):
        return {key: _canonical(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_canonical(each) for each in value]
    with suppress(ValueError):
        return read_number(value)
    return str(value).lower() if isinstance(value, bool) else value
