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
_SETTINGS = ("common_phases", "sets", "table")

_SweptAxis = list[dict[str, Any]]
"""Keys that change together, with their values row by row."""


@dataclass(frozen=True)
class CaseSet:
    """An entry of `sweep.sets`: a sweep of its own, on a config with some keys changed."""

    name: str
    """It stands for {name} in the path, and may hold placeholders itself."""
    fixed: dict[str, Any]
    origins: dict[str, Key]
    """Where each of its keys is written."""


@dataclass(frozen=True)
class Case:
    index: int
    values: dict[str, Any]
    """Under their dotted keys."""
    stream: int | None
    part: "CaseSet | None" = None

    def plain(self) -> Any:
        return _canonical(self.values)

    def __str__(self) -> str:
        named = [self.part.name] if self.part else []
        return ", ".join(named + [f"{key} = {describe(each)}" for key, each in self.values.items()])


class Sweep:
    """A config without a sweep is one case."""

    def __init__(self, document: Document, overrides: Mapping[str, Any] | None = None) -> None:
        prepare(document, overrides)
        given = document.data.get("sweep")
        self._base = replace(document, data={**document.data, "sweep": None})
        self._origins: dict[str, Key] = {}
        self._problems: list[Problem] = []
        self._has_common_phases = not given
        self.table: str | None = None
        """The name of a CSV file that is to list the files."""
        sets = self._sets({} if given is None else given)
        if (count := sum(math.prod(map(len, axes)) for _, axes in sets)) > MAX_CASES:
            self._refuse((), f"makes {count:,} cases; the limit is {MAX_CASES:,}")
        if self._problems:
            raise document.refusal(document.problems + self._problems)
        self.cases = list(self._cases(sets))

    def _refuse(self, key: Key, message: str) -> None:
        self._problems.append(Problem(("sweep", *key), message))

    def _sets(self, given: Any) -> list[tuple[CaseSet | None, list[_SweptAxis]]]:
        if not isinstance(given, dict):
            self._refuse((), "expected lists under keys, as in site.speed: [10, 20]")
            return []
        self._read_settings(given)
        shared = list(self._axes(given, (), _SETTINGS))
        if "sets" not in given:
            return [(None, shared)]
        entries = given["sets"]
        if not (isinstance(entries, list) and entries and all(type(e) is dict for e in entries)):
            self._refuse(("sets",), "expected a list of mappings, each with a name")
            return []
        return [self._set(each, ("sets", index), shared) for index, each in enumerate(entries)]

    def _read_settings(self, given: dict[str, Any]) -> None:
        try:
            self._has_common_phases |= read_switch(given.get("common_phases", False))
        except ValueError as error:
            self._refuse(("common_phases",), str(error))
        self.table = given.get("table")
        if self.table is not None and not str(self.table).lower().endswith(".csv"):
            self._refuse(("table",), "expected the name of a CSV file, as in files.csv")

    def _set(
        self, given: dict[str, Any], place: Key, shared: list[_SweptAxis]
    ) -> tuple[CaseSet, list[_SweptAxis]]:
        name, fixed = given.get("name"), given.get("set", {})
        if not isinstance(name, str) or not name:
            self._refuse((*place, "name"), "expected its files' name, as in NTM_{speed}.bts")
        if not isinstance(fixed, dict):
            self._refuse((*place, "set"), "expected values under keys, as in turbulence: none")
            fixed = {}
        for key in fixed:
            if message := self._key_fault(key) or self._fixed_fault(key):
                self._refuse((*place, "set", key), message)
        # Each set may sweep the same keys as another, but none of those that all share.
        common, self._origins = self._origins, dict(self._origins)
        axes = [*shared, *self._axes(given, place, ("name", "set"))]
        origins = {key: ("sweep", *place, "set", key) for key in fixed} | self._origins
        self._origins = common
        return CaseSet(str(name), fixed, origins), axes

    def _fixed_fault(self, name: str) -> str | None:
        key = split_key(name)
        if any(other[: len(key)] == key for other in self._base.overridden):
            return "is also overridden, which this would undo; change it here"
        shared = (each for each in self._origins if key[: len(split_key(each))] == split_key(each))
        return next(
            (f"is replaced by {each}, which all sets sweep; keep one" for each in shared), None
        )

    def _axes(
        self, given: dict[str, Any], place: Key, others: Sequence[str]
    ) -> Iterator[_SweptAxis]:
        for name, value in given.items():
            if name == "paired" and isinstance(value, list):
                yield from (self._axis(each, (*place, name, i)) for i, each in enumerate(value))
            elif name == "paired":
                yield self._axis(value, (*place, name))
            elif name not in others:
                yield self._axis({name: value}, place)

    def _axis(self, lists: Any, place: Key) -> _SweptAxis:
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

    def _key_fault(self, name: str) -> str | None:
        try:
            key = split_key(name)
        except InputError as error:
            return str(error)
        if any(_overlap(key, fixed) for fixed in _FIXED):
            return "cannot be swept, since it holds the sweep, the path or the realizations"
        return None

    def _fault(self, name: str, values: Any, partners: dict[str, Any]) -> str | None:
        if message := self._key_fault(name):
            return message
        key = split_key(name)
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

    def _cases(self, sets: list[tuple[CaseSet | None, list[_SweptAxis]]]) -> Iterator[Case]:
        """Phases follow a case's values, not its place, so a longer list changes no field."""
        taken = {0}
        rows = ((part, row) for part, axes in sets for row in itertools.product(*axes))
        for index, (part, row) in enumerate(rows):
            values = {key: value for each in row for key, value in each.items()}
            changes = (part.fixed if part else {}) | values
            text = json.dumps(_canonical(changes), sort_keys=True, default=repr)
            stream = int.from_bytes(hashlib.sha256(text.encode()).digest()[:4], "big")
            while stream in taken:
                stream = (stream + 1) % 2**32
            taken.add(stream)
            is_own = changes and not self._has_common_phases and "simulation.stream" not in changes
            yield Case(index, values, stream if is_own else None, part)

    def config(self, case: Case) -> Config:
        document = replace(self._base, warnings=list(self._base.warnings))
        fixed, origins = (case.part.fixed, case.part.origins) if case.part else ({}, self._origins)
        for key, value in (*fixed.items(), *case.values.items()):
            document.override(key, value, f":{document.line_of(origins[key])} (sweep)")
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
                    lines.setdefault(line, f" (in the case {case})" if str(case) else "")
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
