"""Spectra over flat, smooth terrain in stable and unstable air, in the forms that TurbSim uses."""

import numpy as np

from windgen._util.arrays import Array
from windgen.models.flow import Station
from windgen.models.registry import Unsuitable, register
from windgen.models.spectra.base import Spectrum

_STABLE = {"u": (79, 263), "v": (13, 32), "w": (3.5, 8.6)}


@register
class Smooth(Spectrum):
    """TurbSim's SMOOTH, after Hojstrup, Olesen and Larsen, for stable, neutral and unstable air.

    It follows `site.stability` or `site.obukhov_length`. In neutral air, sigma / u* is 2.35, 1.80
    and 1.38 for u, v and w.
    """

    name = "smooth"

    def density(self, f: Array, at: Station) -> Array:
        form = _unstable if at.flow.stability.inverse_length < 0 else _stable
        return at.flow.friction_velocity("the smooth spectrum") ** 2 * form(f, at)


def _stable(f: Array, at: Station) -> Array:
    a, b = _STABLE[at.component]
    zeta = at.flow.stability.zeta(at.z)
    shear, dissipation = 1 + 4.7 * zeta, (1 + 2.5 * zeta**0.6) ** 1.5
    time = at.z / (at.speed * shear)
    return (dissipation / shear) ** (2 / 3) * a * time / (1 + b * (f * time) ** (5 / 3))


def _unstable(f: Array, at: Station) -> Array:
    """Buoyancy drives gusts as large as the mixed layer, and shear those as large as the height."""
    depth = at.flow.stability.mixing_height
    if depth is None:
        raise Unsuitable(
            "site.mixing_height", "missing; in unstable air the smooth spectrum needs it"
        )
    share, slow, quick = at.z / depth, depth / at.speed, at.z / at.speed
    if at.component == "u":
        stretch = 1 + 15 * share
        buoyant = 0.5 / (1 + 2.2 * (f * slow) ** (5 / 3))
        sheared = 105 / (stretch + 33 * f * quick) ** (5 / 3)
    else:
        buoyant = 0.95 / (1 + 2 * f * slow) ** (5 / 3)
        if at.component == "v":
            sheared = 17 / (1 + 2.8 * share + 9.5 * f * quick) ** (5 / 3)
        else:
            buoyant = buoyant * np.hypot(f * quick, 0.3 * share) / np.hypot(f * quick, 0.15)
            sheared = 2 / (1 + 5.3 * (f * quick) ** (5 / 3))
    convection = (-depth * at.flow.stability.inverse_length) ** (2 / 3)
    return convection * slow * buoyant + (1 - share) ** 2 * quick * sheared
