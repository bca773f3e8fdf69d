"""A field's wind at some points, in the axes of the mean wind or of the site."""

from collections.abc import Collection

import numpy as np
from numpy.typing import DTypeLike

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice
from windgen.models.flow import wind_axes
from windgen.storage.field import Field, mean_change
from windgen.storage.hdf5 import row_reader


class WindAt:
    """Its arrays are shaped (point, step), and only read. Other components than these are zero."""

    def __init__(
        self,
        field: Field,
        components: Collection[str],
        points: Indices,
        dtype: DTypeLike = np.float32,
    ) -> None:
        self._dtype = dtype
        self._field, self._components, self._points = field, components, points
        self._read, self._speeds = row_reader(points), field.mean_speed[points]
        angles = field.flow_angle[points], field.inclination[points]
        self._axes = wind_axes(*angles) if np.any(angles) else None
        self.means = self._speeds * (np.eye(3, 1) if self._axes is None else self._axes[:, 0].T)
        """The steady wind along x, y and z, shaped (axis, point)."""

    def gusts(self, steps: range) -> list[Array]:
        """The velocity less the steady wind, in its axes. So they hold any change of the mean."""
        field, window = self._field, as_slice(steps)
        gusts = [
            self._read(field[name], window).astype(self._dtype, copy=False)
            if name in self._components
            else np.zeros((len(self._speeds), len(steps)), self._dtype)
            for name in "uvw"
        ]
        change, tilts = mean_change(field, self._points, window), field.inclination[self._points]
        return change.from_steady(gusts, self._speeds[:, None], tilts[:, None])

    def turned_gusts(self, steps: range) -> list[Array]:
        """Along x, y and z."""
        if self._axes is None:
            return self.gusts(steps)
        turned = self._axes.mT.astype(self._dtype) @ np.stack(self.gusts(steps), axis=1)
        return list(turned.swapaxes(0, 1))

    def velocities(self, steps: range) -> Array:
        """Along x, y and z with the mean, shaped (axis, point, step)."""
        return np.array(self.turned_gusts(steps)) + self.means[:, :, None]
