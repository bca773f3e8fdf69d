"""Conditioning on records that were measured while the mean wind varied."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.synthesis.grid import Grid
from windgen.synthesis.process import Block
from windgen.wind.conditioning import Conditioning, MeasuredPoint
from windgen.wind.target import WindTarget
from windgen.wind.varying_mean import VaryingMean


def less_storm(record: MeasuredPoint, storm: VaryingMean, place: Array, dt: float) -> MeasuredPoint:
    """The steady speed, plus the record's gusts about the storm's mean and in its turning axes."""
    if not storm.form.varying:
        return record
    count = len(next(iter(record.speeds.values())))
    steady = storm.steady(place[None])
    change = storm.at(steady, np.arange(count) * record.stride * dt)
    tilt = storm.flow.inclination_at(steady.z)
    # A component that the record lacks has no gusts.
    departures = change.from_steady(list(np.zeros((3, 1, count))), steady.speed, tilt)
    for name, speeds in record.speeds.items():
        own = np.array([speeds]) - (steady.speed if name == "u" else 0)
        departures["uvw".index(name)] = own
    u, v, w = change.from_mean(departures, steady.speed, tilt)
    found = {"u": u + steady.speed, "v": v, "w": w}
    return record._replace(speeds={name: found[name][0] for name in record.speeds})


def _with_mean_of(target: WindTarget, gusts: MeasuredPoint) -> MeasuredPoint:
    speed = target.layout.speed[target.layout.place_of[gusts.point]]
    speeds = {name: np.add(own, speed if name == "u" else 0) for name, own in gusts.speeds.items()}
    return gusts._replace(speeds=speeds)


class StormConditioning:
    """Kriges the gusts without their speed factor, and scales the result with it again.

    If the spectra evolve, it blends the krigings of their stationary targets, whose `shares` at
    each step add up to 1. So the field still passes through the records.
    """

    def __init__(
        self,
        measured: Sequence[MeasuredPoint],
        steady: Array,
        targets: Sequence[WindTarget],
        shares: Array,
        speed_factor: Callable[[Indices], Array],
        grid: Grid,
    ) -> None:
        """`measured` come from `less_storm`, and `steady` is each point's steady speed."""
        self._point_count, self._shares = targets[0].point_count, shares
        self._speed_factor = speed_factor
        unscaled = [self._unscaled(each, steady[each.point]) for each in measured]
        self._parts = [
            Conditioning([_with_mean_of(target, each) for each in unscaled], target, grid)
            for target in targets
        ]
        self.f_ups = self._parts[0].f_ups
        self.records = {
            channel: record * self._factor(channel)
            for channel, record in self._parts[0].records.items()
        }

    def _factor(self, channel: int) -> Array:
        return self._speed_factor(np.array([channel % self._point_count])).ravel()

    def _unscaled(self, record: MeasuredPoint, steady: float) -> MeasuredPoint:
        """Its gusts alone, without their factor."""
        factor, speeds = self._factor(record.point)[:: record.stride], {}
        for name, own in record.speeds.items():
            gusts = np.array(own) - (steady if name == "u" else 0)
            # A mean that differs from the profile's does so in proportion to the speed.
            offset = 0 if record.keeps_mean else gusts.mean() / factor.mean()
            speeds[name] = gusts / factor - offset
        return record._replace(speeds=speeds, keeps_mean=True)

    @property
    def memory(self) -> int:
        return sum(part.memory for part in self._parts)

    def corrections(
        self, residuals: dict[int, Array], wanted: set[int] | None = None
    ) -> Iterator[Block]:
        """As those of `Conditioning`."""
        unscaled = {channel: each / self._factor(channel) for channel, each in residuals.items()}
        streams = (part.corrections(unscaled, wanted) for part in self._parts)
        for blocks in zip(*streams, strict=True):
            channels = blocks[0].channels
            values = sum(own * each.values for own, each in zip(self._shares, blocks, strict=True))
            yield Block(channels, 0, values * self._speed_factor(channels % self._point_count))
