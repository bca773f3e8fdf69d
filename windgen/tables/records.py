"""Measured wind in files: a table, or TurbSim's time series."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from windgen._util.arrays import Array
from windgen.errors import InputError
from windgen.tables import read_table
from windgen.tables.encoding import decode

_IMPOSSIBLE_SPEED = 300
_LEAST_SPIKE = 25.0


@dataclass(frozen=True)
class Record:
    time: Array
    speeds: dict[str, Array]
    """Total speeds of any of u, v and w; nan in a gap."""
    place: tuple[float, float] | None = None
    """y and z, if the file gives them."""

    @classmethod
    def of(
        cls, time: Array, speeds: dict[str, Array], place: tuple[float, float] | None = None
    ) -> "Record":
        return cls(time, {name: _without_marks(each) for name, each in speeds.items()}, place)


def _without_marks(values: Array) -> Array:
    """Loggers mark missing samples with numbers such as 99.99 and -9999."""
    possible = values[np.abs(values) < _IMPOSSIBLE_SPEED]
    middle = np.median(possible) if len(possible) else 0.0
    spread = np.median(np.abs(possible - middle)) if len(possible) else 0.0
    return np.where(np.abs(values - middle) < max(_LEAST_SPIKE, 12 * spread), values, np.nan)


def read_records(path: Path, data: bytes) -> list[Record]:
    if re.search(rb"(?i)\bnComp\b", data[:4000].replace(b"\0", b"")):
        return _turbsim_records(decode(data, str(path)).text.split("\n"), path)
    table = read_table(path, ["time"], ["u", "v", "w"], data=data)
    speeds = {
        name: np.array(table.numbers(name, allow_gaps=True)) for name in "uvw" if name in table
    }
    if not speeds:
        raise InputError(f"{path} has none of the columns u, v and w")
    return [Record.of(np.array(table.numbers("time")), speeds)]


def leading_numbers(path: Path, lines: list[str], index: int, count: int) -> list[float]:
    """The first values on a line of one of TurbSim's files."""
    words = lines[index].replace(",", " ").split()[:count] if index < len(lines) else []
    with suppress(ValueError):
        if len(words) == count:
            return [float(word.lower().replace("d", "e")) for word in words]
    raise InputError(f"{path}:{index + 1}: expected {count} numbers, as TurbSim does here")


def _turbsim_records(lines: list[str], path: Path) -> list[Record]:
    """As in TurbSim, lines count by position, and values beyond those needed are ignored."""
    numbers = partial(leading_numbers, path, lines)
    components, points = (numbers(index, 1)[0] for index in (3, 4))
    if components not in (1, 2, 3) or not 1 <= points < len(lines) or not points.is_integer():
        raise InputError(f"{path}:4: expected nComp from 1 to 3, and then the number of points")
    width, count = int(components), int(points)
    places = [numbers(8 + index, 2) for index in range(count)]
    filled = [index for index in range(11 + count, len(lines)) if lines[index].strip()]
    rows = np.array([numbers(index, 1 + width * count) for index in filled or [len(lines)]])
    columns = rows.T[1:].reshape(count, width, -1)
    return [
        Record.of(rows[:, 0], dict(zip("uvw", own, strict=False)), (y, z))
        for own, (y, z) in zip(columns, places, strict=True)
    ]
