"""The wind normal to a member's axis e, U - (U . e) e, which alone loads it (the cosine rule)."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from windgen._util.arrays import Array
from windgen.models.flow import wind_axes
from windgen.models.turbulence import COMPONENTS

_NEGLIGIBLE = 1e-6
_STEEP = np.sqrt(0.5)


@dataclass(frozen=True)
class Sections:
    """Arrays with a row for each point; in a varying wind, with an axis of time after that."""

    axis: Array
    """The member's unit vector."""
    width: Array
    length: Array
    speed: Array
    """The mean wind's speed normal to the member."""
    incidence: Array
    """Radians by which that part rises against a deck."""
    drag_direction: Array
    lift_direction: Array
    """Upward on a deck, and to the left of the wind on a steep member."""
    is_along_wind: Array
    along: Array
    """The shares of u, v and w in the gust along the drag."""
    across: Array
    """Their shares in the gust along the lift."""

    @property
    def moment_axis(self) -> Array:
        """A positive moment moves the windward edge along the lift."""
        return np.cross(self.lift_direction, self.drag_direction)

    def sheltered(self) -> "Sections":
        """Without gusts on parts that lie along the wind, which get next to no load."""
        is_loaded = ~self.is_along_wind[..., None]
        return replace(self, along=self.along * is_loaded, across=self.across * is_loaded)

    def in_wind(self, speed: Array, flow_angle: Array, inclination: Array) -> "Sections":
        return resolve(self.axis, self.width, self.length, speed, flow_angle, inclination)

    def __getitem__(self, rows: Any) -> "Sections":
        return Sections(*(getattr(self, each.name)[rows] for each in fields(self)))


def resolve(
    axes: Array, width: Array, length: Array, speed: Array, flow_angle: Array, inclination: Array
) -> Sections:
    """`axes` are the members' unit vectors. The arrays broadcast against `flow_angle`."""
    wind = wind_axes(flow_angle, inclination)
    u, v = wind[..., 0, :], wind[..., 1, :]
    normal = u - np.vecdot(u, axes)[..., None] * axes
    cosine = np.linalg.norm(normal, axis=-1)
    is_along = cosine < 1e-3
    # The wind then has no direction across the member, and any one serves.
    drag = np.where(is_along[..., None], v, normal / cosine.clip(1e-3)[..., None])
    lift = np.cross(axes, drag)
    steep = is_steep(axes)
    positive = np.where(steep[..., None], v, [0.0, 0.0, 1.0])
    lift *= np.where(np.vecdot(lift, positive) < 0, -1, 1)[..., None]
    incidence = np.where(steep, 0.0, np.arctan2(drag[..., 2], lift[..., 2]))
    along, across = (np.vecdot(wind, each[..., None, :]) for each in (drag, lift))
    return Sections(
        axes,
        width,
        length,
        speed * cosine.clip(1e-9),
        incidence,
        _cleaned(drag),
        _cleaned(lift),
        is_along,
        _cleaned(along),
        _cleaned(across),
    )


def is_steep(axes: Array) -> Array:
    return np.abs(axes[..., 2]) > _STEEP


def components_in(*shares: Array) -> list[str]:
    is_needed = np.any([each.reshape(-1, 3).any(axis=0) for each in shares], axis=0)
    return [COMPONENTS[index] for index in np.flatnonzero(is_needed)]


def _cleaned(values: Array) -> Array:
    return np.where(np.abs(values) > _NEGLIGIBLE, values, 0.0)
