"""What every event provides."""

from typing import Any, ClassVar, NamedTuple

from windgen._util.arrays import Array
from windgen.models.flow import Flow
from windgen.models.mean_change import MeanChange
from windgen.models.registry import Model
from windgen.models.standards import Standard


class SteadyWind(NamedTuple):
    """At some places. The arrays broadcast against time."""

    x: Array
    y: Array
    z: Array
    speed: Array
    angle: Array
    flow: Flow


class EventSite(NamedTuple):
    """What an event's size and place may follow from."""

    flow: Flow
    standard: Standard | None
    hub: tuple[float, float]


class Event(Model):
    """Something that happens to the mean wind."""

    order: ClassVar[int] = 1
    """Lower ones act first, however the events are listed."""
    is_weather: ClassVar[bool] = False
    """Whether measured records hold it. A design event is put on top of them."""

    def sized(self, site: EventSite) -> Any:
        """A copy with every default filled in. Raises `Unsuitable` if the site lacks something."""
        raise NotImplementedError

    def applied(self, change: MeanChange, steady: SteadyWind, time: Array) -> MeanChange:
        """The mean wind with this event too. It must have been `sized`."""
        raise NotImplementedError

    def span(self) -> tuple[float, float]:
        """The times between which the mean wind differs from what it would be without it."""
        raise NotImplementedError

    def check_fit(self, positions: Array, duration: float) -> None:
        """Raises `Unsuitable` if a record of this length would miss it."""
        raise NotImplementedError

    def summary(self) -> str:
        raise NotImplementedError
