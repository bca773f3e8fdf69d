"""The records that a field passes through, as its datasets; and a stored field as records."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from windgen._util.arrays import Array
from windgen._util.lazy import h5py
from windgen.errors import InputError
from windgen.models.events import Event
from windgen.storage.field import (
    MEASURED_GROUP,
    is_periodic,
    stored_sections,
    wind_components,
)
from windgen.storage.field_file import field_in
from windgen.storage.hdf5 import FORMAT_VERSION, add_dataset, add_index
from windgen.storage.hub import hub_of
from windgen.storage.wind_at import WindAt
from windgen.tables.records.damage import open_hdf5
from windgen.tables.records.record import (
    SAME_POINT,
    Place,
    Record,
    RecordFile,
    Request,
    SimulatedField,
    require_few_samples,
)


def as_arrays(
    records: Sequence[tuple[Mapping[str, Sequence[float] | Array], int]], steps: int
) -> dict[str, Array]:
    """Each component shaped (record, time), with nan where a record has no sample.

    With each record comes the number of steps from one sample to the next.
    """
    names = [name for name in "uvw" if any(name in own for own, _ in records)]
    arrays = {name: np.full((len(records), steps), np.nan) for name in names}
    for index, (speeds, stride) in enumerate(records):
        for name, values in speeds.items():
            arrays[name][index, ::stride] = values
    return arrays


def write_records(file: h5py.File, arrays: Mapping[str, Array]) -> None:
    if arrays:
        group = file.create_group(MEASURED_GROUP, track_order=True)
        axes = [add_index(group, "record", len(next(iter(arrays.values())))), file["time"]]
        for name, values in arrays.items():
            add_dataset(group, name, axes, "m s-1", f"measured {name}, with its mean", data=values)


def stored_speeds(arrays: Mapping[str, Any]) -> Iterator[dict[str, Array]]:
    for rows in zip(*(each[:] for each in arrays.values()), strict=True):
        own = zip(arrays, rows, strict=True)
        yield {name: row[~np.isnan(row)] for name, row in own if not np.isnan(row[0])}


def field_records(path: Path, data: bytes, request: Request) -> RecordFile | None:
    """None if windgen did not write the file."""
    attributes: Mapping[str, Any] = {}
    with suppress(OSError, KeyError, RuntimeError, ValueError, OverflowError):
        file = open_hdf5(data)
        attributes = dict(file.attrs) if "windgen_version" in file.attrs else {}
    if not attributes:
        return None
    if attributes.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"{path} has a later format than this windgen reads; upgrade windgen")
    with field_in(file, path) as field:
        if not (names := wind_components(field)):
            raise InputError(f"{path} holds no wind; give a field that has some")
        events = stored_sections(field)["events"] if "events" in field.attrs else ()
        if not all(Event.parse(each).is_weather for each in events):
            raise InputError(
                f"{path} holds IEC events, which would be taken for gusts; simulate it without "
                "them, and keep them under `events` here"
            )
        columns: dict[Place, int] = {}
        for index, place in enumerate(zip(field.x, field.y, field.z, strict=True)):
            columns.setdefault(place, index)
        places, records = list(columns), []
        chosen = request.choose_of_field(places)
        require_few_samples(len(names) * len(field.time) * len(chosen))
        own = sorted({*names, "u", "v"}) if field.added_angle is not None else names
        for index, at in chosen:
            point = columns[places[index]]
            gusts = WindAt(field, names, np.array([point]), float).gusts(range(len(field.time)))
            speeds = {name: gusts["uvw".index(name)][0] for name in own}
            if "u" in speeds:
                speeds["u"] += field.mean_speed[point]
            angles = float(field.flow_angle[point]), float(field.inclination[point])
            records.append(Record(tuple(map(float, at)), field.time, speeds, angles=angles))
        plane = float(field.x[0]) if np.ptp(field.x) <= SAME_POINT else None
        period = len(field.time) * field.attrs["dt"] if is_periodic(field) else None
        made = SimulatedField(plane, hub_of(field, np.arange(len(field.x)))[1], period)
    return RecordFile("a windgen field", records, [f"{', '.join(names)} (m/s)"], simulated=made)
