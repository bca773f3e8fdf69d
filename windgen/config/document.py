"""A config as it was read, with the line of every key."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from windgen.errors import InputError
from windgen.models.parameters import Key, Problem

_MOST_PROBLEMS = 50


@dataclass
class Document:
    name: str
    data: Any = None
    lines: dict[Key, int] = field(default_factory=dict)
    overridden: dict[Key, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    folder: Path = field(default_factory=Path)
    """The files that it names are relative to this."""

    def path_of(self, name: str) -> Path:
        """The path of a file that the config names, perhaps with Windows' backslashes."""
        path = self.folder / Path(name).expanduser()
        return (
            path
            if os.path.lexists(path)
            else self.folder / Path(name.replace("\\", "/")).expanduser()
        )

    def line_of(self, key: Key) -> int:
        """The line of the key, or else of its nearest parent that is present."""
        parents = (key[:length] for length in range(len(key), -1, -1))
        return next((self.lines[parent] for parent in parents if parent in self.lines), 1)

    def locate(self, problem: Problem) -> str:
        for key, origin in reversed(self.overridden.items()):
            if problem.key[: len(key)] == key:
                return f"{self.name}{origin}: {problem}"
        line = f":{self.line_of(problem.key)}" if self.lines else ""
        return f"{self.name}{line}: {problem}"

    def refusal(self, problems: list[Problem]) -> InputError:
        ordered = sorted(dict.fromkeys(problems), key=lambda problem: self.line_of(problem.key))
        lines = [self.locate(problem) for problem in ordered[:_MOST_PROBLEMS]]
        if len(ordered) > _MOST_PROBLEMS:
            lines.append(f"{self.name}: and {len(ordered) - _MOST_PROBLEMS:,} more")
        return InputError("\n".join(lines))

    def override(self, dotted_key: str, value: Any, origin: str = " (override)") -> None:
        """Set `simulation.seed` or `points[0].line.count`, creating mappings on the way.

        In messages about it, `origin` follows the document's name.
        """
        key = split_key(dotted_key)
        self.data = _with_value(self.data, list(key), value, dotted_key)
        known = next((n for n in range(1, len(key)) if key[:n] not in self.lines), len(key))
        self.overridden = {**self.overridden, key[:known]: origin}


def texts_in(data: Any) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for each in [*data, *data.values()] if isinstance(data, dict) else data:
            yield from texts_in(each)


def split_key(dotted_key: str) -> Key:
    if not re.fullmatch(r"[^.\[\]]+(\.[^.\[\]]+|\[[0-9]{1,9}\])*", dotted_key):
        raise InputError(f'"{dotted_key}" is not a key; write it as in simulation.seed')
    return tuple(int(p) if p.isdecimal() else p for p in re.findall(r"[^.\[\]]+", dotted_key))


def _with_value(parent: Any, key: list[str | int], value: Any, dotted_key: str) -> Any:
    if not key:
        return value
    first, *rest = key
    if isinstance(parent, list | tuple):
        if not isinstance(first, int) or first >= len(parent):
            raise InputError(f"{dotted_key}: expected a position from 0 to {len(parent) - 1}")
        changed = _with_value(parent[first], rest, value, dotted_key)
        return [*parent[:first], changed, *parent[first + 1 :]]
    if hasattr(parent, "plain"):
        parent = parent.plain()
    if not isinstance(parent, dict):
        parent = {"model": parent} if isinstance(parent, str) else {}
    return {**parent, first: _with_value(parent.get(first), rest, value, dotted_key)}


def write_yaml(data: Any, is_block: bool = False) -> str:
    """Mappings and lists of scalars go on one line, unless `is_block`."""
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(
        data,
        Dumper=dumper,
        sort_keys=False,
        default_flow_style=False if is_block else None,
        allow_unicode=True,
        width=100,
    )
