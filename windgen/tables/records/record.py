"""A measured record, what a config asks of its file, and which of a file's records it picks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from windgen._util.arrays import Array
from windgen._util.text import some_of
from windgen.models.registry import Unsuitable
from windgen.tables.units import Units

SAME_POINT = 1e-3
"""In m."""
MAX_SAMPLES = 3_000_000
"""Of all records together, on the simulation's steps."""

Place = tuple[float | None, float | None, float | None]
"""x, y and z, as far as a file gives them."""
NOWHERE: Place = (None, None, None)


class Request(NamedTuple):
    at: Sequence[float] | None = None
    columns: Mapping[str, str] = {}
    units: Sequence[str] = ()
    dt: float | None = None
    near: Callable[[Sequence[Place]], list[int]] | None = None
    """Which of a field's many places matter to the points."""

    def unit(self, kind: Units) -> str:
        return next((each for each in self.units if each in kind), "")

    def choose_of_field(self, places: Sequence[Place]) -> list[tuple[int, tuple[float, ...]]]:
        chosen = self.choose(places)
        return [chosen[each] for each in self.near(places)] if self.near and not self.at else chosen

    def choose(self, places: Sequence[Place]) -> list[tuple[int, tuple[float, ...]]]:
        """The file's records that are wanted, each with its place in the site."""
        if self.at is None:
            if places[0] == NOWHERE:
                raise Unsuitable("at", "missing; add the record's place as [x, y, z]")
            return [(i, tuple(each or 0.0 for each in own)) for i, own in enumerate(places)]
        # Records in one plane across x may be moved along it.
        axes = range(len({own[0] for own in places}) == 1, 3)
        known = [axis for axis in axes if places[0][axis] is not None]
        for index, own in enumerate(places):
            if all(abs((own[axis] or 0) - self.at[axis]) <= SAME_POINT for axis in known):
                return [(index, tuple(self.at))]
        listed = [", ".join(f"{own[axis]:g}" for axis in known) for own in places]
        raise Unsuitable(
            "at",
            f"matches no record; the file has {' and '.join('xyz'[axis] for axis in known)} of "
            + some_of([f"({each})" for each in listed], 12)
            + ("; take one of these, or name its `columns`" if known == [2] else ""),
        )


@dataclass(frozen=True)
class Record:
    at: tuple[float, ...]
    time: Array
    """In s; since 1970 if the file has dates."""
    speeds: dict[str, Array]
    """Total speeds of any of u, v and w; nan in a gap."""
    is_by_compass: bool = False
    """Whether u and v point east and north."""
    angles: tuple[float, float] | None = None
    """The flow angle and inclination of u in degrees, if the file gives them."""

    def after(self, seconds: float) -> "Record":
        kept = self.time >= self.time[0] + seconds - 1e-5 if seconds else slice(None)
        if len(self.time[kept]) < 4:
            length = self.time[-1] - self.time[0]
            raise Unsuitable("start", f"must lie within the record's {length:g} s, got {seconds:g}")
        speeds = {name: values[kept] for name, values in self.speeds.items()}
        return replace(self, time=self.time[kept], speeds=speeds)


class SimulatedField(NamedTuple):
    x: float | None
    """Its plane, if it lies in one across x."""
    hub_speed: float
    period: float | None
    """Its length in s, if it is periodic."""


@dataclass(frozen=True)
class RecordFile:
    format: str
    records: list[Record]
    columns: list[str] = field(default_factory=list)
    """Where each quantity came from, and its unit."""
    takes: Sequence[str] = ()
    """Those of `columns`, `units` and `dt` that apply to it."""
    unused: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    simulated: SimulatedField | None = None
    """If the records were simulated, and not measured."""


def require_few_samples(count: int) -> None:
    if count > 10 * MAX_SAMPLES:
        raise Unsuitable(
            "at", f"missing; all the file's records hold {count:,} samples, so pick some"
        )
