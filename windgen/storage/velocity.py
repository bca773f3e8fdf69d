"""A field's total velocity along x, y and z, as an array and as series."""

from dataclasses import replace

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen._util.text import Words, as_words
from windgen.errors import InputError
from windgen.storage.field import Field, sample_type, wind_components
from windgen.storage.results import Series, field_series
from windgen.storage.selection import Selection
from windgen.storage.wind_at import WindAt

VELOCITIES = ("vx", "vy", "vz")
_VALUES_AT_ONCE = 10**6


def total_velocity(field: Field, points: Words, start: float | None, end: float | None) -> Array:
    field.require_open()
    if not wind_components(field):
        raise InputError("the field holds no wind, so it has no velocity")
    selection = Selection((), as_words(points), start, end)
    ((_, rows),) = selection.series(field_series(field)[:1])
    return _read(field, rows, selection.steps(len(field.time), field.attrs["dt"]), slice(None))


def _read(field: Field, rows: Indices, steps: range, axes: slice) -> Array:
    result = np.empty((len(VELOCITIES[axes]), len(rows), len(steps)), sample_type(field))
    for run in map(as_slice, pieces_within(range(len(rows)), _VALUES_AT_ONCE, len(steps))):
        wind = WindAt(field, wind_components(field), rows[run], result.dtype)
        result[:, run] = wind.velocities(steps)[axes]
    return result


class _AlongAxis:
    """Is sliced like a dataset shaped (point, time)."""

    def __init__(self, field: Field, axis: int) -> None:
        self._field, self._axes = field, slice(axis, axis + 1)
        self.dtype = sample_type(field)

    def __getitem__(self, where: tuple[slice, slice]) -> Array:
        field, (rows, steps) = self._field, where
        points = np.arange(len(field.x))[rows]
        return _read(field, points, range(len(field.time))[steps], self._axes)[0]


def series_for(field: Field, selection: Selection) -> list[Series]:
    """The field's own; and the total velocity, which a selection has only if it names it."""
    own = field_series(field)
    if not (selection.components and wind_components(field)):
        return own
    return own + [
        replace(
            own[0],
            path=name,
            long_name=f"total velocity along {name[1]}",
            values=_AlongAxis(field, axis),
            static=None,
        )
        for axis, name in enumerate(VELOCITIES)
    ]
