"""F_ii(k1), the tensor integrated across the wind, in units where L and alpha_epsilon are 1."""

from functools import lru_cache
from threading import Lock

import numpy as np

from windgen._util.arrays import Array
from windgen._util.sinh_grid import SinhGrid, interpolation_matrix
from windgen.models.mann.tensor import DIAGONAL, spectral_tensor

# In ln k1, and closest where F bends. Below them it is constant, and above them falls as k1^(-5/3).
_KNOTS, _FINE = (1.5 * np.sinh(np.linspace(-3, 2.8, count)) for count in (36, 4000))
_STEP, _REACH = 0.25, 1000
_LOCK = Lock()


def spectrum(k1: Array, component: int, gamma: float) -> Array:
    """Two-sided."""
    log_k = np.log(np.maximum(k1, 1e-300, dtype=float))
    beyond = np.maximum(log_k - _FINE[-1], 0)
    with _LOCK:  # Or every thread of a run would work the table out.
        table = _log_spectra(gamma)[component]
    return np.exp(np.interp(log_k, _FINE, table) - 5 / 3 * beyond)


def variance(component: int, gamma: float) -> float:
    log_k, step = np.linspace(-30, 40, 701, retstep=True)
    return float(2 * step * spectrum(np.exp(log_k), component, gamma) @ np.exp(log_k))


@lru_cache(16)
def _log_spectra(gamma: float) -> Array:
    at_knots = np.log([_integrated(k1, gamma) for k1 in np.exp(_KNOTS)])
    places = np.linspace(0, len(_KNOTS) - 1, len(_FINE))
    return at_knots.T @ interpolation_matrix(places, len(_KNOTS)).T


def _integrated(k1: float, gamma: float) -> Array:
    grid = SinhGrid(k1, _REACH * max(k1, 1), _STEP)
    right = slice(grid.half, None)
    entries = spectral_tensor(k1, grid.nodes[right, None], grid.nodes, gamma)[DIAGONAL]
    return 2 * entries @ grid.widths @ grid.widths[right]
