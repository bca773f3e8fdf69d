"""The files that a TurbSim input names: profiles, spectra and time series."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array
from windgen.errors import InputError
from windgen.interop.turbsim.input_file import InputFile, read_lines
from windgen.tables.records.record import Request
from windgen.tables.records.turbsim import leading_numbers, read_time_series, value_lines


class UserTable(NamedTuple):
    scales: list[float]
    """For u, v and w."""
    rows: Array
    """With the first column ascending."""


def read_profiles(given: InputFile, columns: int) -> UserTable:
    if "ProfileFile" not in given and "NumUSRz" in given:  # TurbSim 1 has them in the input.
        return _table(given.path, given.lines, given.line_of("NumUSRz") - 1, columns)
    path = given.file("ProfileFile")
    return _table(path, read_lines(path), 3, columns)


def read_spectra(given: InputFile) -> UserTable:
    path = given.file("UserFile", "UsrSpec.inp")  # TurbSim 1 knows only this name.
    table = _table(path, read_lines(path), 3, 4)
    if table.rows[:, 1:].min() <= 0 or min(table.scales) <= 0:
        raise given.refusal("UserFile", "its spectra and scales must be above 0")
    return table


def _table(path: Path, lines: list[str], start: int, columns: int) -> UserTable:
    numbers = partial(leading_numbers, path, lines)
    head = value_lines(lines, start, 4)
    count, *scales = (numbers(index, 1)[0] for index in head)
    if not 1 <= count <= len(lines) or not count.is_integer():
        raise InputError(f"{path}:{start + 1}: expected the number of rows, got {count:g}")
    rows = np.array(
        [numbers(each, columns) for each in value_lines(lines, head[-1] + 5, int(count))]
    )
    if not np.isfinite([*scales, *rows.ravel()]).all():
        raise InputError(f"{path} holds a value that is not a finite number")
    if len(set(rows[:, 0])) < len(rows):
        raise InputError(f"{path}: two rows start with the same value; keep one")
    return UserTable(scales, rows[np.argsort(rows[:, 0])])


class TimeSeries:
    """The places of its records, and the mean wind at each."""

    def __init__(self, given: InputFile) -> None:
        self.path = given.file("UserFile")
        lines = read_lines(self.path)
        records = read_time_series(self.path, lines, Request()).records
        reference = leading_numbers(self.path, lines, value_lines(lines, 3, 3)[2], 1)[0]
        if reference not in range(1, len(records) + 1):
            raise InputError(f"{self.path}:6: expected RefPtID from 1 to {len(records)}")
        self.reference = int(reference) - 1
        self.components, self.time = list(records[0].speeds), records[0].time
        self.places = np.array([each.at for each in records])
        if (np.diff(self.places[:, 2]) < 0).any():
            raise InputError(f"{self.path}: list its points from the lowest to the highest")
        x, y, z = np.array(
            [[np.nanmean(each.speeds.get(name, 0.0)) for each in records] for name in "uvw"]
        )
        if self.components == ["u"] and x.min() < 0:
            raise InputError(f"{self.path}: u has a negative mean; reverse it, and use HFlowAng")
        self.constant = [
            name
            for name in self.components
            if not any(np.ptp(each.speeds[name]) for each in records)
        ]
        self.speeds = np.linalg.norm([x, y, z], axis=0)
        self.angles, self.inclinations = np.degrees(np.arctan2([y, z], [x, np.hypot(x, y)]))
