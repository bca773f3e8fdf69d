"""S(f) and the coherence of u at a rotor: from their models, or else fitted to the records."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array
from windgen.models.coherence import NoCoherence, decay
from windgen.models.flow import Flow, Pairs, Station
from windgen.models.turbulence import Component
from windgen.synthesis.transform import Harmonics

_BANDS = 16


class GustStatistics(NamedTuple):
    f: Array
    """Ascending, over the band that the field holds."""
    variance_below: Array
    """At each f, in any unit."""
    coherence: Callable[[Pairs], Callable[[Array], Array]]


def from_models(
    u: Component, flow: Flow, z: float, band: tuple[float, float], duration: float
) -> GustStatistics:
    """With the spectrum at the height z, in the part of the band that a record can hold."""
    edges = np.geomspace(max(band[0], 0.5 / duration), band[1], 400)
    station = Station("u", np.array([z]), flow.speed_at(np.array([z])), flow)
    variances = u.spectrum.density(np.sqrt(edges[1:] * edges[:-1]), station) * np.diff(edges)
    coherence = u.coherence or NoCoherence()
    return GustStatistics(edges, np.append(0, np.cumsum(variances)), coherence.between)


def from_records(records: Harmonics, pairs: Pairs) -> GustStatistics:
    """Fits exp(-(f sqrt((cy dy)^2 + (cz dz)^2) / U)^power). `pairs` is shaped (record, record)."""
    from scipy.optimize import least_squares

    lines = records.coefficients.astype(complex)
    lines[:, 0] = 0
    edges = np.unique(np.geomspace(1, len(records.f), _BANDS + 1).round().astype(int))
    bands = [slice(*ends) for ends in pairwise(edges)]
    f = np.array([records.f[band].mean() for band in bands])[:, None, None]
    cross = np.array([(lines[:, band] @ lines[:, band].conj().T).real for band in bands])
    sigmas = np.sqrt(np.einsum("bii->bi", cross))
    scale = sigmas[:, :, None] * sigmas[:, None]
    # A band counts by its number of lines, unless it holds nothing but rounding.
    has_gusts = scale > 1e-10 * scale.max()
    weights = np.sqrt(np.diff(edges))[:, None, None] * has_gusts
    measured = cross / np.where(has_gusts, scale, 1)

    def misfit(parameters: Array) -> Array:
        return (weights * (_stretched_decay(parameters, pairs)(f) - measured)).ravel()

    best = least_squares(misfit, [10, 10, 1], bounds=([0, 0, 0.5], [1e4, 1e4, 2])).x
    variance_below = np.cumsum((np.abs(lines) ** 2).mean(axis=0))
    return GustStatistics(
        records.f + records.f[1] / 2, variance_below, lambda other: _stretched_decay(best, other)
    )


def _stretched_decay(parameters: Array, pairs: Pairs) -> Callable[[Array], Array]:
    cy, cz, power = parameters
    distance = (np.hypot(cy * pairs.dy, cz * pairs.dz) / pairs.mean_speed) ** power
    return lambda f: decay(-(f**power) * distance)
