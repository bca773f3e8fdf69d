"""The covariances that a generator should give: R(tau) = Re sum of G(f) df exp(2 pi i f tau)."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from windgen._util.arrays import Array
from windgen.synthesis.generators.ar.fit import ArFit
from windgen.synthesis.grid import Grid
from windgen.synthesis.matrices import DOUBLE
from windgen.synthesis.transform import LineTransform
from windgen.verification.cross_spectra import CrossSpectra, FilterSpectra, TargetSpectra


class Lines(NamedTuple):
    """Runs of a generator's lines, each lumped into one line. All values are in Hz."""

    f: Array
    taken_at: Array
    """The frequency at which S is evaluated for each line; for `ding` it differs from `f`."""
    widths: Array


class Expectation(Protocol):
    spectra: CrossSpectra
    """The spectra that the generator aims at."""
    independent_steps: float
    """Steps after which the generator brings no new randomness."""

    def covariances(self, first: int, second: int, count: int) -> Array:
        """E[x_first(t + k) x_second(t)] for k from 1 - count to count - 1, along the last axis.

        The first row is the best estimate. Any further rows are extremes that bracket the truth.
        """

    def lines(self, starts: Array, widths: Array) -> list[Lines]:
        """For these parts of the frequency axis: the best estimate, then any extremes."""


class LineExpectation:
    """For the spectral generators, from their scheme's own lines.

    How `ding` and `deodatis` share a band's variance among its lines depends on the whole factor.
    The extremes put all of it on the band's lowest or highest line, which needs no factor.
    """

    def __init__(self, target: CrossSpectra, grid: Grid) -> None:
        self.spectra = target
        self._grid = grid
        self.independent_steps = 1 / (grid.spacing * grid.dt)
        self._bands = np.array(grid.bands)
        lowest = 1 / grid.channels
        self._offsets = [1.0] if grid.scheme == "single" else [(1 + lowest) / 2, lowest, 1.0]
        self._transforms: dict[int, tuple[LineTransform, Array]] = {}
        self._lines = self.lines(
            self._bands * grid.spacing, np.full(len(self._bands), grid.spacing)
        )

    def lines(self, starts: Array, widths: Array) -> list[Lines]:
        grid, found = self._grid, []
        middle_bands = starts + (widths - grid.spacing) / 2
        for offset in self._offsets:
            f = middle_bands + offset * grid.spacing
            taken_at = middle_bands + grid.spacing / 2 if grid.scheme == "ding" else f
            found.append(Lines(f, taken_at, widths * grid.is_kept(f)))
        return found

    def covariances(self, first: int, second: int, count: int) -> Array:
        step = self._grid.spacing * self._grid.dt
        if count not in self._transforms:
            turns = step * np.outer(self._offsets, np.arange(1 - count, count))
            transform = LineTransform(self._grid.bands, step, 2 * count - 1, DOUBLE)
            self._transforms[count] = transform, np.exp(2j * np.pi * turns)
        transform, carriers = self._transforms[count]
        powers = np.array([self.spectra.at(first, second, f) * df for _, f, df in self._lines])
        if not powers.any():
            return np.zeros(carriers.shape)
        return (transform.complex_sum(powers, 1 - count) * carriers).real


class FilterExpectation:
    """For `ar`, from the fitted model."""

    independent_steps = np.inf

    def __init__(self, target: TargetSpectra, fits: Sequence[ArFit], grid: Grid) -> None:
        self._target = target
        self._fits = fits
        self.spectra: CrossSpectra = FilterSpectra(target, fits, grid)
        self._columns: dict[tuple[int, int], Array] = {}

    def prepare(self, channels: Sequence[int], count: int) -> None:
        """One pass of a model's recursion serves many channels at the cost of one."""
        systems: dict[tuple[int, int], dict[int, int]] = {}
        for channel in channels:
            index, system, row = self._place(channel)
            systems.setdefault((index, system), {})[channel] = row
        for (index, system), rows in systems.items():
            chosen = list(rows.values())
            table = self._fits[index].model.covariances(system, chosen, count)[:, chosen]
            for i, first in enumerate(rows):
                self._columns |= {(first, second): table[:, i, j] for j, second in enumerate(rows)}

    def _place(self, channel: int) -> tuple[int, int, int]:
        index, row = int(self._target.member_of[channel]), int(self._target.row_of[channel])
        model = self._fits[index].model
        system, row = divmod(row, model.size)
        return index, system % len(model.sigmas), row

    def covariances(self, first: int, second: int, count: int) -> Array:
        model = self._fits[self._place(first)[0]].model
        if first != second and (model.size == 1 or self._place(first)[0] != self._place(second)[0]):
            return np.zeros((1, 2 * count - 1))
        if len(self._columns.get((first, second), ())) < count:
            self.prepare([first, second], count)
        later, earlier = self._columns[first, second], self._columns[second, first]
        return np.concatenate([earlier[count - 1 : 0 : -1], later[:count]])[None]

    def lines(self, starts: Array, widths: Array) -> list[Lines]:
        return [Lines(starts + widths / 2, starts + widths / 2, widths)]


def averaging_gain(f: Array, grid: Grid) -> Array:
    """An upper bound on the share of a line's variance that is left in the record's mean."""
    return np.minimum(1, (grid.steps * np.sin(np.pi * f * grid.dt)) ** -2.0)
