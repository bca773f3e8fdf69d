"""The cut-off and gradient heights of the Chinese codes."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from windgen._util.arrays import Array
from windgen.models.parameters import Parameters, Problem
from windgen.models.values import Number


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
