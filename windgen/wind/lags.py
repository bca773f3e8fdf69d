"""Time lags tau_jk = dx / U (Taylor 1938) + any lag with height, split as d_j - d_k + rest.

d_j is a phase shift of point j. Only the rest makes the coherence complex, and keeping it small
keeps that matrix smooth in frequency.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.models.phase import Phase
from windgen.synthesis.process import Shift
from windgen.wind.layout import Layout


@dataclass(frozen=True)
class Lags:
    layout: Layout
    advection: bool
    phases: Sequence[Phase | None]
    """One component's phase model, or those of two coupled ones, which are averaged."""

    def between(self, first: Indices, second: Indices, shift: Shift | None = None) -> Array:
        """Seconds by which a gust reaches `first` later than `second`."""
        pairs = self.layout.pairs(first, second, shift)
        travel = pairs.dx / pairs.mean_speed if self.advection else np.zeros_like(pairs.dx)
        return travel + sum(phase.lag(pairs) for phase in self.phases if phase) / len(self.phases)

    @cached_property
    def delays(self) -> Array:
        layout = self.layout
        along = layout.from_first().dx
        delays = (along - along.mean()) / layout.speed if self.advection else np.zeros(len(along))
        upward = np.argsort(layout.z, kind="stable")
        for phase in filter(None, self.phases):
            steps = phase.lag(layout.pairs(upward[1:], upward[:-1]))
            delays[upward[1:]] += np.cumsum(steps) / len(self.phases)
        return delays

    @cached_property
    def are_delays(self) -> bool:
        """Whether the delays account for every pair's lag."""
        layout = self.layout
        if np.ptp(layout.z) == 0:
            return True
        pairs = layout.from_first()
        if pairs.share_axes:
            travel_adds_up = not pairs.dx.any() or np.ptp(layout.speed) == 0
        else:
            travel_adds_up = (
                not layout.inclination.any() and not np.ptp(layout.positions[:, :2], axis=0).any()
            )
        return not any(self.phases) and bool(travel_adds_up or not self.advection)
