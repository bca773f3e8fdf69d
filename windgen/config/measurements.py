"""The `measurements` section: reads its records, and fills in what follows from them."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator, WithJsonSchema

from windgen.config.document import Document
from windgen.config.settings import Simulation
from windgen.models.parameters import Key, Parameters, Problem, Problems, problems_of
from windgen.models.turbulence import COMPONENTS
from windgen.models.values import Number, Position, Text, describe
from windgen.storage.field import MEASURED_GROUP
from windgen.tables.records import Record, read_records
from windgen.wind.estimates import estimated_profile, estimated_spectrum
from windgen.wind.points import PointGroup, Points
from windgen.wind.resampling import resample, time_step

_SAME_POINT = 1e-3

MAX_SAMPLES = 3_000_000
"""Of all records together, on the simulation's steps; they are stored with the config."""
MEASURED = "measured"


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


class Measurement(Parameters):
    """A record that the field passes through: total speeds in the axes of the mean wind."""

    at: Position | None = Field(
        None,
        description="[x, y, z] in m. In a TurbSim time-series file it picks the record at that y "
        "and z; without it, all are used, at x = 0.",
    )
    file: Text | None = Field(
        None, description="A table of time and any of u, v and w, or a TurbSim time-series file."
    )
    dt: Number | None = Field(None, ge=1e-7, le=1e5, description="The lists' time step, in s.")
    u: _Samples | None = Field(None, description="In m/s, in place of a file.")
    v: _Samples | None = Field(None, description="In m/s.")
    w: _Samples | None = Field(None, description="In m/s.")
    f_up: Number | None = Field(
        None, gt=0, description="Above this, in Hz, it says nothing of other points. Default: all."
    )

    @property
    def speeds(self) -> dict[str, tuple[float, ...]]:
        return {name: values for name in COMPONENTS if (values := getattr(self, name))}

    def conflicts(self) -> Iterator[Problem]:
        if self.file is not None and (self.speeds or self.dt):
            yield Problem(("file",), "and lists both give the record; keep one")
        elif self.file is None and not (self.speeds and self.dt):
            yield Problem(("file",), "missing; add it, or dt and a list for any of u, v and w")
        elif len({len(each) for each in self.speeds.values()}) > 1:
            yield Problem((), "needs lists of one length for u, v and w")

    def records(self, document: Document) -> list[tuple[tuple[float, ...], Record]]:
        if self.file is not None:
            records = read_records(*document.read(self.file))
        else:
            speeds = {name: np.array(values) for name, values in self.speeds.items()}
            time = np.arange(max(map(len, speeds.values()))) * (self.dt or 0)
            records = [Record.of(time, speeds)]
        if self.at is None:
            if records[0].place is None:
                raise Problems([Problem(("at",), "missing; add the record's place as [x, y, z]")])
            return [((0.0, *each.place), each) for each in records if each.place]
        here = [r for r in records if r.place is None or np.allclose(r.place, self.at[1:], 0, 1e-3)]
        if not here:
            places = ", ".join(
                f"({each.place[0]:g}, {each.place[1]:g})" for each in records if each.place
            )
            message = f"matches no record; the file has y and z of {places}"
            raise Problems([Problem(("at",), message)])
        return [(self.at, here[0])]


def with_measurements(data: dict[str, Any], document: Document, notes: list[str]) -> dict[str, Any]:
    """The sections with records as lists on the simulation's steps, and with any estimates."""
    given = data.get("measurements")
    if not isinstance(given, list) or not given:
        return _with_estimates(data, [])
    placed: list[tuple[Key, Measurement, tuple[float, ...], Record]] = []
    problems: list[Problem] = []

    def read(index: int) -> None:
        entry = Measurement.parse(given[index])
        for at, record in entry.records(document):
            time_step(record)
            placed.append((("measurements", index), entry, at, record))

    for index in range(len(given)):
        problems += problems_of(("measurements", index), partial(read, index))
    if problems:
        raise Problems(problems)
    # The records share one clock, so the simulation starts when all have begun.
    start = max(record.time[0] for *_, record in placed)
    simulation = _timed(data.get("simulation"), [record for *_, record in placed], start)
    try:
        grid = Simulation.parse(simulation).grid(1)
    except Problems as error:
        raise Problems(each.under("simulation") for each in error.problems) from None
    if (samples := grid.steps * sum(len(record.speeds) for *_, record in placed)) > MAX_SAMPLES:
        message = f"hold {samples:,} samples; the limit is {MAX_SAMPLES:,}"
        raise Problems([Problem(("measurements",), message)])
    resolved = []

    def fit(entry: Measurement, at: tuple[float, ...], record: Record) -> None:
        own = resample(record, start, grid.dt, grid.steps)
        f_up = min(filter(None, (entry.f_up, own.f_up)), default=None)
        resolved.append({"at": at, "dt": grid.dt, **own.speeds, "f_up": f_up})
        where = entry.file or f"the record at {list(at)}"
        notes.extend(f"{where}: {note}" for note in own.notes)
        document.warnings.extend(f"{where}: {warning}" for warning in own.warnings)

    for key, entry, at, record in placed:
        problems += problems_of(key, partial(fit, entry, at, record))
    if problems:
        raise Problems(problems)
    return _with_estimates({**data, "simulation": simulation, "measurements": resolved}, resolved)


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


def _with_estimates(data: dict[str, Any], records: list[dict[str, Any]]) -> dict[str, Any]:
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
        table = estimated_spectrum([each[name] for each in own], own[0]["dt"] if own else 1, f_up)
        turbulence = filled["turbulence"]
        filled["turbulence"] = {**turbulence, name: {**turbulence[name], "spectrum": table}}

    if _asks_for_estimate(data, "site", "profile"):
        problems += problems_of(("site", "profile"), profile)
    for name in COMPONENTS:
        if _asks_for_estimate(data, "turbulence", name, "spectrum"):
            problems += problems_of(("turbulence", name, "spectrum"), partial(spectrum, name))
    if problems:
        raise Problems(problems)
    return filled


def _asks_for_estimate(value: Any, *keys: str) -> bool:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return isinstance(value, str | dict) and value in (MEASURED, {"model": MEASURED})


def with_measured_points(
    groups: Sequence[PointGroup], measurements: Sequence[Measurement]
) -> tuple[PointGroup, ...]:
    """The places of records are simulated too."""
    known = Points.of(groups).positions
    added = []
    for at in (each.at for each in measurements if each.at):
        if np.abs(known - at).max(axis=1).min() > _SAME_POINT:
            known = np.vstack([known, at])
            added.append(at)
    if not added:
        return tuple(groups)
    return (*groups, PointGroup.parse({"name": MEASURED_GROUP, "xyz": added}))
