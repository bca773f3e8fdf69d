"""YAML as mappings, lists and text.

Only null is interpreted here. Each parameter reads its own text (see `models.values`).
"""

import re
from typing import Any

import yaml

from windgen.config.document import Document
from windgen.errors import InputError
from windgen.models.parameters import Key, Problem

MAX_DEPTH = 20
MAX_VALUES = 5_000_000
"""After aliases are expanded."""

_POSITIONS = {"start", "end", "xyz", "at", "axis"}
_SPLIT_NUMBER = re.compile(r"[-+]?[0-9]+,[0-9]+([eE][-+]?[0-9]+|\s*\*?\s*(pi|π))?")
_NULLS = ("", "~", "null", "Null", "NULL")
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def read_yaml(text: str, name: str) -> Document:
    document = Document(name)
    try:
        _Reader(document).read(text)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        advice = "check the indentation, brackets and quotes here and on the line before"
        if "\t" in "".join(text.splitlines()[line - 1 : line]):
            advice = "indent with spaces, not tabs"
        raise InputError(f"{name}:{line}: not valid YAML ({error.problem}); {advice}") from None
    except (yaml.YAMLError, UnicodeError):
        raise InputError(f"{name}: not valid YAML: it holds control characters") from None
    return document


class _Reader:
    """Works from the parser's events, so that limits apply before anything large is built."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._count = 0
        self._previous: Any = None
        """The latest value's event."""

    def read(self, text: str) -> None:
        self._events = yaml.parse(text, _Loader)
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                if self._count:
                    raise self._refusal(event, "a second YAML document; keep one per file")
                self._document.lines[()] = _line(event)
                self._document.data = self._value(event, ())

    def _refusal(self, event: yaml.Event, message: str) -> InputError:
        return InputError(f"{self._document.name}:{_line(event)}: {message}")

    def _value(self, event: Any, key: Key) -> Any:
        if len(key) > MAX_DEPTH:
            raise self._refusal(event, f"nested more than {MAX_DEPTH} levels deep")
        before = self._count
        self._count += 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._refusal(event, f"*{event.anchor} refers to no earlier &{event.anchor}")
            value, size = self._anchors[event.anchor]
            self._count += size
        elif event.tag:
            raise self._refusal(event, f"tags such as {event.tag} are not supported; remove it")
        elif isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(key)
        else:
            value = self._mapping(event, key)
        if self._count > MAX_VALUES:
            raise self._refusal(event, f"more than {MAX_VALUES:,} values, counting aliases")
        self._previous = event
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _follows_a_decimal_comma(self, event: Any) -> bool:
        """Whether only a comma parts this from a whole number before it."""
        before = self._previous
        if not (isinstance(before, yaml.ScalarEvent) and isinstance(event, yaml.ScalarEvent)):
            return False
        is_adjacent = _gap(before, event) == 1 and _line(before) == _line(event)
        is_plain = not (before.style or event.style)
        return (
            is_adjacent
            and is_plain
            and bool(_SPLIT_NUMBER.fullmatch(f"{before.value},{event.value}"))
        )

    def _list(self, key: Key) -> list[Any]:
        items: list[Any] = []
        is_tight = is_spaced = False
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            if items:
                is_tight |= self._follows_a_decimal_comma(event)
                is_same_line = _line(event) == _line(self._previous)
                is_spaced |= is_same_line and _gap(self._previous, event) > 1
            if _line(event) != self._document.line_of(key):
                self._document.lines[(*key, len(items))] = _line(event)
            items.append(self._value(event, (*key, len(items))))
        is_position = len(items) == 3 and _POSITIONS.intersection(key[-2:])
        if is_tight and is_spaced and not is_position:
            message = (
                "its commas may part values or mark decimals; use decimal points, and a space "
            )
            self._document.problems.append(Problem(key, message + "after every comma"))
        return items

    def _mapping(self, start: yaml.Event, key: Key) -> dict[str, Any]:
        own: dict[str, Any] = {}
        lines = self._document.lines
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._refusal(event, "a key must be plain text")
            if own and self._follows_a_decimal_comma(event):
                # In {dt: 0,25} YAML sees a key 25 without a value.
                own[next(reversed(own))] += f",{event.value}"
                if getattr(next(self._events), "value", None) != "":
                    raise self._refusal(event, f"{event.value} is not a key; check the commas")
                self._previous = start
                continue
            child = (*key, event.value)
            if event.value in own:
                message = f"repeated key, first given on line {lines[child]}; keep one"
                self._document.problems.append(Problem(child, message))
            lines[child] = _line(event)
            own[event.value] = self._value(next(self._events), child)
        merged = own.pop("<<", [])
        for base in merged if isinstance(merged, list) else [merged]:
            if not isinstance(base, dict):
                raise self._refusal(event, "<< must refer to a mapping")
            own = {**base, **own}
        return own


def _gap(first: Any, second: Any) -> int:
    return int(second.start_mark.index - first.end_mark.index)


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
