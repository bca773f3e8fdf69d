"""Mann's frozen field at the places: one coherence for u, v and w together."""

from collections.abc import Sequence

import numpy as np

from windgen._util.arrays import Array, Indices, clusters
from windgen.models.flow import wind_axes
from windgen.models.mann.model import Mann
from windgen.models.mann.tensor import tensor_on_plane
from windgen.synthesis.process import Chain, OfFrequency, Shift
from windgen.wind.layout import Layout

# As a share of L: places that are closer across the wind differ by rounding alone.
_SAME_LINE = 1e-7


class FrozenCoherence:
    """u at every place, then v, then w. It is also the process's `Tensor`.

    The field moves as one body, along the mean wind at `site.height`.
    """

    is_real = always_valid = False
    is_smooth = True
    chain: Chain | None = None
    kinks: Sequence[float] = ()

    def __init__(self, mann: Mann, layout: Layout, advection: bool) -> None:
        self._mann, self._speed = mann, layout.flow.speed
        self.positions, self.size = layout.positions, 3 * len(layout)
        self.tensor = self
        self.length = mann.length
        height = np.array([layout.flow.height])
        (axes,) = wind_axes(layout.flow.angle_at(height), layout.flow.inclination_at(height))
        along, *across = axes @ (layout.positions - layout.positions[0]).T
        self.y, self.z = (_without_rounding(each, _SAME_LINE * mann.length) for each in across)
        self.coordinates = np.column_stack([self.y, self.z])
        self._extents = float(np.ptp(self.y)), float(np.ptp(self.z))
        along = _without_rounding(along, _SAME_LINE * mann.length)
        moves = advection and np.ptp(along) > 0
        self.delays = np.tile((along - along.mean()) / self._speed if moves else 0 * along, 3)

    def between(self, rows: Indices, columns: Indices, shift: Shift | None = None) -> OfFrequency:
        assert shift is None
        (first, a), (second, b) = (np.divmod(each, len(self.y)) for each in (rows, columns))
        offsets = self.y[a] - self.y[b], self.z[a] - self.z[b]
        return self._mann.coherence((first, second), offsets, self._extents, self._speed)

    def lags(self, rows: Indices, columns: Indices, shift: Shift | None = None) -> Array:
        return np.zeros(())

    def wavenumber(self, f: float) -> float:
        return float(2 * np.pi * f / self._speed)

    def density(self, f: float, k: Array) -> Array:
        return tensor_on_plane(self.wavenumber(f) * self.length, k * self.length, self._mann.gamma)


def _without_rounding(values: Array, gap: float) -> Array:
    _, first, labels = np.unique(
        clusters(values[:, None], gap), return_index=True, return_inverse=True
    )
    return values[first][labels]
