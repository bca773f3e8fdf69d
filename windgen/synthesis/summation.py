"""From coefficients to histories: x_j(t) = Re sum of c_jlk exp(2 pi i (l + offset_k) df t).

A summation gathers the lines of band l into a few terms k, and sums each by FFT (Yang 1972).
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces
from windgen.synthesis.chebyshev import lagrange_weights, lobatto_nodes
from windgen.synthesis.grid import Grid
from windgen.synthesis.phases import complex_type, turns_to_phasors
from windgen.synthesis.transform import LineTransform

VECTOR_ROWS = 4
"""The FFT runs this many rows side by side in vector registers."""
# Longer ones would then leave the cache.
_LONGEST_IN_VECTORS = 500_000


class Summation(ABC):
    terms: int
    row_samples: int
    """Real numbers held for one row while it is summed."""
    vector_rows = VECTOR_ROWS
    """The rows that are best summed at once."""

    @abstractmethod
    def spread(self, phasors: Array) -> Array:
        """Each channel's part in each term: (channel, band) to (channel, band, term)."""

    @abstractmethod
    def gather(self, lines: Array) -> Array:
        """Coefficients of single lines into terms: (row, band, channel) to (row, band, term)."""

    @abstractmethod
    def histories(self, coefficients: Array) -> Array: ...


class SingleSum(Summation):
    """The scheme `single`: all channels share one line in each band."""

    terms = 1

    def __init__(self, grid: Grid, dtype: np.dtype) -> None:
        lines = range(grid.bands.start + 1, grid.count + 1)
        self._transform = LineTransform(lines, grid.spacing * grid.dt, grid.steps, dtype)
        self.row_samples = _real_sum_samples(self._transform, grid)

    def spread(self, phasors: Array) -> Array:
        return phasors[:, :, None]

    def gather(self, lines: Array) -> Array:
        return lines.sum(axis=2, keepdims=True)

    def histories(self, coefficients: Array) -> Array:
        return self._transform.real_sum(coefficients[:, :, 0])


class PeriodSum(Summation):
    """The double-index lines as one even grid of n N lines: one FFT for each row."""

    def __init__(self, grid: Grid, channels: Indices, dtype: np.dtype) -> None:
        self.terms = len(channels)
        self._channels = channels
        self._per_band = n = grid.channels
        lines = range(grid.bands.start * n + 1, grid.count * n + 1)
        self._transform = LineTransform(lines, grid.spacing * grid.dt / n, grid.steps, dtype)
        self.row_samples = _real_sum_samples(self._transform, grid) + 2 * len(lines)
        if self._transform.size > _LONGEST_IN_VECTORS:
            self.vector_rows = 1

    def spread(self, phasors: Array) -> Array:
        return phasors[:, :, None] * np.eye(self.terms, dtype=phasors.dtype)[:, None, :]

    def gather(self, lines: Array) -> Array:
        return lines

    def histories(self, coefficients: Array) -> Array:
        if self.terms < self._per_band:
            every_line = np.zeros((*coefficients.shape[:2], self._per_band), coefficients.dtype)
            every_line[:, :, self._channels] = coefficients
            coefficients = every_line
        return self._transform.real_sum(coefficients.reshape(len(coefficients), -1))


class ShiftedSum:
    """Sums over the bands of terms that each lie at their own offset in the band."""

    def __init__(self, grid: Grid, dtype: np.dtype) -> None:
        self._grid = grid
        self._dtype = dtype
        self._step = grid.spacing * grid.dt
        self._window = min(grid.steps, round(1 / self._step))
        self.transform = LineTransform(grid.bands, self._step, self._window, dtype)
        self.term_samples = 6 * self.transform.size

    def carriers(self, offsets: Array) -> Array:
        """exp(2 pi i offset df t) over the first window, along a new last axis."""
        turns = offsets[..., None] * self._step * np.arange(self._window)
        return turns_to_phasors(turns, self._dtype)

    def histories(self, coefficients: Array, offsets: Array, carriers: Array) -> Array:
        """For coefficients shaped (row, term, band) and offsets shaped (row or 1, term)."""
        histories = np.empty((len(coefficients), self._grid.steps), self._dtype)
        for window in pieces(range(self._grid.steps), self._window):
            if window.start == 0 or not self.transform.is_periodic:
                terms = self.transform.complex_sum(coefficients, window.start)
                terms *= carriers
            advance = turns_to_phasors(offsets * (self._step * window.start), self._dtype)
            total = advance[:, None, :] @ terms
            histories[:, as_slice(window)] = total[:, 0, : len(window)].real
        return histories


class WindowSum(Summation):
    """Part of a period, in far fewer terms than there are channels.

    Over a short record exp(2 pi i offset df t) is a smooth function of the offset, so each line
    is shared among a few Chebyshev nodes in its band.
    """

    def __init__(self, grid: Grid, channels: Indices, dtype: np.dtype) -> None:
        self._dtype = dtype
        self._offsets = grid.offsets(channels)
        self._half_record = grid.spacing * grid.duration / 2
        # A nonzero width keeps the nodes apart when there is only one channel.
        low = min(self._offsets.min(), self._offsets.max() - 0.5 / grid.channels)
        half_turn = np.pi * (self._offsets.max() - low) * self._half_record
        self.terms = _terms_for(half_turn, 2e-7 if dtype == np.float32 else 1e-12)
        self.nodes = lobatto_nodes(low, self._offsets.max(), self.terms)
        self._shifted = ShiftedSum(grid, dtype)
        self.row_samples = self.terms * self._shifted.term_samples + grid.steps
        windows = math.ceil(2 * self._half_record)
        self.cost = self.terms * (
            2 + windows / 8 if self._shifted.transform.is_periodic else 6 * windows
        )
        """Work for one row, in units that make a whole period cost n."""

    @cached_property
    def _shares(self) -> Array:
        """Shaped (channel, term). The middle of the record is where the sharing is exact."""
        turns = (self._offsets[:, None] - self.nodes) * self._half_record
        shares = lagrange_weights(self.nodes, self._offsets).T * np.exp(2j * np.pi * turns)
        return np.ascontiguousarray(shares, complex_type(self._dtype))

    @cached_property
    def _carriers(self) -> Array:
        return self._shifted.carriers(self.nodes)

    def spread(self, phasors: Array) -> Array:
        return phasors[:, :, None] * self._shares[:, None, :]

    def gather(self, lines: Array) -> Array:
        return (lines.reshape(-1, lines.shape[2]) @ self._shares).reshape(*lines.shape[:2], -1)

    def histories(self, coefficients: Array) -> Array:
        by_term = coefficients.transpose(0, 2, 1)
        return self._shifted.histories(by_term, self.nodes[None, :], self._carriers)


def cheapest_summation(grid: Grid, channels: Indices, dtype: np.dtype) -> Summation:
    if grid.scheme == "single":
        return SingleSum(grid, dtype)
    if grid.duration < grid.period / 2:
        window = WindowSum(grid, channels, dtype)
        if window.cost < grid.channels and window.terms < len(channels):
            return window
    return PeriodSum(grid, channels, dtype)


def _real_sum_samples(transform: LineTransform, grid: Grid) -> int:
    return (3 if transform.is_periodic else 6) * transform.size + grid.steps


def _terms_for(half_turn: float, error: float) -> int:
    """Nodes that interpolate exp(i half_turn x) on [-1, 1]: the error is below 4 (h/2)^K / K!."""
    terms = max(2, int(half_turn))
    while terms * math.log(half_turn / 2) - math.lgamma(terms + 1) > math.log(error / 4):
        terms += 1
    return terms
