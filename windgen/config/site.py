"""The `site` section."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from pydantic import Field

from windgen.config.settings import Simulation
from windgen.models.flow import Flow, Profile
from windgen.models.parameters import Parameters, Problem, Problems
from windgen.models.profiles import LogProfile
from windgen.models.stability import Stability
from windgen.models.standards import Standard
from windgen.models.storm import Nonstationary
from windgen.models.values import Number


class Site(Parameters):
    """The mean wind."""

    speed: Number | None = Field(
        None,
        ge=0.01,
        le=300,
        description="Mean speed at `height`, in m/s. Required unless a table or standard gives it.",
    )
    height: Number | None = Field(
        None, ge=0.001, le=1e5, description="Where `speed` applies, in m."
    )
    roughness: Number | None = Field(
        None, ge=1e-9, le=100, description="Roughness length z0, in m."
    )
    profile: Profile | None = Field(None, description="Mean speed against height. Default: log.")
    friction_velocity: Number | None = Field(
        None,
        ge=1e-4,
        le=30,
        description="u* in m/s. Default: 0.4 speed / (ln(height / roughness) - psi); "
        "in neutral air psi is 0.",
    )
    flow_angle: Number = Field(
        0.0,
        ge=-360,
        le=360,
        description="Direction the wind blows towards, in degrees counter-clockwise from +x.",
    )
    veer: Number = Field(
        0.0, ge=-10, le=10, description="Growth of the flow angle above `height`, in degrees per m."
    )
    inclination: Number = Field(
        0.0, ge=-60, le=60, description="Upward tilt of the mean wind, in degrees."
    )
    obukhov_length: Number | None = Field(
        None,
        ge=-1e9,
        le=1e9,
        description="L in m, negative in unstable air. It bends the log profile, and shapes the "
        "smooth spectrum. Default: neutral air.",
    )
    stability: Number | None = Field(
        None,
        ge=-100,
        le=100,
        description="In place of `obukhov_length`: z / L at `height`, and as in TurbSim the same "
        "at all heights.",
    )
    mixing_height: Number | None = Field(
        None, gt=0, le=1e5, description="Depth of the mixed layer in unstable air, in m."
    )

    def conflicts(self) -> Iterator[Problem]:
        if self.obukhov_length is not None and self.stability is not None:
            yield Problem(("stability",), "and obukhov_length both set the stability; keep one")
        elif self.obukhov_length is not None and abs(self.obukhov_length) < 0.1:
            yield Problem(
                ("obukhov_length",), "must be at least 0.1 m; in neutral air, leave it out"
            )
        try:
            anchor = self.profile.anchor(self.height) if self.profile else None
        except Problems as error:
            yield from (Problem(problem.key[1:], problem.message) for problem in error.problems)
            return
        if anchor and anchor[0] < 0.01:
            message = f"the profile is calm at {anchor[1]:g} m; give a height that has wind"
            yield Problem(("height",), message)
        if self.speed is None and not anchor:
            yield Problem(("speed",), "missing; add the mean speed at site.height, in m/s")
        if self.height is None and (self.speed or not anchor):
            yield Problem(("height",), "missing; add the height at which site.speed applies, in m")
        elif anchor and self.speed and not math.isclose(self.speed, anchor[0], rel_tol=5e-3):
            yield Problem(
                ("speed",),
                f"is {self.speed:g} m/s, but the profile has {anchor[0]:.4g} m/s at "
                f"{anchor[1]:g} m; leave it out, or make the two agree",
            )
        if self.roughness and self.height and self.roughness >= self.height:
            message = f"must be below site.height ({self.height:g} m), got {self.roughness:g}"
            yield Problem(("roughness",), message)

    @property
    def flow(self) -> Flow:
        profile = self.profile or LogProfile.parse({})
        speed, height = profile.anchor(self.height) or (self.speed, self.height)
        assert speed is not None and height is not None
        angles = self.flow_angle, self.veer, self.inclination
        if self.obukhov_length:
            air = Stability(1 / self.obukhov_length, None, self.mixing_height)
        else:
            air = Stability((self.stability or 0) / height, height, self.mixing_height)
        ground = self.roughness, self.friction_velocity
        return Flow(speed, height, profile, *ground, *angles, stability=air)


def with_mean_speed(data: dict[str, Any], context: Any) -> dict[str, Any]:
    """A storm's `site.speed` is its mean over the record, unless that is given another way."""
    site = data.get("site")
    if data.get("nonstationary") is None or not isinstance(site, Mapping) or site.get("speed"):
        return data
    with suppress(Problems):
        storm = Nonstationary.parse(data["nonstationary"], context)
        if storm.speed is None:
            return data
        duration = Simulation.parse(data.get("simulation")).grid(1).duration
        speeds = storm.speed.at((np.arange(1000) + 0.5) / 1000 * duration, duration)
        has_own = data.get("standard") is not None and Standard.parse(data["standard"]).speed_key
        if not has_own and not {"speeds", "file"} & _keys(site.get("profile")):
            return {**data, "site": {**site, "speed": float(f"{speeds.mean():.12g}")}}
    return data


def _keys(section: Any) -> set[str]:
    section = section.plain() if isinstance(section, Parameters) else section
    return set(map(str, section)) if isinstance(section, Mapping) else set()
