"""A TurbSim input's points and time steps, as TurbSim works them out."""

import math
from typing import Any, NamedTuple

import numpy as np

from windgen.interop.turbsim.input_file import InputFile
from windgen.storage.hub import HUB_GROUP

# TurbSim changes the length of its FFT until that has no other factors.
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23)
LOWEST = 1e-4
"""In m. TurbSim's lowest height, and its tolerance on any other."""


class Geometry:
    def __init__(self, given: InputFile) -> None:
        self.hub = given.number("HubHt", least=0.01)
        self.width, height = (
            given.number(name, least=0.01) for name in ("GridWidth", "GridHeight")
        )
        self._columns, self.rows = (given.whole(f"NumGrid_{axis}", least=2) for axis in "YZ")
        if self._columns * self.rows > 10**6:
            raise given.refusal("NumGrid_Z", "with NumGrid_Y, gives more than 1,000,000 points")
        if height > 2 * self.hub:
            raise given.refusal("GridHeight", "reaches below the ground; lower it, or raise HubHt")
        self.diameter = min(self.width, height)
        # The rotor touches the top of the grid, which a tall grid therefore does not centre.
        self._bottom = self.hub + self.diameter / 2 - height
        if self._bottom < LOWEST:
            self._bottom = LOWEST
            given.notes.append(f"as in TurbSim, the grid is lifted to start at z = {LOWEST:g} m")
        self.dz = height / (self.rows - 1)
        below = int((self._bottom - LOWEST) / self.dz) if given.flag("WrADTWR") else 0
        if below > 10**5:
            raise given.refusal("WrADTWR", f"gives {below:,} tower points; use a taller grid")
        if given.flag("WrADTWR") and not below:
            given.notes.append(
                "as in TurbSim, there is no tower, since no point fits under the grid"
            )
        self.heights = self._bottom + self.dz * np.arange(-below, self.rows)
        self.has_tower = bool(below)

    def points(self) -> list[dict[str, Any]]:
        y = {"start": -self.width / 2, "end": self.width / 2, "count": self._columns}
        z = {"start": self._bottom, "end": self.heights[-1], "count": self.rows}
        groups: list[dict[str, Any]] = [{"name": "rotor", "grid": {"x": 0, "y": y, "z": z}}]
        if self.has_tower:
            ends = {"start": [0, 0, self._bottom], "end": [0, 0, self.heights[0]]}
            count = len(self.heights) - self.rows + 1
            groups.append({"name": "tower", "line": {**ends, "count": count}})
        if self._columns % 2 == 0 or np.abs(self.heights - self.hub).min() > 2 * LOWEST:
            groups.append({"name": HUB_GROUP, "xyz": [[0, 0, self.hub]]})
        return groups


class TimeSteps(NamedTuple):
    dt: float
    period: int
    usable: int | None
    """The steps of the output, unless that is periodic."""


def time_steps(given: InputFile, width: float, hub_speed: float, has_records: bool) -> TimeSteps:
    dt = given.number("TimeStep", least=1e-7)

    def steps(name: str, least: float, crossing: Any = 0) -> int:
        """In single precision, which decides TurbSim's count where the quotient is near whole."""
        seconds = np.float32(given.number(name, least=least)) + np.float32(crossing)
        if (count := math.ceil(seconds / np.float32(dt))) > 2 * 10**8:
            raise given.refusal(name, f"with this TimeStep, gives {count:,} steps")
        return count

    usable = None
    if given.word("UsableTime", "ALL") != "ALL":
        usable = steps("UsableTime", 1e-7, np.float32(width) / np.float32(hub_speed))
    period = fft_length(
        max(steps("AnalysisTime", 2 * dt), usable or 0) + 1, -1 if has_records else 1
    )
    if usable and usable > period:
        given.differs("UsableTime", f"needs {usable:,} steps, and the records give only {period:,}")
    return TimeSteps(dt, period, usable and min(usable, period))


def fft_length(steps: int, direction: int) -> int:
    """From the even number at or below `steps`, the first with no large prime factor."""
    half = max(steps // 2, 1)
    while not _is_smooth(half):
        half += direction
    return 2 * half


def _is_smooth(number: int) -> bool:
    for prime in _PRIMES:
        while number % prime == 0:
            number //= prime
    return number == 1
