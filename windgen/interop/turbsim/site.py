"""A TurbSim input's points, mean wind and time steps, as TurbSim works them out."""

import math
from typing import Any

import numpy as np

from windgen._util.arrays import Array
from windgen.interop.turbsim.input_file import InputFile, read_user_table

# TurbSim lengthens its FFT until the length has no other factors.
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23)
_LOWEST = 1e-4


class Geometry:
    def __init__(self, given: InputFile) -> None:
        self.hub = given.number("HubHt", least=0.01)
        self.width, height = (
            given.number(name, least=0.01) for name in ("GridWidth", "GridHeight")
        )
        self._columns, self._rows = (int(given.number(f"NumGrid_{a}", least=2)) for a in "YZ")
        if self._columns * self._rows > 10**6:
            raise given.refusal("NumGrid_Z", "with NumGrid_Y, gives more than 1,000,000 points")
        self.diameter = min(self.width, height)
        # The rotor touches the top of the grid, which a tall grid therefore does not centre.
        self._bottom = self.hub + self.diameter / 2 - height
        if self._bottom <= 0:
            raise given.refusal("GridHeight", "reaches below the ground; lower it, or raise HubHt")
        self._dz = height / (self._rows - 1)
        below = int((self._bottom - _LOWEST) / self._dz) if given.flag("WrADTWR") else 0
        if below > 10**5:
            raise given.refusal("WrADTWR", f"gives {below:,} tower points; use a taller grid")
        self.heights = self._bottom + self._dz * np.arange(-below, self._rows)
        self._below = below

    def points(self) -> list[dict[str, Any]]:
        y = {"start": -self.width / 2, "end": self.width / 2, "count": self._columns}
        z = {"start": self._bottom, "end": self.heights[-1], "count": self._rows}
        groups: list[dict[str, Any]] = [{"name": "rotor", "grid": {"x": 0, "y": y, "z": z}}]
        if self._below:
            ends = {"start": [0, 0, self._bottom], "end": [0, 0, self.heights[0]]}
            groups.append({"name": "tower", "line": {**ends, "count": self._below + 1}})
        return groups


class TurbSimSite:
    """`site` holds the hub's speed and the profile."""

    def __init__(
        self,
        given: InputFile,
        geometry: Geometry,
        kind: str,
        exponent: float,
        hub_speed: float | None,
    ) -> None:
        self._given = given
        self._geometry = geometry
        self._exponent = given.number("PLExp", exponent)
        self._roughness = given.number("Z0", 0.03, least=1e-9)
        self.site: dict[str, Any] = {"speed": hub_speed, "height": geometry.hub}
        if kind == "USR":
            self._tabulated()
        elif hub_speed:
            self.site["profile"] = {"model": "power", "exponent": self._exponent}
        elif kind in ("PL", "LOG", "IEC", "API"):
            self._analytic(kind)
        else:
            message = f'"{kind}" has no counterpart here; use PL, LOG, IEC, API or USR'
            raise given.refusal("WindProfileType", message)
        for key, name in (("flow_angle", "HFlowAng"), ("inclination", "VFlowAng")):
            if angle := given.number(name, 0.0):
                self.site[key] = angle

    def _speed(self, kind: str, z: Array, speed: float, height: float) -> Array:
        power = speed * (z / height) ** self._exponent
        with np.errstate(all="ignore"):
            log = speed * np.log(z / self._roughness) / np.log(height / self._roughness)
        on_rotor = np.abs(z - height) <= self._geometry.diameter / 2 + _LOWEST
        offshore = speed * (1 + 0.0573 * math.sqrt(1 + 0.15 * speed) * np.log(z / height))
        return {"PL": power, "LOG": log, "IEC": np.where(on_rotor, power, log), "API": offshore}[
            kind
        ]

    def _analytic(self, kind: str) -> None:
        hub, z = self._geometry.hub, self._geometry.heights
        speed, height = (self._given.number(name, least=0.01) for name in ("URef", "RefHt"))
        self.site["speed"] = at_hub = float(self._speed(kind, np.array(hub), speed, height))
        if kind == "LOG":
            self.site |= {"roughness": self._roughness, "profile": "log"}
        elif kind == "API":
            if height != 10:
                raise self._given.refusal("RefHt", "must be 10 m for the API profile")
            self.site["profile"] = "froya"
        elif kind == "PL" or np.abs(z - hub).max() <= self._geometry.diameter / 2 + _LOWEST:
            self.site["profile"] = {"model": "power", "exponent": self._exponent}
        else:
            z = np.unique(np.round([*z, hub], 9))
            speeds = self._speed(kind, z, at_hub, hub)
            self.site["profile"] = {"model": "table", "heights": z, "speeds": speeds}

    def _tabulated(self) -> None:
        """TurbSim holds the end values beyond the table."""
        _, rows = read_user_table(self._given.file("ProfileFile"), 3)
        z, hub = self._geometry.heights, self._geometry.hub
        ends = [min(z[0], hub, rows[0, 0]), max(z[-1], hub, rows[-1, 0])]
        heights = np.unique(np.round([*rows[:, 0], *ends], 9))
        angles = np.unwrap((rows[:, 2] + 180) % 360 - 180, period=360)
        table = {"heights": heights, "speeds": np.interp(heights, rows[:, 0], rows[:, 1])}
        if angles.any():
            table["flow_angles"] = np.interp(heights, rows[:, 0], angles)
        self.site["speed"] = float(np.interp(hub, rows[:, 0], rows[:, 1]))
        self.site["profile"] = {"model": "table", **table}


def time_steps(given: InputFile, width: float, hub_speed: float) -> tuple[float, int, int]:
    """The step, and the number of steps in a period and in the output."""
    dt = given.number("TimeStep", least=1e-7)

    def steps(seconds: float) -> int:
        return math.ceil(seconds / dt * (1 - 1e-7))

    analysed = steps(given.number("AnalysisTime", least=2 * dt))
    usable = None
    if given.word("UsableTime", "ALL") != "ALL":
        usable = steps(given.number("UsableTime", least=dt) + width / hub_speed)
    half = (max(analysed, usable or 0) + 1) // 2
    if half > 10**8:
        raise given.refusal("AnalysisTime", f"with this TimeStep, gives {2 * half:,} steps")
    while not _is_smooth(half):
        half += 1
    return dt, 2 * half, usable or 2 * half


def _is_smooth(number: int) -> bool:
    for prime in _PRIMES:
        while number % prime == 0:
            number //= prime
    return number == 1
