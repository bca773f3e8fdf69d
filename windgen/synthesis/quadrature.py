"""Gauss-Legendre rules over frequency: the integral of g df = sum of w_k g(f_k)."""

import math
from collections.abc import Sequence

import numpy as np

from windgen._util.arrays import Array
from windgen._util.sinh_grid import gauss_rule
from windgen.synthesis.grid import Grid

_PANELS_PER_DECADE = 3
_DECADES = 9
_NODES_PER_PANEL = 6


def integration_rule(
    low: float, high: float, kinks: Sequence[float] = (), longest_lag: float = 0.0
) -> tuple[Array, Array]:
    """Gauss panels that follow a spectrum in log f, and exp(2 pi i f lag) up to the longest lag."""
    by_decade = np.geomspace(high / 10**_DECADES, high, _DECADES * _PANELS_PER_DECADE + 1)
    by_cycle = np.linspace(low, high, math.ceil((high - low) * longest_lag) + 2)
    edges = np.unique(np.concatenate([by_decade, by_cycle, kinks]).clip(low, high))
    return gauss_panels(edges)


def gauss_panels(edges: Array) -> tuple[Array, Array]:
    nodes, weights = gauss_rule(edges[:-1, None], edges[1:, None], _NODES_PER_PANEL)
    return nodes.ravel(), weights.ravel()


def band_rule(grid: Grid, kinks: Sequence[float]) -> tuple[Array, Array]:
    """Gives the variance that a grid aims at. The lines of `deodatis` fill their bands."""
    if grid.is_continuous or grid.scheme == "deodatis":
        return integration_rule(grid.f_low, grid.f_up, kinks)
    channels = np.arange(grid.lines_per_band)
    f = grid.factor_frequencies(grid.bands, channels)[:, 0]
    weights = np.full(len(f), grid.spacing)
    weights[0] *= grid.is_kept(grid.lines(grid.bands[:1], channels)).mean()
    return f, weights
