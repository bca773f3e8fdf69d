"""Writes a pile's part of the file of `windgen loads`, and warns where Morison does not hold."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from windgen._util.arrays import Array
from windgen._util.lazy import h5py
from windgen.storage.field import sample_type
from windgen.storage.hdf5 import add_dataset, add_index
from windgen.storage.results import add_history
from windgen.structures.job import Job
from windgen.structures.loads.morison import Morison
from windgen.waves.sea import Waves

_SLENDER = 0.2
_RISE_WORTH_A_WARNING = 0.05


def write_pile(
    job: Job, place: h5py.Group, pile: Morison, waves: Waves, density: float
) -> tuple[Array, list[str]]:
    """Returns the force, and warnings that follow the pile's name."""
    dtype, depth = sample_type(job.field), waves.depth
    surface = job.field["eta"][pile.gauge].astype(float)
    eta = job.harmonics(surface[None], "eta")
    totals = pile.totals(eta, depth, density)
    force, moment = totals[pile.stretching]
    add_history(place, "force", None, "N", "force along x", dtype)[:] = force
    add_history(place, "moment", None, "N m", "moment about y at the sea bed", dtype)[:] = moment
    if pile.levels:
        z = np.array(pile.levels)
        levels = add_index(place, "level", len(z))
        add_dataset(place, "z", [levels], "m", "height above the still water", data=z)
        description = "force along x per unit length"
        dataset = add_history(place, "force_per_length", levels, "N m-1", description, dtype)
        for row, history in enumerate(pile.per_length(eta, depth, density, z)):
            dataset[row] = history
    warnings = [*_size_warnings(pile, waves), *_surface_warnings(surface, depth)]
    if pile.stretching == "none":
        warnings += _stretching_warnings(totals)
    return force, warnings


def _size_warnings(pile: Morison, waves: Waves) -> Iterator[str]:
    if pile.diameter > _SLENDER * waves.peak_wavelength:
        yield (
            f"is wider than a fifth of the peak wavelength of {waves.peak_wavelength:.3g} m; it "
            "diffracts the waves, which Morison's equation leaves out"
        )


def _surface_warnings(surface: Array, depth: float) -> Iterator[str]:
    if dry := np.count_nonzero(surface <= -depth):
        yield (
            f"stands where the surface falls to {surface.min():.3g} m, below the sea bed at "
            f"{-depth:g} m, in {dry:,} of {len(surface):,} steps, so its loads mean nothing; "
            "simulate lower waves or deeper water"
        )


def _stretching_warnings(totals: dict[str, Array]) -> Iterator[str]:
    plain, stretched = (np.abs(totals[key]).max(axis=1) for key in ("none", "wheeler"))
    if (stretched > (1 + _RISE_WORTH_A_WARNING) * plain).any():
        force, moment = stretched / plain - 1
        yield (
            "is loaded only up to the still water level; loading it up to the moving surface "
            f"changes the largest moment by {moment:+.0%} and the largest force by {force:+.0%}. "
            "To do so, add stretching: wheeler"
        )
