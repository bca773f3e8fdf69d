"""What a column's heading names, and in which unit."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

_LENGTHS = {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "dm": 0.1, "km": 1e3, "ft": 0.3048, "in": 0.0254}
_LENGTHS |= dict.fromkeys(("meter", "meters", "metre", "metres", "米"), 1.0)
_LENGTHS |= {"feet": 0.3048, "inch": 0.0254, "毫米": 1e-3, "厘米": 1e-2}
_SPEEDS = {"m/s": 1.0, "ms-1": 1.0, "cm/s": 0.01, "km/h": 1 / 3.6, "ft/s": 0.3048, "mph": 0.44704}
_SPEEDS |= dict.fromkeys(("kn", "kt", "knots"), 1852 / 3600)
_TIMES = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "秒": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0}
_ANGLES = {"deg": 1.0, "degree": 1.0, "degrees": 1.0, "°": 1.0, "rad": 180 / math.pi}
_DENSITIES = dict.fromkeys(("m2/s", "m2/s2/hz", "(m/s)2/hz", "m2s-1"), 1.0)


class _Kind(NamedTuple):
    units: dict[str, float]
    aliases: tuple[str, ...] = ()
    """In order of preference."""


def _coordinate(axis: str) -> _Kind:
    forms = ("{}coord", "{}coordinate", "coord{}", "global{}", "{}坐标", "坐标{}")
    return _Kind(_LENGTHS, tuple(form.format(axis) for form in forms))


_KINDS = {
    **{axis: _coordinate(axis) for axis in "xyz"},
    **dict.fromkeys("uvw", _Kind(_SPEEDS)),
    "name": _Kind({}, ("label", "node", "joint", "point", "id", "名称", "节点", "编号")),
    "height": _Kind(_LENGTHS, ("heights", "z", "高度")),
    "speed": _Kind(_SPEEDS, ("speeds", "windspeed", "meanspeed", "velocity", "u", "风速")),
    "flow_angle": _Kind(_ANGLES, ("flowangles",)),
    "time": _Kind(_TIMES, ("t", "elapsedtime", "时间")),
    "eta": _Kind(_LENGTHS, ("elevation", "η")),
    "frequency": _Kind({"hz": 1.0, "1/s": 1.0}, ("frequencies", "freq", "f", "频率")),
    "density": _Kind(_DENSITIES, ("densities", "psd", "spectrum", "s")),
}
_DIMENSIONLESS = _Kind({"-": 1.0, "1": 1.0})


def _forms(cell: str) -> list[tuple[str, str]]:
    """The heading as a name alone, and as a name with each way of adding a unit."""
    text = unicodedata.normalize("NFKC", cell[:200]).lower().lstrip("#!%/ ").strip()
    splits = [
        re.fullmatch(layout, text)
        for layout in (r"(.+?)\s*[(\[{](.*)[)\]}]", r"(.+?)\s*(?:/|,| in )(.+)", r"(.+)[_ ](\S+)")
    ]
    pairs = [(text, ""), *(each.groups() for each in splits if each)][: 2 if splits[0] else None]
    return [(re.sub(r"[\s_-]", "", name), re.sub(r"[\s^]", "", unit)) for name, unit in pairs]


def find_column(name: str, headings: Sequence[str]) -> list[tuple[int, str]]:
    """The columns that go by this name, or else by its best alias; each with its unit."""
    kind = _KINDS.get(name, _DIMENSIONLESS)
    forms = [_forms(cell) for cell in headings]
    for wanted in (name.replace("_", ""), *kind.aliases):
        found = {
            index: unit
            for index, own in enumerate(forms)
            for written, unit in own
            # Outside brackets, a word that is no unit makes it another quantity, such as x_old.
            if written == wanted
            and (not unit or unit in kind.units or _has_brackets(headings[index]))
        }
        if found:
            return list(found.items())
    return []


def _has_brackets(cell: str) -> bool:
    return bool(
        re.fullmatch(r"[^(\[{_]*[(\[{].*[)\]}]", unicodedata.normalize("NFKC", cell).strip())
    )


def unit_of(cell: str) -> str:
    """The unit in a cell of the row under the headings."""
    text = unicodedata.normalize("NFKC", cell).lower().lstrip("#!% ")
    return re.sub(r"[\s^]", "", text[1:-1] if re.fullmatch(r"[(\[].*[)\]]", text) else text)


def unit_factor(name: str, unit: str) -> float | None:
    """The factor to SI units, with angles in degrees."""
    return 1.0 if not unit or name == "name" else _KINDS.get(name, _DIMENSIONLESS).units.get(unit)


def known_units(name: str) -> str:
    return ", ".join(
        [unit for unit in _KINDS.get(name, _DIMENSIONLESS).units if unit.isascii()][:7]
    )
