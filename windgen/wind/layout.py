"""Distinct points in the mean flow."""

import numpy as np

from windgen._util.arrays import Array, Indices, clusters, rotated
from windgen.models.flow import Flow, Pairs, Station
from windgen.synthesis.process import Shift

# Separations below this are rounding, as is left by spacing points or turning them into wind axes.
_SAME_PLACE = 1e-7


class Places:
    """Repeated points count once here; `place_of` leads from every point to its place."""

    def __init__(self, positions: Array) -> None:
        labels = clusters(positions, _SAME_PLACE)
        first = np.unique(labels, return_index=True)[1]
        self.points: Indices = np.sort(first)
        """The first point at each place."""
        self.first_at_place: Indices = first[labels]
        """For every point, the first point at its place."""
        self.place_of: Indices = np.searchsorted(self.points, self.first_at_place)
        self.positions = positions[self.points]

    def __len__(self) -> int:
        return len(self.points)


class Layout(Places):
    def __init__(self, positions: Array, flow: Flow) -> None:
        super().__init__(positions)
        self.flow = flow
        self.z = self.positions[:, 2]
        self.speed = flow.speed_at(self.z)
        self.angle = flow.angle_at(self.z)
        self.inclination = flow.inclination_at(self.z)
        self.veers = bool(np.ptp(self.angle) or np.ptp(self.inclination))
        """Whether the wind's direction differs between places, sideways or upward."""
        self._first_angles = self.angle[0], self.inclination[0]
        self._axes = self._wind_axes(self.positions - self.positions[0], *self._first_angles)

    def _wind_axes(self, offsets: Array, angle: Array, inclination: Array) -> tuple[Array, ...]:
        x, y, z = np.moveaxis(offsets, -1, 0)
        level, across = rotated(x, y, -angle)
        along, up = rotated(level, z, -inclination)
        return tuple(
            np.where(np.abs(axis) > _SAME_PLACE, axis, 0.0) for axis in (along, across, up)
        )

    def pairs(self, first: Indices, second: Indices, shift: Shift | None = None) -> Pairs:
        if self.veers:
            offsets = self.positions[first] - self.positions[second]
            if shift:
                offsets = offsets + shift.counts[..., None] * shift.step
            angles = ((own[first] + own[second]) / 2 for own in (self.angle, self.inclination))
            dx, dy, dz = self._wind_axes(offsets, *angles)
        else:
            dx, dy, dz = (axis[first] - axis[second] for axis in self._axes)
            if shift:
                steps = zip(
                    (dx, dy, dz), self._wind_axes(shift.step, *self._first_angles), strict=True
                )
                dx, dy, dz = (own + shift.counts * step if step else own for own, step in steps)
        heights, speeds = (self.z[first], self.z[second]), (self.speed[first], self.speed[second])
        return Pairs(dx, dy, dz, heights, speeds, self.flow, share_axes=not self.veers)

    def from_first(self) -> Pairs:
        """Every place paired with the first: these show the axes on which any two differ."""
        return self.pairs(np.arange(len(self)), np.zeros(1, np.intp))

    def station(self, component: str, places: Indices) -> Station:
        return Station(component, self.z[places], self.speed[places], self.flow)
