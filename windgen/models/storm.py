"""Wind whose mean speed varies in time."""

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


class SpeedHistory(Model):
    """The mean speed at `site.height` against time."""

    def at(self, time: Array, duration: float) -> Array:
        raise NotImplementedError

    def span(self) -> tuple[float, float]:
        """The times that it describes."""
        return -np.inf, np.inf


@register
class Ramp(SpeedHistory):
    """From one speed to another along a straight line, and steady before and after."""

    name = "ramp"
    start_speed: _Speed = Field(description="In m/s.")
    end_speed: _Speed = Field(description="In m/s.")
    start_time: Number = Field(0.0, description="In s.")
    end_time: Number | None = Field(None, description="In s. Default: the end of the record.")

    def conflicts(self) -> Iterator[Problem]:
        if self.end_time is not None and self.end_time <= self.start_time:
            yield Problem(("end_time",), f"must be after start_time ({self.start_time:g} s)")

    def at(self, time: Array, duration: float) -> Array:
        end = max(duration, self.start_time) if self.end_time is None else self.end_time
        return np.interp(time, [self.start_time, end], [self.start_speed, self.end_speed])


@register
class TableHistory(Tabulated, SpeedHistory):
    """Straight lines join the rows, which must span the record. A file has time and speed."""

    name = "table"
    columns: ClassVar = {"times": "time", "speeds": "speed"}
    times: tuple[Number, ...] | None = Field(None, description="Ascending, in s.")
    speeds: tuple[_Speed, ...] | None = Field(None, description="In m/s.")

    def at(self, time: Array, duration: float) -> Array:
        return np.interp(time, np.array(self.times), np.array(self.speeds))

    def span(self) -> tuple[float, float]:
        return min(self.times or ()), max(self.times or ())


class Nonstationary(Parameters):
    """A mean speed that varies in time. The profile keeps its shape, and the lags their size."""

    speed: SpeedHistory = Field(description="As in {model: ramp, start_speed: 10, end_speed: 40}.")
    turbulence: Literal["modulated", "evolutionary"] = Field(
        "modulated",
        description="`modulated` scales the turbulence of `site.speed` with the mean. With "
        "`evolutionary`, spectra and coherence are at each moment those of that moment's speed.",
    )
