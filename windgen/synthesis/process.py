"""What a generator is given, and what it yields.

The process's cross-spectral matrix is G = D C D*. D is diagonal: each channel's root spectrum
and delay. C, the coherence, has a unit diagonal.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.synthesis.grid import Grid
from windgen.synthesis.lattice import Lattice, find_lattice
from windgen.synthesis.phases import turns_to_phasors
from windgen.synthesis.resources import Resources

OfFrequency = Callable[[Array], Array]
Progress = Callable[[float], None]
"""Called with the share of one realisation that has just been finished."""


@dataclass(frozen=True)
class Chain:
    """Channels in order on a line, with coherence exp(-rate(f) |position_j - position_k|)."""

    positions: Array
    rate: OfFrequency


class Shift(NamedTuple):
    """Moves the first place of each pair by `counts` level steps. They broadcast with the pairs."""

    step: Array
    counts: Array


class Tensor(Protocol):
    """Three components of a field that is the same all over the plane across the wind.

    Their cross-spectra are the integrals of `density` times exp(-i (k2 dy + k3 dz)).
    """

    y: Array
    z: Array
    """Of each place."""
    length: float
    """Of the largest eddies."""

    def wavenumber(self, f: float) -> float:
        """Along the wind. The density has no finer detail across it."""

    def density(self, f: float, k: Array) -> Array:
        """In any unit, shaped (entry of the lower triangle, k2, k3), for k in pairs about 0."""


class GroupCoherence(Protocol):
    """C_jk(f) = between(j, k)(f) exp(-2 pi i f lags(j, k)). Indices and f broadcast.

    `between` is complex only for a tensor.
    """

    size: int
    is_real: bool
    """Whether C is real, as it is without lags."""
    always_valid: bool
    """Whether C is known to be positive semi-definite at every frequency."""
    chain: Chain | None
    is_smooth: bool
    """Whether C is known to be smooth in f, except at the kinks."""
    kinks: Sequence[float]

    @property
    def tensor(self) -> Tensor | None: ...

    @property
    def positions(self) -> Array:
        """Shaped (place, 3). Each place has one channel for each component that is coupled."""

    @property
    def coordinates(self) -> Array:
        """The positions, with each axis stretched so that distance measures incoherence."""

    def between(
        self, rows: Indices, columns: Indices, shift: Shift | None = None
    ) -> OfFrequency: ...

    def lags(self, rows: Indices, columns: Indices, shift: Shift | None = None) -> Array: ...


@dataclass(frozen=True)
class Channels:
    """Channels with their spectra and delays. A channel is one component at one point."""

    indices: Indices
    """Their numbers among all channels, which decide their random phases and their lines."""
    spectra: Callable[[Array, slice | Indices], Array]
    """One-sided densities per hertz for some of them: (channel, f), or (1, f) if all alike."""
    delays: Array
    """Seconds by which each is late."""
    kinks: Sequence[float] = ()
    """Frequencies where the spectra are not smooth."""
    levels: Indices | None = None
    """A label for each, if many have the same spectrum."""

    def __len__(self) -> int:
        return len(self.indices)

    def amplitudes(
        self, f: Array, spacing: float, dtype: np.dtype, rows: slice | Indices = slice(None)
    ) -> Array:
        """sqrt(2 df) D, shaped (channel or 1, f)."""
        distinct: slice | Indices = rows
        if self.levels is not None:
            _, first, level_of = np.unique(
                self.levels[rows], return_index=True, return_inverse=True
            )
            distinct = np.arange(len(self))[rows][first]
        moduli = np.sqrt((2 * spacing * self.spectra(f, distinct)).astype(dtype, copy=False))
        if self.levels is not None and len(moduli) > 1:
            moduli = moduli.take(level_of, axis=0)
        if not self.delays.any():
            return moduli
        return moduli * turns_to_phasors(-self.delays[rows, None] * f, dtype)

    def roots(self, f: Array, rows: slice | Indices = slice(None)) -> Array:
        """D itself, in double precision."""
        return self.amplitudes(f, 0.5, np.dtype(float), rows)


@dataclass(frozen=True)
class Group:
    """Sets of channels that share one coherence and are independent of all other channels."""

    members: tuple[Channels, ...]
    coherence: GroupCoherence | None
    """None when every channel is independent of every other."""

    @property
    def size(self) -> int:
        return len(self.members[0])

    @property
    def needs_factorising(self) -> bool:
        return self.coherence is not None and self.coherence.chain is None


@dataclass(frozen=True)
class Variances:
    """One component's variances at each point."""

    whole: Array
    """Over all frequencies."""
    resolved: Array
    """Within the simulated band, before any normalisation."""
    target: Array
    """What the histories aim at."""


class Block(NamedTuple):
    """Samples shaped (channel, time), from the step `start` on."""

    channels: Indices
    start: int
    values: Array


@dataclass(frozen=True)
class Setup:
    """The process to sample. From `tolerance` to `neighbours` are the keys under `simulation`."""

    groups: Sequence[Group]
    positions: Array
    grid: Grid
    dtype: np.dtype
    resources: Resources
    tolerance: float
    interpolation: str
    knots: int
    order: int | None
    neighbours: int | None
    blended: Sequence[Sequence[Group]] = ()
    """If its field is one of several that are blended: the groups of the first and the last.

    All of them must use each random number in the same way.
    """

    @property
    def tensor(self) -> Tensor | None:
        """If the process comes from one. It then has no other group."""
        coherence = self.groups[0].coherence
        return coherence.tensor if coherence else None

    @cached_property
    def lattice(self) -> Lattice:
        """Raises `InputError` if the places are not in even rows."""
        return find_lattice(self.positions, self.tolerance)
