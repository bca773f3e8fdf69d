"""The frequency lines f_ml = (l + offset_m) df of channel m in band l, and the time steps.

The offset is 1 for `single`, and m / n, m = 1..n, for `ding` (2011) and `deodatis` (1996).
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from windgen._util.arrays import Array, Indices

Scheme = Literal["single", "ding", "deodatis"]

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Grid:
    scheme: Scheme
    spacing: float
    """df, in Hz."""
    count: int
    """N, the number of bands up to the cut-off."""
    channels: int
    """n, the number of channels."""
    dt: float
    steps: int
    f_low: float = 0.0
    is_continuous: bool = False
    """True for a filter, which has no lines: one band reaches up to the cut-off."""

    @property
    def f_up(self) -> float:
        return self.count * self.spacing

    @property
    def lines_per_band(self) -> int:
        return 1 if self.scheme == "single" else self.channels

    @property
    def period(self) -> float:
        return math.inf if self.is_continuous else self.lines_per_band / self.spacing

    @property
    def duration(self) -> float:
        return self.steps * self.dt

    @property
    def holds_whole_periods(self) -> bool:
        periods = self.duration / self.period
        return periods > 0.5 and abs(periods - round(periods)) < _ROUNDING

    @property
    def bands(self) -> range:
        """The bands that have a line to keep."""
        return range(max(0, math.ceil(self._lowest_kept / self.spacing) - 1), self.count)

    @property
    def _lowest_kept(self) -> float:
        # If f_low is a band's top edge, the line there goes too: it would feed only one channel.
        edge = self.f_low / self.spacing
        is_last_line = self.lines_per_band > 1 and abs(edge - round(edge)) < _ROUNDING
        return self.f_low + _ROUNDING * self.spacing * (2 if is_last_line else -1)

    def offsets(self, channels: Indices) -> Array:
        """Where in its band each channel's line lies, in (0, 1]."""
        if self.scheme == "single":
            return np.ones(len(channels))
        return (channels + 1) / self.channels

    def lines(self, bands: range, channels: Indices) -> Array:
        """Frequencies of the lines, shaped (channel, band)."""
        return (np.arange(bands.start, bands.stop) + self.offsets(channels)[:, None]) * self.spacing

    def is_kept(self, lines: Array) -> Array:
        return lines >= self._lowest_kept

    def factor_frequencies(self, bands: range, channels: Indices) -> Array:
        """Where G = H H* is factorised: (band, 1), or for `deodatis` (band, channel)."""
        if self.scheme == "deodatis":
            return self.lines(bands, channels).T
        offset = 1.0 if self.scheme == "single" else 0.5
        return (np.arange(bands.start, bands.stop)[:, None] + offset) * self.spacing
