"""The mean flow at a site, and the places in it where models are evaluated."""

from dataclasses import dataclass, field, replace

import numpy as np

from windgen._util.arrays import Array
from windgen.models.registry import Model, Unsuitable
from windgen.models.stability import Stability

GROUND = 1e-3
"""In m. A model's node no higher than this stands on the ground."""

KARMAN = 0.4


class Profile(Model):
    """How the mean speed varies with height."""

    def speed(self, z: Array, flow: "Flow") -> Array:
        """Mean speed in m/s at heights z."""
        raise NotImplementedError("speed(z, flow)")

    @property
    def lowest_height(self) -> float:
        """Below this the speed is held, so a lower reference height stands for this one."""
        return 0.0

    def held(self, z: Array) -> Array:
        """The heights at which `speed` is read for points at z."""
        return z

    def turning(self, z: Array) -> Array | float:
        """Degrees that the profile adds to the flow angle."""
        return 0.0

    def rising(self, z: Array) -> Array | float:
        """Degrees that the profile adds to the inclination."""
        return 0.0

    def anchor(self, height: float | None) -> tuple[float, float] | None:
        """A speed and its height, if the profile has speeds of its own."""
        return None


@dataclass(frozen=True)
class Flow:
    speed: float
    """Mean speed at `height`, m/s."""
    height: float
    profile: Profile
    given_roughness: float | None = None
    given_friction_velocity: float | None = None
    flow_angle: float = 0.0
    veer: float = 0.0
    inclination: float = 0.0
    scaled_from: "Flow | None" = None
    stability: Stability = field(default_factory=Stability)

    def speed_at(self, z: Array | float) -> Array:
        return self._law_at(self.profile.held(np.asarray(z, float)))

    @property
    def ten_metre_speed(self) -> Array:
        """The U10 of spectra. A cut-off above 10 m adds to the load there, and not to this."""
        return self._law_at(np.asarray(10.0))

    def _law_at(self, z: Array) -> Array:
        if origin := self.scaled_from:
            return origin._law_at(z) * (self.speed / origin.speed)
        return self.profile.speed(z, self)

    def scaled(self, factor: float) -> "Flow":
        """With every speed so many times as high."""
        friction = self.given_friction_velocity and self.given_friction_velocity * factor
        return replace(
            self, speed=self.speed * factor, given_friction_velocity=friction, scaled_from=self
        )

    def angle_at(self, z: Array) -> Array:
        """Direction of the mean wind in degrees, counter-clockwise from +x."""
        return self.flow_angle + self.veer * (z - self.height) + self.profile.turning(z)

    def inclination_at(self, z: Array) -> Array:
        """Upward tilt of the mean wind in degrees."""
        return np.full(z.shape, self.inclination) + self.profile.rising(z)

    def roughness(self, user: str) -> float:
        if self.given_roughness is None:
            raise Unsuitable("site.roughness", f"missing; {user} needs the roughness length in m")
        return self.given_roughness

    def friction_velocity(self, user: str) -> float:
        if self.given_friction_velocity is not None:
            return self.given_friction_velocity
        roughness = self.roughness(f"unless site.friction_velocity is given, {user}")
        if roughness >= self.height:
            message = f"must be below site.height ({self.height:g} m), got {roughness:g}"
            raise Unsuitable("site.roughness", message)
        return KARMAN * self.speed / self.log_law_at_site(roughness)

    def log_law_at_site(self, roughness: float) -> float:
        """ln(height / roughness), less any correction for stability."""
        height = max(self.height, self.profile.lowest_height)
        if (law := float(self.stability.log_law(height, roughness))) <= 0 < height - roughness:
            raise Unsuitable("site.height", "is too near the roughness for such unstable air")
        return law


@dataclass(frozen=True)
class Station:
    """Where a spectrum is wanted. The arrays broadcast against the frequencies."""

    component: str
    """u, v, w or uw."""
    z: Array
    speed: Array
    flow: Flow


@dataclass(frozen=True)
class Pairs:
    """Pairs of points. Separations are the first minus the second, in wind axes, in metres."""

    dx: Array
    dy: Array
    dz: Array
    heights: tuple[Array, Array]
    speeds: tuple[Array, Array]
    flow: Flow
    share_axes: bool = True
    """False if the wind veers, when each pair has the axes of its own mean direction."""

    @property
    def mean_speed(self) -> Array:
        return (self.speeds[0] + self.speeds[1]) / 2


def wind_axes(flow_angle: Array, inclination: Array) -> Array:
    """The directions of u, v and w, shaped (..., component, 3), for angles in degrees."""
    angle, tilt = np.broadcast_arrays(np.radians(flow_angle), np.radians(inclination))
    u = np.stack([np.cos(angle) * np.cos(tilt), np.sin(angle) * np.cos(tilt), np.sin(tilt)], -1)
    v = np.stack([-np.sin(angle), np.cos(angle), np.zeros_like(angle)], -1)
    return np.stack([u, v, np.cross(u, v)], axis=-2)
