"""TurbSim's time series and its full-field .bts, as records."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice, repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array
from windgen.errors import InputError
from windgen.tables.numbers import looks_numeric
from windgen.tables.records.marks import in_si
from windgen.tables.records.record import (
    Place,
    Record,
    RecordFile,
    Request,
    SimulatedField,
    require_few_samples,
)
from windgen.tables.units import SPEEDS

BTS_HEADER = struct.Struct("<h4i12fi")
PERIODIC, NOT_PERIODIC = 8, 7


def leading_numbers(path: Path, lines: list[str], index: int, count: int) -> list[float]:
    """The first values on a line of one of TurbSim's files."""
    words = re.split(r"\s*,\s*|\s+", lines[index].strip())[:count] if index < len(lines) else []
    with suppress(ValueError):
        if len(words) == count:
            return [float(word.lower().replace("d", "e")) for word in words]
    raise InputError(f"{path}:{index + 1}: expected this line to start with {count} numbers")


def value_lines(lines: list[str], start: int, count: int) -> list[int]:
    """The indices of the next so many lines. Fortran passes over blank ones."""
    filled = (index for index in range(start, len(lines)) if lines[index].strip())
    return list(islice(chain(filled, repeat(len(lines))), count))


def read_time_series(path: Path, lines: list[str], request: Request) -> RecordFile:
    """As in TurbSim, lines count by position, and values beyond those needed are ignored."""
    numbers = partial(leading_numbers, path, lines)
    head = value_lines(lines, 3, 3)
    components, points = (numbers(index, 1)[0] for index in head[:2])
    if components not in (1, 2, 3) or not 1 <= points < len(lines) or not points.is_integer():
        raise InputError(f"{path}:4: expected nComp from 1 to 3, and then the number of points")
    width, count = int(components), int(points)
    listed = value_lines(lines, head[-1] + 3, count)
    places: list[Place] = [(None, y, z) for y, z in (numbers(index, 2) for index in listed)]
    filled = [index for index in range(listed[-1] + 4, len(lines)) if lines[index].strip(" ,\t\r")]
    while filled and not looks_numeric(lines[filled[-1]].replace(",", " ").split()[0]):
        filled.pop()  # TurbSim stops at a footer.
    rows = np.array([numbers(index, 1 + width * count) for index in filled or [len(lines)]])
    time, columns = rows[:, 0], rows.T[1:].reshape(count, width, -1)
    unit, dt = request.unit(SPEEDS) or "m/s", np.ptp(time) / len(time)
    result = RecordFile(
        "TurbSim time series", [], [f"{', '.join('uvw'[:width])} ({unit})"], ["units"]
    )
    for index, at in request.choose(places):
        pairs = zip("uvw", columns[index], strict=False)
        speeds = {name: in_si(name, own, unit, dt, result.warnings) for name, own in pairs}
        result.records.append(Record(at, time, speeds))
    return result


class BtsHeader(NamedTuple):
    kind: int
    nz: int
    ny: int
    tower_points: int
    steps: int
    dz: float
    dy: float
    dt: float
    hub_speed: float
    hub_height: float
    lowest_z: float
    scales: list[float]
    """The slope and the offset of u, of v and of w."""
    text_length: int

    @classmethod
    def of(cls, path: Path, start: bytes, size: int) -> "BtsHeader":
        """From a file's first bytes and its size."""
        kind, nz, ny, tower, steps, *reals, length = BTS_HEADER.unpack_from(
            start.ljust(BTS_HEADER.size, b"\0")
        )
        is_sound = min(nz, ny, steps) > 0 and min(tower, length) >= 0 and np.isfinite(reals).all()
        if kind not in (PERIODIC, NOT_PERIODIC) or not is_sound or not all(reals[6::2]):
            raise InputError(f"{path} is not a TurbSim .bts file")
        if size < (needed := BTS_HEADER.size + length + 6 * steps * (nz * ny + tower)):
            raise InputError(f"{path} is cut short: it has {size:,} of {needed:,} bytes")
        dz, dy, dt, speed, height, lowest = (float(f"{each:.7g}") for each in reals[:6])
        return cls(kind, nz, ny, tower, steps, dz, dy, dt, speed, height, lowest, reals[6:], length)

    def places(self) -> Iterator[Place]:
        """Row by row from the lowest, and then down the tower."""
        for row in range(self.nz):
            for column in range(self.ny):
                yield None, (column - (self.ny - 1) / 2) * self.dy, self.lowest_z + row * self.dz
        yield from ((None, 0.0, self.lowest_z - k * self.dz) for k in range(self.tower_points))


def read_bts(path: Path, data: bytes, request: Request) -> RecordFile:
    header = BtsHeader.of(path, data[: BTS_HEADER.size], len(data))
    count = header.nz * header.ny + header.tower_points
    stored: Array = np.frombuffer(
        data, "<i2", 3 * count * header.steps, BTS_HEADER.size + header.text_length
    ).reshape(header.steps, count, 3)
    # The tower's top may be a point of the grid.
    columns = {place: index for index, place in reversed(list(enumerate(header.places())))}
    places = sorted(columns, key=columns.__getitem__)
    chosen = request.choose_of_field(places)
    require_few_samples(3 * header.steps * len(chosen))
    time, (slopes, offsets) = (
        header.dt * np.arange(header.steps),
        np.reshape(header.scales, (3, 2)).T,
    )
    records = [
        Record(
            at,
            time,
            dict(zip("uvw", ((stored[:, columns[places[i]]] - offsets) / slopes).T, strict=True)),
            angles=(0.0, 0.0),
        )
        for i, at in chosen
    ]
    field = SimulatedField(
        0.0, header.hub_speed, header.steps * header.dt if header.kind == PERIODIC else None
    )
    return RecordFile("TurbSim .bts", records, ["u, v, w (m/s)"], simulated=field)
