"""Mann's frozen field at the places: one coherence for u, v and w together."""

from collections.abc import Sequence

import numpy as np

from windgen._util.arrays import Array, Indices, clusters
from windgen.models.flow import wind_axes
from windgen.models.mann.model import Mann
from windgen.models.mann.tensor import spectral_tensor, tensor_on_plane
from windgen.synthesis.process import Chain, OfFrequency, Shift
from windgen.wind.layout import Layout

# As a share of L: places that are closer across the wind differ by rounding alone.
_SAME_LINE, _ROUNDING = 1e-7, 1e-4
# Of a row as seen along the wind. Beyond it, a box would miss detail of the longest gusts.
_STEEPEST_TILT = 0.5


class FrozenCoherence:
    """u at every place, then v, then w.

    The field moves as one body, along the mean wind at `site.height`.
    """

    is_real = False
    always_valid = is_smooth = True
    chain: Chain | None = None
    kinks: Sequence[float] = ()

    def __init__(self, mann: Mann, layout: Layout, advection: bool) -> None:
        self._mann, self._speed = mann, layout.flow.speed
        self.positions, self.size = layout.positions, 3 * len(layout)
        height = np.array([layout.flow.height])
        (axes,) = wind_axes(layout.flow.angle_at(height), layout.flow.inclination_at(height))
        along, *across = axes @ (layout.positions - layout.positions[0]).T
        self._y, self._z = (_without_rounding(each, _SAME_LINE * mann.length) for each in across)
        self.coordinates = np.column_stack([self._y, self._z])
        self._extents = float(np.ptp(self._y)), float(np.ptp(self._z))
        self.tensor = PlaneTensor(mann, self._speed, self._y, self._z, layout.z * axes[2, 2])
        along = _without_rounding(along, _SAME_LINE * mann.length)
        moves = advection and np.ptp(along) > 0
        self.delays = np.tile((along - along.mean()) / self._speed if moves else 0 * along, 3)

    def between(self, rows: Indices, columns: Indices, shift: Shift | None = None) -> OfFrequency:
        assert shift is None
        (first, a), (second, b) = (np.divmod(each, len(self._y)) for each in (rows, columns))
        offsets = self._y[a] - self._y[b], self._z[a] - self._z[b]
        return self._mann.coherence((first, second), offsets, self._extents, self._speed)

    def lags(self, rows: Indices, columns: Indices, shift: Shift | None = None) -> Array:
        return np.zeros(())


class PlaneTensor:
    """The process's `Tensor`.

    In wind that is both skew and inclined, a wall's level rows look tilted. z is then counted
    from such a row, and the density is sheared to match.
    """

    def __init__(self, mann: Mann, speed: float, y: Array, z: Array, levels: Array) -> None:
        self._gamma, self.length, self._speed = mann.gamma, mann.length, speed
        rise = (levels - z) - (levels - z)[0]
        tilt = float(rise @ y / (y @ y or 1))
        near = _ROUNDING * mann.length
        is_tilted = near < np.abs(rise).max() and np.abs(rise - tilt * y).max() <= near
        self._tilt = tilt if is_tilted and abs(tilt) <= _STEEPEST_TILT else 0.0
        self.y, self.z = y, levels if self._tilt else z

    def wavenumber(self, f: float) -> float:
        return float(2 * np.pi * f / self._speed)

    def density(self, f: float, k: Array) -> Array:
        k1, k = self.wavenumber(f) * self.length, k * self.length
        if self._tilt:
            return spectral_tensor(k1, k[:, None] + self._tilt * k, k, self._gamma)
        return tensor_on_plane(k1, k, self._gamma)


def _without_rounding(values: Array, gap: float) -> Array:
    _, first, labels = np.unique(
        clusters(values[:, None], gap), return_index=True, return_inverse=True
    )
    return values[first][labels]
