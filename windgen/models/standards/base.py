"""What every standard provides."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, NamedTuple

from windgen.models.flow import Flow
from windgen.models.registry import Model, Unsuitable
from windgen.models.turbulence import Turbulence

Defaults = tuple[dict[str, Any], dict[str, Any]]


class Extent(NamedTuple):
    """What a standard needs to know of the points."""

    lowest: float
    highest: float
    share_streamlines: bool
    """Whether some point lies straight downwind of another."""


class Unconfirmed(NamedTuple):
    """A value that public sources do not settle."""

    key: str
    """The config's key that replaces it."""
    value: str


class Standard(Model):
    """A design code, which fills in the profile and the turbulence."""

    follows_speed: ClassVar[bool] = False
    """Whether the parameters of its spectra depend on `site.speed`."""

    speed_keys: ClassVar[tuple[str, ...]] = ()
    """Its keys that stand in place of `site.speed`."""

    @property
    def speed_key(self) -> str | None:
        """Which of `speed_keys` the user gave, if any."""
        return next((key for key in self.speed_keys if getattr(self, key) is not None), None)

    @property
    def remark(self) -> str:
        """What every run should tell the user."""
        return ""

    @property
    def max_height(self) -> float:
        """In m: the code says nothing of the wind above this."""
        return math.inf

    @property
    def held_heights(self) -> tuple[float, float]:
        """In m: the code holds the speed constant below the first and above the second."""
        return 0.0, math.inf

    def defaults(self, site: Mapping[str, float]) -> Defaults:
        """The `site` and `turbulence` sections as a config would give them.

        `site` holds whichever of speed, height and roughness the user gave.
        """
        raise NotImplementedError

    def defaults_at(self, site: Mapping[str, float], extent: Extent) -> Defaults:
        """As `defaults`, with the rules that only some points call for.

        A rule that no point meets is left out, so the config and its digest stay as without it.
        """
        return self.defaults(site)

    def unconfirmed(
        self, flow: Flow, turbulence: Turbulence, extent: Extent
    ) -> Iterator[Unconfirmed]:
        """Its unconfirmed values, as far as they affect this wind."""
        return iter(())

    def _needed(self, site: Mapping[str, float], key: str, meaning: str) -> float:
        if key not in site:
            raise Unsuitable(f"site.{key}", f"missing; {self.name} needs {meaning}")
        return site[key]

    def _anchored(self, site: Mapping[str, float], height: float, speed: float) -> dict[str, Any]:
        """The site's speed from the code's basic speed. A different `site.speed` is refused."""
        if not math.isclose(site.get("speed", speed), speed, rel_tol=1e-3):
            raise Unsuitable(
                "site.speed",
                f"is {site['speed']:g} m/s, but standard.{self.speed_key} gives {speed:.5g} m/s "
                f"at {height:g} m; keep one of the two",
            )
        return {"speed": speed, "height": height}
