"""A field's wind at some points, in the axes of the mean wind or of the site."""

from collections.abc import Collection

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice
from windgen.models.flow import wind_axes
from windgen.storage.field import MEASURED_GROUP, Field
from windgen.storage.hdf5 import row_reader
from windgen.storage.hub import HUB_GROUP


class WindAt:
    """Its arrays are shaped (point, step), and only read. Other components than these are zero."""

    def __init__(self, field: Field, components: Collection[str], points: Indices) -> None:
        self._field, self._components = field, components
        self._read, self._speeds = row_reader(points), field.mean_speed[points]
        angles = field.flow_angle[points], field.inclination[points]
        self._axes = wind_axes(*angles) if np.any(angles) else None
        self.means = self._speeds * (np.eye(3, 1) if self._axes is None else self._axes[:, 0].T)
        """Along x, y and z, shaped (axis, point)."""

    def gusts(self, steps: range) -> list[Array]:
        """u, v and w. These formats have one mean speed, so any change in it is a part of u."""
        field, window = self._field, as_slice(steps)
        gusts = [
            self._read(field[name], window)
            if name in self._components
            else np.zeros((len(self._speeds), len(steps)), np.float32)
            for name in "uvw"
        ]
        if field.speed_factor is not None:
            gusts[0] = gusts[0] + np.outer(self._speeds, field.speed_factor[window] - 1)
        return [each.astype(np.float32, copy=False) for each in gusts]

    def turned_gusts(self, steps: range) -> list[Array]:
        """Along x, y and z."""
        if self._axes is None:
            return self.gusts(steps)
        turned = self._axes.mT.astype(np.float32) @ np.stack(self.gusts(steps), axis=1)
        return list(turned.swapaxes(0, 1))

    def velocities(self, steps: range) -> Array:
        """Along x, y and z with the mean, shaped (axis, point, step)."""
        return np.array(self.turned_gusts(steps)) + self.means[:, :, None]


def without_added(wind: Field, points: Indices) -> Indices:
    """Less the places of records, and a hub between the grid's points."""
    groups = np.array(wind.group)
    is_added = (groups == MEASURED_GROUP) & bool(wind.attrs.get("records"))
    is_added |= (groups == HUB_GROUP) & (wind.group.count(HUB_GROUP) == 1)
    return points if is_added.all() else points[~is_added]
