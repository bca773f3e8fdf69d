"""Spectra of the turbulence at one point. Importing a module registers its models."""

from windgen.models.spectra import (
    by_height,
    iec,
    scaled,
    smooth,
    steady,
    surface_layer,
    table,
    ten_metre,
    water,
)
from windgen.models.spectra.base import Spectrum

__all__ = [
    "Spectrum",
    "by_height",
    "iec",
    "scaled",
    "smooth",
    "steady",
    "surface_layer",
    "table",
    "ten_metre",
    "water",
]
