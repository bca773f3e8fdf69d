"""The codes' terrain tables and height limits, which standards and spectra both read."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from pydantic import Field

from windgen._util.arrays import Array
from windgen.models.parameters import Parameters, Problem
from windgen.models.values import Number

_FOOT = 0.3048


class Exposure(NamedTuple):
    mean_over_gust: float
    exponent: float
    intensity: float
    length: float
    length_exponent: float
    min_height: float
    gradient_height: float


ASCE7_EXPOSURES = {
    "B": Exposure(0.45, 1 / 4, 0.30, 320 * _FOOT, 1 / 3, 30 * _FOOT, 1200 * _FOOT),
    "C": Exposure(0.65, 1 / 6.5, 0.20, 500 * _FOOT, 1 / 5, 15 * _FOOT, 900 * _FOOT),
    "D": Exposure(0.80, 1 / 9, 0.15, 650 * _FOOT, 1 / 8, 7 * _FOOT, 700 * _FOOT),
}

EN1991_CATEGORIES = {
    "0": (0.003, 1),
    "I": (0.01, 1),
    "II": (0.05, 2),
    "III": (0.3, 5),
    "IV": (1.0, 10),
}
"""Roughness length and minimum height, in m."""

EN1991_MAX_HEIGHT = 200.0


class BuildingTerrain(NamedTuple):
    exponent: float
    intensity: float
    """At 10 m."""
    pressure_factor: float
    """The power law's pressure at 10 m over the basic pressure."""
    cutoff_height: float
    gradient_height: float

    @property
    def speed_factor(self) -> float:
        return math.sqrt(self.pressure_factor)


GB50009_TERRAINS = {
    "A": BuildingTerrain(0.12, 0.12, 1.284, 5, 300),
    "B": BuildingTerrain(0.15, 0.14, 1.0, 10, 350),
    "C": BuildingTerrain(0.22, 0.23, 0.544, 15, 450),
    "D": BuildingTerrain(0.30, 0.39, 0.262, 30, 550),
}


class BridgeTerrain(NamedTuple):
    exponent: float
    roughness: float
    speed_factor: float
    """The power law's speed at 10 m over the basic speed."""
    cutoff_height: float
    gradient_height: float


JTG3360_TERRAINS = {
    "A": BridgeTerrain(0.12, 0.01, 1.174, 5, 300),
    "B": BridgeTerrain(0.16, 0.05, 1.0, 10, 350),
    "C": BridgeTerrain(0.22, 0.3, 0.785, 15, 400),
    "D": BridgeTerrain(0.30, 1.0, 0.564, 30, 450),
}


class HeldHeights(Parameters):
    """For a law of height that stays constant beyond two heights, and is unchanged between them."""

    cutoff_height: Number | None = Field(
        None, gt=0, le=1e4, description="Points below this height, in m, take the law's value here."
    )
    gradient_height: Number | None = Field(
        None, gt=0, le=1e5, description="Points above this height, in m, take the law's value here."
    )

    def conflicts(self) -> Iterator[Problem]:
        low, high = self.cutoff_height, self.gradient_height
        if low and high and high <= low:
            message = f"must be above cutoff_height ({low:g} m), got {high:g}"
            yield Problem(("gradient_height",), message)

    def held(self, z: Array) -> Array:
        return np.clip(z, self.cutoff_height or -np.inf, self.gradient_height or np.inf)
