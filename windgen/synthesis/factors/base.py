"""What the FFT generator asks of a factor."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass
from typing import ClassVar

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.synthesis.accuracy import Covariance
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.grid import Grid
from windgen.synthesis.phases import RandomStream
from windgen.synthesis.process import Channels, Group, Setup
from windgen.synthesis.resources import Workers


class Factor(ABC):
    """L(f) over some run of bands."""

    forms_matrices: ClassVar[bool] = True
    """Whether `apply` needs n x n numbers for each frequency."""
    is_smooth: ClassVar[bool] = False
    """Whether L is a low polynomial in log f."""

    @property
    def needs_audit(self) -> bool:
        """False if L L* is known to be the target, or if its source has measured it."""
        return True

    def inputs(self, member: Channels) -> Indices:
        """The random channels that drive the columns of L."""
        return member.indices

    def phasors(
        self, stream: RandomStream, grid: Grid, member: Channels, bands: range, dtype: np.dtype
    ) -> Array:
        """Their random numbers, shaped (input, band)."""
        return stream.phasors(grid, self.inputs(member), bands, dtype)

    @abstractmethod
    def matrices(self, f: Array) -> Array:
        """L shaped (row, band, column), for f shaped (band, 1) or (band, column)."""

    def apply(self, f: Array, vectors: Array) -> Array:
        """L(f) times vectors shaped (input, f, term), which it may overwrite."""
        matrices = self.matrices(f[:, None]).transpose(1, 0, 2)
        by_frequency = np.ascontiguousarray(vectors.transpose(1, 0, 2))
        return multiply(matrices, by_frequency).transpose(1, 0, 2)

    def covariance(self, f: float) -> Covariance:
        """L L*."""
        return Covariance.of_factor(self.matrices(np.array([[f]]))[:, 0])


@dataclass(frozen=True)
class Footprint:
    """Bytes that a source of factors needs."""

    shared: int = 0
    per_worker: int = 0
    to_keep: int = 0
    """What keeping every factor for the next realisation would add."""

    @classmethod
    def in_turn(cls, parts: Iterable["Footprint"]) -> "Footprint":
        """Of sources that work one after another."""
        shared, per_worker, to_keep = zip(*map(astuple, [cls(), *parts]), strict=True)
        return cls(max(shared), max(per_worker), sum(to_keep))


class FactorSource(ABC):
    footprint = Footprint()
    keep = False
    """Whether to keep the factors for the next realisation."""

    def __init__(self, group: Group, setup: Setup, diagnostics: Diagnostics) -> None:
        assert group.coherence
        self._coherence, self._setup, self._diagnostics = group.coherence, setup, diagnostics
        self._grid, self._dtype = setup.grid, setup.dtype
        self._kept: list[tuple[range, Factor]] = []

    def segments(self, workers: Workers) -> Iterable[tuple[range, Factor]]:
        """Runs of bands that cover the grid, each with its factor."""
        if self.keep and not self._kept:
            self._kept = list(self.work_out(workers))
        return self._kept or self.work_out(workers)

    @abstractmethod
    def work_out(self, workers: Workers) -> Iterator[tuple[range, Factor]]:
        """As `segments`, but anew and one at a time. With MPI, all ranks call it together."""

    def release(self) -> None:  # noqa: B027
        """Free what the next realisation does not need."""


def multiply(matrices: Array, vectors: Array) -> Array:
    """`matrices @ vectors`, without making real matrices complex."""
    if np.iscomplexobj(matrices):
        return matrices @ vectors
    return (matrices @ vectors.view(matrices.dtype)).view(vectors.dtype)
