"""Wind whose mean speed or direction varies in time, at all points at once."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from windgen._util.arrays import Array
from windgen.models.parameters import Parameters, Problem
from windgen.models.registry import Model, register
from windgen.models.tabulated import Tabulated
from windgen.models.values import Number

_Speed = Annotated[Number, Field(ge=0.1, le=300)]
_Angle = Annotated[Number, Field(ge=-3600, le=3600)]
_START_TIME = Field(0.0, description="In s.")
_END_TIME = Field(None, description="In s. Default: the end of the record.")
_TIMES = Field(None, description="Ascending, in s.")


class SpeedHistory(Model):
    """The mean speed at `site.height` against time."""

    def at(self, time: Array, duration: float) -> Array:
        raise NotImplementedError

    def span(self) -> tuple[float, float]:
        """The times that it describes."""
        return -np.inf, np.inf


class DirectionHistory(Model):
    """Degrees added to `site.flow_angle` against time. Positive is counter-clockwise."""

    def at(self, time: Array, duration: float) -> Array:
        raise NotImplementedError

    def span(self) -> tuple[float, float]:
        """The times that it describes."""
        return -np.inf, np.inf

    def misses(self, duration: float) -> bool:
        """Whether its whole turn lies outside the record."""
        return False

    @property
    def largest_step(self) -> float:
        """In degrees, from one row of a table to the next."""
        return 0.0


def _ramp_problems(start: float, end: float | None) -> Iterator[Problem]:
    if end is not None and end <= start:
        yield Problem(("end_time",), f"must be after start_time ({start:g} s)")


def _ramp_times(start: float, end: float | None, duration: float) -> list[float]:
    return [start, max(duration, start) if end is None else end]


@register
class Ramp(SpeedHistory):
    """From one speed to another along a straight line, and steady before and after."""

    name = "ramp"
    start_speed: _Speed = Field(description="In m/s.")
    end_speed: _Speed = Field(description="In m/s.")
    start_time: Number = _START_TIME
    end_time: Number | None = _END_TIME

    def conflicts(self) -> Iterator[Problem]:
        return _ramp_problems(self.start_time, self.end_time)

    def at(self, time: Array, duration: float) -> Array:
        times = _ramp_times(self.start_time, self.end_time, duration)
        return np.interp(time, times, [self.start_speed, self.end_speed])


@register
class TableHistory(Tabulated, SpeedHistory):
    """Straight lines join the rows, which must span the record. A file has time and speed."""

    name = "table"
    columns: ClassVar = {"times": "time", "speeds": "speed"}
    times: tuple[Number, ...] | None = _TIMES
    speeds: tuple[_Speed, ...] | None = Field(None, description="In m/s.")

    def at(self, time: Array, duration: float) -> Array:
        return np.interp(time, np.array(self.times), np.array(self.speeds))

    def span(self) -> tuple[float, float]:
        return min(self.times or ()), max(self.times or ())


@register
class DirectionRamp(DirectionHistory):
    """From one angle to another at an even rate, and steady before and after."""

    name = "ramp"
    start_angle: _Angle = Field(0.0, description="In degrees.")
    end_angle: _Angle = Field(description="In degrees.")
    start_time: Number = _START_TIME
    end_time: Number | None = _END_TIME

    def conflicts(self) -> Iterator[Problem]:
        return _ramp_problems(self.start_time, self.end_time)

    def at(self, time: Array, duration: float) -> Array:
        times = _ramp_times(self.start_time, self.end_time, duration)
        return np.interp(time, times, [self.start_angle, self.end_angle])

    def misses(self, duration: float) -> bool:
        start, end = _ramp_times(self.start_time, self.end_time, duration)
        return start >= duration or end <= 0


@register
class DirectionTable(Tabulated, DirectionHistory):
    """Straight lines join the rows, which must span the record. A file has time and angle."""

    name = "table"
    columns: ClassVar = {"times": "time", "angles": "angle"}
    times: tuple[Number, ...] | None = _TIMES
    angles: tuple[_Angle, ...] | None = Field(
        None, description="In degrees. They do not wrap round: after 350 comes 370, not 10."
    )

    def at(self, time: Array, duration: float) -> Array:
        return np.interp(time, np.array(self.times), np.array(self.angles))

    def span(self) -> tuple[float, float]:
        return min(self.times or ()), max(self.times or ())

    @property
    def largest_step(self) -> float:
        return float(np.abs(np.diff(self.angles or ())).max())


class Nonstationary(Parameters):
    """A mean wind that varies in time. The profile keeps its shape, and the lags their size."""

    speed: SpeedHistory | None = Field(
        None, description="As in {model: ramp, start_speed: 10, end_speed: 40}."
    )
    direction: DirectionHistory | None = Field(
        None, description="Added to site.flow_angle, as in {model: ramp, end_angle: 40}."
    )
    turbulence: Literal["modulated", "evolutionary"] = Field(
        "modulated",
        description="`modulated` scales the turbulence of `site.speed` with the mean. With "
        "`evolutionary`, spectra and coherence are at each moment those of that moment's speed.",
    )

    @property
    def histories(self) -> dict[str, SpeedHistory | DirectionHistory]:
        return {key: each for key in ("speed", "direction") if (each := getattr(self, key))}

    def conflicts(self) -> Iterator[Problem]:
        if not self.histories:
            yield Problem(("speed",), "missing; add it, or a direction")
        elif self.turbulence == "evolutionary" and not self.speed:
            yield Problem(("turbulence",), "evolutionary follows a varying speed; add one")
