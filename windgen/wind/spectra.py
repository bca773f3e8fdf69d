"""One component's spectrum S(f, z) at every place, and its variance within a band."""

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen.models.spectra import Spectrum
from windgen.synthesis.grid import Grid
from windgen.synthesis.quadrature import band_rule
from windgen.wind.layout import Layout

_VALUES_AT_ONCE = 200_000


class PlacedSpectrum:
    """Spectra depend on height alone, so each height is evaluated once."""

    def __init__(self, model: Spectrum, component: str, layout: Layout) -> None:
        self._model = model
        self.kinks = model.kinks
        self._component = component
        self._layout = layout
        _, self._levels, self.level_of = np.unique(layout.z, return_index=True, return_inverse=True)
        self._gain: Array | None = None

    def at(self, f: Array, places: Indices) -> Array:
        """The model's density at places and frequencies that broadcast together."""
        return self._model.density(f, self._layout.station(self._component, places))

    def table(self, f: Array, places: slice | Indices = slice(None)) -> Array:
        """The density to simulate, shaped (place, f), or (1, f) when all places are alike."""
        levels, level_of = np.unique(self.level_of[places], return_inverse=True)
        density = np.atleast_2d(self.at(f, self._levels[levels, None]))
        if self._gain is not None:
            density = density * self._gain[self._levels[levels, None]]
        return density if len(density) == 1 else density.take(level_of, axis=0)

    def fill_band(self, grid: Grid) -> None:
        """Scale the spectrum so that the grid's lines hold its whole variance."""
        resolved = self.resolved_variance(grid)
        self._gain = self.whole_variance() / np.where(resolved > 0, resolved, np.inf)

    def whole_variance(self) -> Array:
        """The model's variance over all frequencies, for each place."""
        station = self._layout.station(self._component, self._levels)
        return np.broadcast_to(self._model.variance(station), self._levels.shape)[self.level_of]

    def resolved_variance(self, grid: Grid) -> Array:
        """The model's variance on the grid's lines, for each place."""
        f, weights = band_rule(grid, self.kinks)
        total = np.zeros(len(self._levels))
        for run in pieces_within(range(len(f)), _VALUES_AT_ONCE, len(self._levels)):
            part = as_slice(run)
            total += (self.at(f[part], self._levels[:, None]) * weights[part]).sum(axis=-1)
        return total[self.level_of]
