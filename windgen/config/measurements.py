"""The `measurements` section: reads its records, and fills in what follows from them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, PlainValidator, WithJsonSchema

from windgen._util.arrays import Array
from windgen.config.field_records import advected, near
from windgen.config.settings import Simulation
from windgen.errors import InputError
from windgen.models.parameters import Key, Parameters, Problem, Problems, problems_of
from windgen.models.turbulence import COMPONENTS
from windgen.models.values import Label, Number, Position, Switch, Text, describe
from windgen.storage.field import MEASURED_GROUP
from windgen.tables.files import NamedFiles
from windgen.tables.records.record import MAX_SAMPLES, SAME_POINT, Record, RecordFile, Request
from windgen.tables.units import ANGLES, SPEEDS, TIMES, listed, plain_unit
from windgen.wind.estimates import estimated_profile, estimated_spectrum, spectra_by_height
from windgen.wind.points import MAX_POINTS, PointGroup, Points, point_groups
from windgen.wind.resampling import resample, time_step
from windgen.wind.rotation import turn_into_mean_wind

_UNITS = (SPEEDS, TIMES, ANGLES)

MEASURED, MEASURED_BY_HEIGHT = "measured", "measured_by_height"


def _read_samples(given: Any) -> tuple[float, ...]:
    try:
        samples = np.array(given, float)
    except (ValueError, TypeError):
        samples = np.zeros(())
    if samples.ndim != 1:
        raise ValueError(f"expected a list of speeds in m/s, got {describe(given)}")
    return tuple(samples.tolist())


_Samples = Annotated[
    tuple[float, ...],
    PlainValidator(_read_samples),
    WithJsonSchema({"type": "array", "items": {"type": "number"}}),
]


def _read_units(given: Any) -> tuple[str, ...]:
    words = given.split(",") if isinstance(given, str) else given
    units = (
        tuple(plain_unit(str(each)) for each in words) if isinstance(words, list | tuple) else ("",)
    )
    kinds = [next((i for i, own in enumerate(_UNITS) if unit in own), None) for unit in units]
    if None in kinds or len(set(kinds)) < len(kinds):
        speeds, times, angles = map(listed, _UNITS)
        raise ValueError(
            f"expected at most one each of a speed ({speeds}), a time ({times}) and an angle "
            f"({angles}), got {describe(given)}"
        )
    return units


_Units = Annotated[
    tuple[str, ...],
    PlainValidator(_read_units),
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]}),
]


class RecordColumns(Parameters):
    """Each is a heading, a variable's name, or a place from 1. A minus before it reverses it."""

    time: Label | None = Field(None, description="Numbers, times of day, or dates with times.")
    date: Label | None = Field(None, description="The date, if `time` has only times of day.")
    u: Label | None = Field(None, description="Along the wind, or the instrument's x.")
    v: Label | None = Field(None, description="To the left of u.")
    w: Label | None = Field(None, description="Upward.")
    speed: Label | None = Field(None, description="Horizontal, in place of u and v.")
    direction: Label | None = Field(
        None, description="Where the wind comes from, clockwise from north."
    )
    elevation: Label | None = Field(
        None, description="The wind's upward angle. With it, `speed` is that in three dimensions."
    )

    def conflicts(self) -> Iterator[Problem]:
        for key in ("u", "v") if self.speed else ("direction", "elevation"):
            if getattr(self, key):
                yield Problem(
                    (key,),
                    "cannot go with speed; keep one" if self.speed else "needs speed; add it",
                )
        if self.elevation and self.w:
            yield Problem(("elevation",), "and w both give the upward wind; keep one")


class Measurement(Parameters):
    """A record that the field passes through: total speeds in the axes of the mean wind."""

    at: Position | None = Field(
        None,
        description="[x, y, z] in m. In a file of several places or heights it picks that record; "
        "without it, all are used, or of a field those in and near the points' extent.",
    )
    file: Text | None = Field(
        None,
        description="A logger's file, a table, NetCDF, HDF5, .mat, a stored field, or TurbSim's "
        "time series or .bts.",
    )
    columns: RecordColumns | None = Field(
        None,
        description="Default: by their headings. If any of the wind is named, no other is used.",
    )
    units: _Units = Field(
        (),
        description="Of its speeds, its time or its angles, as in cm/s or [cm/s, ms]. Default: "
        "what the file states, or else m/s, s and degrees.",
    )
    axes: Literal["wind", "instrument"] | None = Field(
        None,
        description="`instrument` turns the record so that v and w have no mean. Default: `wind`.",
    )
    dt: Number | None = Field(
        None, ge=1e-7, le=1e5, description="The time step in s: of the lists, or of a file's rows."
    )
    start: Number | None = Field(
        None, ge=0, description="So many seconds at the record's start are left out."
    )
    u: _Samples | None = Field(None, description="In m/s, in place of a file.")
    v: _Samples | None = Field(None, description="In m/s.")
    w: _Samples | None = Field(None, description="In m/s.")
    f_up: Number | None = Field(
        None, gt=0, description="Above this, in Hz, it says nothing of other points. Default: all."
    )
    keep_mean: Switch | None = Field(
        None,
        description="Whether the field takes its total speeds, and not only its fluctuations. "
        "Default: true for a stored field or a .bts.",
    )
    fill_gusts: Switch | None = Field(
        None,
        description="Whether the field has its own gusts between the samples of a slower record, "
        "and is not smooth there. Default: true for a stored field or a .bts.",
    )
    advect: Switch | None = Field(
        None,
        description="Carries a periodic field along x to the points' plane, at its hub speed.",
    )

    @property
    def speeds(self) -> dict[str, tuple[float, ...]]:
        return {name: values for name in COMPONENTS if (values := getattr(self, name))}

    def conflicts(self) -> Iterator[Problem]:
        if self.file is not None and self.speeds:
            yield Problem(("file",), "and lists both give the record; keep one")
        elif self.file is None and not (self.speeds and self.dt):
            yield Problem(
                ("file",),
                "missing; add it, or dt and a list for any of u, v and w. A field's config needs "
                "the records in its .h5, so give that file as the config",
            )
        elif len({len(each) for each in self.speeds.values()}) > 1:
            yield Problem((), "needs lists of one length for u, v and w")
        elif self.file is None and self.columns:
            yield Problem(("columns",), "applies only to a `file`; remove it")

    def read(self, files: NamedFiles, positions: Array | None, notes: list[str]) -> RecordFile:
        """`positions` are those of the config's points, if they are valid."""
        from windgen.config.record_files import read_file, read_lists

        columns = self.columns.plain() if self.columns else {}
        wanted = None if positions is None else partial(near, positions, bool(self.advect))
        request = Request(self.at, columns, self.units, self.dt, wanted)
        if self.file is None:
            result = read_lists(self.speeds, request)
        else:
            result = read_file(self.file, request, files)
        return (
            replace(result, records=advected(result, positions, notes)) if self.advect else result
        )


def with_measurements(data: dict[str, Any], files: NamedFiles, notes: list[str]) -> dict[str, Any]:
    """The sections with records as lists on the simulation's steps, and with any estimates."""
    given = data.get("measurements")
    if not isinstance(given, list) or not given:
        return _with_estimates(data, [])
    placed: list[tuple[Key, Measurement, Record]] = []
    problems: list[Problem] = []
    positions, simulated = _positions(data.get("points"), files), set()

    def read(index: int) -> None:
        entry = Measurement.parse(given[index])
        result = entry.read(files, positions, said := list[str]())
        notes.extend(f"{_title(entry)}: {note}" for note in said)
        if result.simulated:
            simulated.add(entry.file)
        for record in result.records:
            placed.append((("measurements", index), entry, record.after(entry.start or 0.0)))
        files.warnings += [f"{_title(entry)}: {each}" for each in result.warnings]

    for index in range(len(given)):
        problems += problems_of(("measurements", index), partial(read, index))
    if problems:
        raise Problems(problems)
    records = _on_one_clock([record for *_, record in placed])
    start = max(record.time[0] for record in records)
    simulation = _timed(data.get("simulation"), records, start)
    try:
        grid = Simulation.parse(simulation).grid(1)
    except Problems as error:
        raise Problems(each.under("simulation") for each in error.problems) from None
    strides = [
        _stride(entry, entry.file in simulated, record, start, grid.dt, files.warnings)
        for (_, entry, _), record in zip(placed, records, strict=True)
    ]
    samples = sum(
        grid.steps // n * len(own.speeds) for n, own in zip(strides, records, strict=True)
    )
    if samples > MAX_SAMPLES:
        message = f"hold {samples:,} samples; the limit is {MAX_SAMPLES:,}; use fewer"
        raise Problems([Problem(("measurements",), message)])
    resolved = []

    def fit(entry: Measurement, record: Record, stride: int) -> None:
        title = _title(entry) if entry.at else f"{entry.file} at {list(record.at)}"
        is_simulated = entry.file in simulated
        try:
            own = resample(record, start, stride * grid.dt, math.ceil(grid.steps / stride))
        except InputError as error:
            raise InputError(f"{title}: {error}") from None
        if record.is_by_compass or entry.axes == "instrument":
            turn_into_mean_wind(own, record.is_by_compass, entry.axes == "instrument")
        f_up = min(filter(None, (entry.f_up, own.f_up)), default=None)
        keeps_mean = is_simulated if entry.keep_mean is None else entry.keep_mean
        how = {"f_up": f_up, "keep_mean": keeps_mean or None, "fill_gusts": stride > 1 or None}
        resolved.append({"at": record.at, "dt": stride * grid.dt, **own.speeds, **how})
        if stride > 1:
            own.notes.append(f"matched every {stride * grid.dt:g} s, with new gusts between")
        if stride > 1 and is_simulated:
            own.notes.append(
                f"as it has no gusts above {0.5 / (stride * grid.dt):g} Hz, its points get about a "
                "quarter less power near that frequency; a shorter step in it moves that dip up"
            )
        notes.extend(f"{_title(entry)}: {note}" for note in own.notes)
        where = _title(entry) if is_simulated else title
        files.warnings += [f"{where}: {warning}" for warning in own.warnings]

    for (key, entry, _), record, stride in zip(placed, records, strides, strict=True):
        problems += problems_of(key, partial(fit, entry, record, stride))
    if problems:
        raise Problems(problems)
    return _with_estimates(
        {**data, "simulation": simulation, "measurements": resolved}, resolved, grid.dt
    )


def _stride(
    entry: Measurement,
    is_simulated: bool,
    record: Record,
    start: float,
    dt: float,
    warnings: list[str],
) -> int:
    """The field is to match the record at every so many steps."""
    if not (is_simulated if entry.fill_gusts is None else entry.fill_gusts):
        return 1
    own = np.ptp(record.time) / (len(record.time) - 1)
    stride, first = round(own / dt), (start - record.time[0]) / own
    if abs(own / dt - stride) * len(record.time) < 0.05 and abs(first - round(first)) < 1e-3:
        return max(stride, 1)
    if own > dt:
        warnings.append(
            f"{_title(entry)}: its steps of {own:g} s do not all fall on the simulation's, so its "
            "points get no quicker gusts; use a simulation.dt that divides them"
        )
    else:
        warnings.append(
            f"{_title(entry)}: its steps of {own:g} s are not the simulation's, so the two agree "
            "only in their slower gusts"
        )
    return 1


def _positions(given: Any, files: NamedFiles) -> Array | None:
    groups = point_groups(given, files)
    return Points.of(groups).positions if 0 < sum(g.count for g in groups) <= MAX_POINTS else None


def _title(entry: Measurement) -> str:
    return entry.file or f"the record at {list(entry.at or ())}"


def _on_one_clock(records: list[Record]) -> list[Record]:
    """Dated records count from the first one's start."""
    from windgen.tables.records.clock import format_time, is_dated

    starts, ends = ([each.time[index] for each in records] for index in (0, -1))
    if max(starts) >= min(ends):
        raise Problems(
            [
                Problem(
                    ("measurements",),
                    f"share no time: one ends at {format_time(min(ends))}, and another starts at "
                    f"{format_time(max(starts))}; give them one clock and zone, and "
                    "dates as in 2025-02-03",
                )
            ]
        )
    origin = min(starts) if is_dated(min(starts)) else 0.0
    # A date in seconds is exact only to a microsecond, or worse if it was in days.
    return (
        [replace(each, time=(each.time - origin).round(6)) for each in records]
        if origin
        else records
    )


def _timed(simulation: Any, records: list[Record], start: float) -> Any:
    """The records' own step and length, where the user gives none."""
    if not isinstance(simulation, dict | None):
        return simulation
    given = {key: value for key, value in (simulation or {}).items() if value is not None}
    if given.get("duration") == "period" and given.get("scheme", "single") != "single":
        message = "with measurements, give it in seconds; the period depends on the points"
        raise Problems([Problem(("simulation", "duration"), message)])
    if not given.keys() & {"dt", "f_up", "omega_up"}:
        given["dt"] = min(map(time_step, records))
    if not given.keys() & {"duration", "N"}:
        given["duration"] = max(min(r.time[-1] + time_step(r) for r in records) - start, 1e-6)
    return given


def _with_estimates(
    data: dict[str, Any], records: list[dict[str, Any]], dt: float = 1
) -> dict[str, Any]:
    filled = dict(data)
    problems: list[Problem] = []

    def profile() -> None:
        own = [(each["at"][2], each["u"].mean()) for each in records if "u" in each]
        table = estimated_profile([z for z, _ in own], [mean for _, mean in own])
        middle = sorted(z for z, _ in own)[len(own) // 2]
        filled["site"] = {"height": middle, **data["site"], "profile": table}

    def spectrum(name: str) -> None:
        own = [each for each in records if name in each]
        f_up = min((each["f_up"] or np.inf for each in own), default=0)
        if len({each["dt"] for each in own}) > 1:
            raise InputError("needs records with one time step; set their fill_gusts to false")
        samples, steps = [each[name] for each in own], (own[0]["dt"] if own else 1, f_up, dt)
        if _estimate_asked(data, "turbulence", name, "spectrum") == MEASURED:
            table = estimated_spectrum(samples, *steps)
        else:
            table = spectra_by_height([each["at"][2] for each in own], samples, *steps)
        turbulence = filled["turbulence"]
        filled["turbulence"] = {**turbulence, name: {**turbulence[name], "spectrum": table}}

    if _estimate_asked(data, "site", "profile") == MEASURED:
        problems += problems_of(("site", "profile"), profile)
    for name in COMPONENTS:
        if _estimate_asked(data, "turbulence", name, "spectrum") in (MEASURED, MEASURED_BY_HEIGHT):
            problems += problems_of(("turbulence", name, "spectrum"), partial(spectrum, name))
    if problems:
        raise Problems(problems)
    return filled


def _estimate_asked(value: Any, *keys: str) -> str:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    name = value.get("model") if isinstance(value, dict) and len(value) == 1 else value
    return name.lower() if isinstance(name, str) else ""


def with_measured_points(
    groups: Sequence[PointGroup], measurements: Sequence[Measurement]
) -> tuple[PointGroup, ...]:
    """The places of records are simulated too."""
    known = Points.of(groups).positions
    added = []
    for at in (each.at for each in measurements if each.at):
        if np.abs(known - at).max(axis=1).min() > SAME_POINT:
            known = np.vstack([known, at])
            added.append(at)
    if not added:
        return tuple(groups)
    return (*groups, PointGroup.parse({"name": MEASURED_GROUP, "xyz": added}))
