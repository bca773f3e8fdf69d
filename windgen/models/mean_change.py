"""How the mean wind at each place and time differs from the steady one.

speed = steady speed x speed_factor + added_speed, and direction = steady angle + added_angle.
The gusts grow with `speed_factor` alone, and turn with the mean. The inclination stays.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from windgen._util.arrays import Array, rotated


class MeanChange(NamedTuple):
    """Each part is a number if it does not vary, or else shaped (time) or (point, time)."""

    speed_factor: Any = 1.0
    added_speed: Any = 0.0
    added_angle: Any = 0.0
    """In degrees, counter-clockwise."""

    @property
    def varying(self) -> dict[str, Any]:
        return {name: part for name, part in self._asdict().items() if hasattr(part, "shape")}

    @property
    def turns(self) -> bool:
        return "added_angle" in self.varying

    def speed(self, steady: Array) -> Array:
        """`steady` broadcasts against time."""
        return steady * self.speed_factor + self.added_speed

    def from_steady(self, gusts: Sequence[Array], speed: Array, inclination: Array) -> list[Array]:
        """u, v and w as departures from the steady wind, in its axes, for gusts about the mean.

        The steady wind's `speed` and `inclination` are shaped (point, 1).
        """
        u, v, w = gusts
        speed = speed.astype(u.dtype)
        if "speed_factor" in self.varying:
            u = u + speed * np.asarray(self.speed_factor - 1, u.dtype)
        if np.any(self.added_speed):
            u = u + np.asarray(self.added_speed, u.dtype)
        if np.any(self.added_angle):
            u, v, w = _turned(u + speed, v, w, self.added_angle, inclination)
            u -= speed
        return [u, v, w]

    def from_mean(
        self, departures: Sequence[Array], speed: Array, inclination: Array
    ) -> list[Array]:
        """The inverse of `from_steady`."""
        u, v, w = departures
        u, v, w = _turned(u + speed, v, w, -self.added_angle, inclination)
        return [u - self.speed(speed), v, w]


def _turned(
    u: Array, v: Array, w: Array, degrees: Array, inclination: Array
) -> tuple[Array, Array, Array]:
    """A velocity in inclined wind axes, turned about the vertical."""
    if is_inclined := inclination.any():
        u, w = rotated(u, w, inclination)
    u, v = rotated(u, v, degrees)
    if is_inclined:
        u, w = rotated(u, w, -inclination)
    return u, v, w
