"""Puts the records on the simulation's steps, among its points and into its axes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from windgen._util.arrays import Array
from windgen.config.measurements import Measurement
from windgen.config.record_estimates import with_estimates
from windgen.config.settings import Simulation
from windgen.errors import InputError
from windgen.models.flow import wind_axes
from windgen.models.parameters import Key, Problem, Problems, problems_of
from windgen.models.turbulence import COMPONENTS
from windgen.storage.field import MEASURED_GROUP
from windgen.tables.files import NamedFiles
from windgen.tables.records.record import MAX_SAMPLES, SAME_POINT, Record
from windgen.wind.points import MAX_POINTS, PointGroup, Points, point_groups
from windgen.wind.resampling import Resampled, resample, time_step
from windgen.wind.rotation import turn_into_mean_wind
from windgen.wind.varying_mean import VaryingMean


def with_measurements(data: dict[str, Any], files: NamedFiles, notes: list[str]) -> dict[str, Any]:
    """The sections with records as lists on the simulation's steps, and with any estimates."""
    given = data.get("measurements")
    if not isinstance(given, list) or not given:
        return with_estimates(data, [])
    placed: list[tuple[Key, Measurement, Record]] = []
    problems: list[Problem] = []
    positions = _positions(data.get("points"), files)
    periods: dict[str, float | None] = {}

    def read(index: int) -> None:
        entry = Measurement.parse(given[index])
        result = entry.read(files, positions, said := list[str]())
        notes.extend(f"{_title(entry)}: {note}" for note in said)
        if result.simulated and entry.simulated is not False:
            entry = entry.model_copy(update={"simulated": True})
            periods[_title(entry)] = result.simulated.period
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
    repeats = grid.holds_whole_periods and not (data.get("nonstationary") or data.get("events"))
    for title, period in periods.items():
        if repeats and not math.isclose(period or 0, grid.duration, rel_tol=1e-6):
            files.warnings.append(
                f"{title} does not repeat after {grid.duration:g} s, but this field does and is "
                "marked periodic; a solver that plays both finds that they part"
            )
    strides = [
        _stride(entry, record, start, grid.dt, files.warnings)
        for (_, entry, _), record in zip(placed, records, strict=True)
    ]
    samples = sum(
        grid.steps // n * len(own.speeds) for n, own in zip(strides, records, strict=True)
    )
    if samples > MAX_SAMPLES:
        message = f"hold {samples:,} samples; the limit is {MAX_SAMPLES:,}; use fewer"
        raise Problems([Problem(("measurements",), message)])
    resolved: list[dict[str, Any]] = []

    def fit(entry: Measurement, record: Record, stride: int) -> None:
        # The many records of a field share each message.
        title = (
            _title(entry) if entry.at or entry.simulated else f"{entry.file} at {list(record.at)}"
        )
        try:
            own = resample(record, start, stride * grid.dt, math.ceil(grid.steps / stride))
        except InputError as error:
            raise InputError(f"{title}: {error}") from None
        resolved.append(_resolved(entry, record, own, stride, grid.dt))
        notes.extend(f"{_title(entry)}: {note}" for note in own.notes)
        files.warnings += [f"{title}: {warning}" for warning in own.warnings]

    for (key, entry, _), record, stride in zip(placed, records, strides, strict=True):
        problems += problems_of(key, partial(fit, entry, record, stride))
    if problems:
        raise Problems(problems)
    return with_estimates(
        {**data, "simulation": simulation, "measurements": resolved}, resolved, grid.dt
    )


def _resolved(
    entry: Measurement, record: Record, own: Resampled, stride: int, dt: float
) -> dict[str, Any]:
    """The entry with its samples as lists."""
    angles = entry.angles or record.angles
    axes = "instrument" if entry.axes == "instrument" else "wind" if record.is_by_compass else None
    if axes:
        turn_into_mean_wind(own, record.is_by_compass, entry.axes == "instrument")
        angles = None
    if stride > 1:
        own.notes.append(f"matched every {stride * dt:g} s, with new gusts between")
    if stride > 1 and entry.simulated:
        own.notes.append(
            f"as it has no gusts above {0.5 / (stride * dt):g} Hz, its points get about a quarter "
            "less power near that frequency; a shorter step in it moves that dip up"
        )
    return {
        "at": record.at,
        "dt": stride * dt,
        **own.speeds,
        "f_up": min(filter(None, (entry.f_up, own.f_up)), default=None),
        "angles": angles,
        # For `in_wind_axes`: it now lies in its own mean wind, and an instrument's is tilted too.
        "axes": axes,
        **{key: getattr(entry, key) for key in ("simulated", "keep_mean", "fill_gusts")},
    }


def in_wind_axes(entry: Measurement, storm: VaryingMean) -> Measurement:
    """Those of the steady wind. A component that it lacks counts as zero, and is still left out."""
    assert entry.at
    z, speeds, flow = np.array(entry.at[2:]), entry.speeds, storm.flow
    ours = np.array([flow.angle_at(z), flow.inclination_at(z)])
    theirs, turned = np.array([entry.angles]).T if entry.angles else ours, {}
    if entry.axes and storm.form.turns:
        theirs = _mean_angles(entry, storm, *ours)
    if not np.array_equal(theirs, ours):
        turn = (wind_axes(*ours) @ wind_axes(*theirs).mT)[0][:, [*map(COMPONENTS.index, speeds)]]
        rows = turn @ np.array([*speeds.values()])
        turned = {name: tuple(rows[COMPONENTS.index(name)].tolist()) for name in speeds}
    return entry.model_copy(update={"angles": None, "axes": None, **turned})


def _mean_angles(entry: Measurement, storm: VaryingMean, angle: Array, tilt: Array) -> Array:
    """Those of the storm's mean velocity over the record, from those of the steady wind."""
    assert entry.dt
    change = storm.at_points(np.array([entry.at]), np.arange(len(entry.speeds["u"])) * entry.dt)
    level = np.mean(change.speed_factor * np.exp(1j * np.radians(change.added_angle)))
    if entry.axes == "instrument":
        rise = np.mean(change.speed_factor) * np.tan(np.radians(tilt))
        tilt = np.degrees(np.arctan2(rise, abs(level)))
    return np.array([angle + np.angle(level, deg=True), tilt])


def _stride(
    entry: Measurement, record: Record, start: float, dt: float, warnings: list[str]
) -> int:
    """The field is to match the record at every so many steps."""
    if not entry.fills_gusts:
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
