"""Reads a TurbSim input, and collects the ways in which its run here differs from TurbSim's."""

import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windgen.errors import InputError
from windgen.interop.turbsim.layouts import APPENDED, LAYOUTS, PARAMETERS, InputLayout
from windgen.tables.encoding import decode, read_bytes

_MAX_BYTES = 200 * 10**6
_MOST_LINES, _LONGEST_LINE = 1000, 2000
# Where more parameters than this have given their line to another, the lines have moved.
_MOST_LOST = 1
_WORD = re.compile(r""""[^"]*"|'[^']*'|!|[^\s,"!]+""")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?")
_NAMES = {name.lower(): name for name in [*PARAMETERS, *APPENDED]}


def fortran_number(word: str) -> float | None:
    if not _NUMBER.fullmatch(word):
        return None
    number = float(word.lower().replace("d", "e"))
    return number if np.isfinite(number) else None


def read_lines(path: Path) -> list[str]:
    return decode(read_bytes(path, _MAX_BYTES), str(path)).text.split("\n")


class _Setting(NamedTuple):
    line: int
    values: list[str]
    """The first word, and any numbers straight after it."""
    label: str
    """A parameter's usual spelling, or else the word where a label would be."""

    @classmethod
    def of(cls, line: int, text: str) -> "_Setting | None":
        """None for a blank line, a heading or a comment."""
        words = _WORD.findall(text[:_LONGEST_LINE])
        if not words or text.lstrip().startswith(("--", "==", "!", "#", "...")):
            return None
        first, *rest = (each.strip("\"'") for each in words)
        numbers = list(takewhile(_NUMBER.fullmatch, rest if first == words[0] else ()))
        labels = [each for each in takewhile("-".__ne__, rest[len(numbers) :]) if each != "!"][:3]
        known = (_NAMES.get(re.sub("[():]", "", each).lower()) for each in labels)
        return cls(line, [first, *numbers], next(filter(None, known), "".join(labels[:1])))

    @property
    def has_known_label(self) -> bool:
        return self.label in _NAMES.values()

    @property
    def is_plausible(self) -> bool:
        """Whether it is a value with a label, and no sentence."""
        is_value = re.fullmatch(r"(?i)\.?(t|f|true|false|default)\.?", self.values[0])
        return bool(self.label and (is_value or _NUMBER.fullmatch(self.values[0])))


class InputFile:
    def __init__(self, path: Path) -> None:
        self.path, self.lines = path, read_lines(path)
        self.differences: dict[str, str] = {}
        """Each message, with the parameter that it is about."""
        self.notes: list[str] = []
        self.side_files: list[Path] = []
        self._asked: set[str] = set()
        numbered = enumerate(self.lines[:_MOST_LINES], 1)
        self._found = {number: _Setting.of(number, text) for number, text in numbered}
        self._settings = self._by_position() or self._by_label()

    def _by_position(self) -> dict[str, _Setting]:
        """Empty unless the lines lie where some release of TurbSim expects them."""
        placed = min(filter(None, map(self._placed, LAYOUTS)), key=_unlike_labels, default={})
        labels = {each.label for each in placed.values()}
        misplaced = [
            name for name, each in placed.items() if each.label != name and each.has_known_label
        ]
        if not placed or len({*misplaced} - labels) > _MOST_LOST:
            return {}
        for name in misplaced:
            line, _, label = placed[name]
            self.differs(name, f"line {line} is labelled {label}, but as in TurbSim it sets {name}")
        for each in filter(None, [*self._found.values()][placed["CohExp"].line :]):
            if each.label in APPENDED:
                placed.setdefault(each.label, each)
            elif each.is_plausible:
                self.differs(each.label, f"unknown at line {each.line}, so left out, as by TurbSim")
        return placed

    def _placed(self, layout: InputLayout) -> dict[str, _Setting]:
        placed, lines = {}, iter(self._found)
        for name in layout.slots():
            # Fortran passes over blank lines when it wants a value.
            line = next((each for each in lines if not name or self.lines[each - 1].strip()), None)
            setting = self._found.get(line or 0)
            if name and setting:
                placed[name] = setting
            elif name or (
                setting and setting.label in PARAMETERS and setting.is_plausible and (line or 0) > 2
            ):
                return {}
        return placed

    def _by_label(self) -> dict[str, _Setting]:
        settings: dict[str, _Setting] = {}
        for name, each in self._named():
            if name in settings:
                raise InputError(f"{self.path}:{each.line}: {name} is given twice; keep one")
            settings[name] = each
        self.differs(
            "layout",
            "its lines are not where any TurbSim expects them, so it is read by its labels, with "
            "defaults for the rest",
        )
        return settings

    def _named(self) -> Iterator[tuple[str, _Setting]]:
        """An unknown label stands for the parameter that is missing between its neighbours."""
        found = [each for each in self._found.values() if each and each.line > 2]
        labels = [each.label for each in found]
        for each, before, after in zip(found, ["", *labels], [*labels[1:], ""], strict=False):
            gap = []
            if before in PARAMETERS and after in PARAMETERS:
                gap = PARAMETERS[PARAMETERS.index(before) + 1 : PARAMETERS.index(after)]
            if each.has_known_label:
                yield each.label, each
            elif len(gap) == 1 and gap[0] not in (*labels, "Clockwise"):
                self.differs(gap[0], f"taken from line {each.line}, by its place")
                yield gap[0], each
            elif each.is_plausible or (before in PARAMETERS and after in PARAMETERS):
                self.differs(each.label or "layout", f"unknown at line {each.line}, so left out")

    def __contains__(self, name: str) -> bool:
        return name in self._settings

    def line_of(self, name: str) -> int:
        return self._settings[name].line

    def refusal(self, name: str, message: str) -> InputError:
        line = f":{self.line_of(name)}" if name in self else ""
        return InputError(f"{self.path}{line}: {name}: {message}")

    def differs(self, name: str, message: str) -> None:
        self.differences[f"{name}: {message}"] = name

    def beyond_turbsim(self, name: str, what: str) -> None:
        self.differs(name, f"TurbSim refuses {what}; windgen runs it")

    def given(self, name: str) -> list[str]:
        """Its values as typed; none if it is absent or says "default"."""
        self._asked.add(name)
        if name in self and self.lines[self.line_of(name) - 1].lstrip().startswith(","):
            raise self.refusal(name, "starts with a comma, so TurbSim reads no value; remove it")
        values = self._settings[name].values if name in self else []
        return [] if values and values[0].strip().lower() == "default" else values

    def word(self, name: str, default: str | None = None) -> str:
        if not (values := self.given(name)):
            if default is None:
                advice = "" if self._settings.keys() - {name} else "; is this a TurbSim input file?"
                raise self.refusal(name, f"needs a value{advice}")
            return default
        if values[1:]:
            if self.lines[self.line_of(name) - 1].lstrip().startswith(f"{values[0]},{values[1]}"):
                got = " and ".join(values)[:60]
                raise self.refusal(name, f"expected one value, got {got}; use a decimal point")
            self.differs(name, f"has several values; as in TurbSim the first counts, {values[0]}")
        return values[0].strip().upper()

    def number(self, name: str, default: float | None = None, least: float = -1e9) -> float:
        word = self.word(name, None if default is None else repr(default))
        number = fortran_number(word)
        if number is None or not least <= number <= 2**32:
            expected = f"a number of at least {least:g}" if least > -1e9 else "a number"
            raise self.refusal(name, f'expected {expected}, got "{word[:40]}"')
        return number

    def whole(self, name: str, default: int | None = None, least: int = -(2**31)) -> int:
        if not (number := self.number(name, default, least)).is_integer():
            raise self.refusal(name, f"expected a whole number, got {number:g}")
        return int(number)

    def numbers(self, name: str) -> list[float]:
        words = " ".join(self.given(name)).replace(",", " ").split()
        numbers = [number for number in map(fortran_number, words) if number is not None]
        if len(numbers) < len(words):
            raise self.refusal(name, f'expected numbers or "default", got "{" ".join(words)[:40]}"')
        return numbers

    def flag(self, name: str) -> bool:
        word = self.word(name, "F").strip(".")
        if word[:1] not in ("T", "F"):
            raise self.refusal(name, f'expected True or False, got "{word[:40]}"')
        return word[0] == "T"

    def file(self, name: str, default: str | None = None) -> Path:
        self.word(name, default)
        typed = [*self.given(name), default or ""][0]
        path = self.path.parent / typed.strip().replace("\\", "/")
        if not path.is_file():
            raise self.refusal(name, f"cannot read {path}: there is no such file")
        self.side_files.append(path)
        return path

    def unasked(self) -> list[str]:
        """Those that have had no effect, and are not left at "default"."""
        unasked = [name for name in self._settings if name not in self._asked]
        return [
            n
            for n in unasked
            if n in PARAMETERS and self._settings[n].values[0].lower() != "default"
        ]


def _unlike_labels(settings: dict[str, _Setting]) -> int:
    return sum(name != each.label for name, each in settings.items())
