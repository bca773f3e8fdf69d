"""The mean wind at any place and time, from the steady one, `nonstationary` and `events`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from windgen._util.arrays import Array
from windgen.models.events import Event, EventSite, SteadyWind
from windgen.models.flow import Flow
from windgen.models.mean_change import MeanChange
from windgen.models.parameters import Problems, problems_of
from windgen.models.standards import Standard
from windgen.models.storm import Nonstationary
from windgen.storage.hub import hub_in_plan


@dataclass(frozen=True)
class VaryingMean:
    """Without `nonstationary` and events it is steady."""

    flow: Flow
    duration: float
    nonstationary: Nonstationary | None
    events: Sequence[Event]
    """With their sizes, as listed."""

    @classmethod
    def of(
        cls,
        flow: Flow,
        duration: float,
        nonstationary: Nonstationary | None,
        events: Sequence[Event],
        standard: Standard | None,
        positions: Array,
        groups: Sequence[str],
    ) -> "VaryingMean":
        """Raises `Problems` for events that cannot be sized, or that the record would miss."""
        sized: list[Event] = []

        def add(event: Event) -> None:
            sized.append(event.sized(EventSite(flow, standard, hub_in_plan(positions, groups))))
            sized[-1].check_fit(positions, duration)

        found = (problems_of(("events", i), partial(add, each)) for i, each in enumerate(events))
        if problems := [problem for own in found for problem in own]:
            raise Problems(problems)
        return cls(flow, duration, nonstationary, sized)

    @cached_property
    def weather(self) -> "VaryingMean":
        """What measured records hold of it."""
        return replace(self, events=[each for each in self.events if each.is_weather])

    def at(self, steady: SteadyWind, time: Array) -> MeanChange:
        change = MeanChange()
        if storm := self.nonstationary:
            if storm.speed:
                speeds = storm.speed.at(time, self.duration)
                change = change._replace(speed_factor=speeds / self.flow.speed)
            if storm.direction:
                change = change._replace(added_angle=storm.direction.at(time, self.duration))
        for event in sorted(self.events, key=lambda each: each.order):
            change = event.applied(change, steady, time)
        return change

    def at_points(self, positions: Array, time: Array) -> MeanChange:
        return self.at(self.steady(positions), time)

    def steady(self, positions: Array) -> SteadyWind:
        x, y, z = positions.T[:, :, None]
        return SteadyWind(x, y, z, self.flow.speed_at(z), self.flow.angle_at(z), self.flow)

    @cached_property
    def form(self) -> MeanChange:
        """Its shapes show which parts vary, and which of those differ from place to place."""
        one = np.ones((1, 1))
        return self.at(SteadyWind(one, one, one, one, one, self.flow), np.zeros(1))

    @property
    def local_parts(self) -> list[str]:
        """Those shaped (point, time)."""
        return [name for name, part in self.form.varying.items() if part.ndim == 2]

    def span(self) -> tuple[float, float]:
        """Before and after these times the wind is the steady one."""
        spans = [(-np.inf, np.inf)] if self.nonstationary else [e.span() for e in self.events]
        starts, ends = zip(*spans or [(0.0, 0.0)], strict=True)
        return min(starts), max(ends)

    def summary(self) -> str:
        """Of the events."""
        return "; ".join(each.summary() for each in self.events)
