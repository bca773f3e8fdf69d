"""Where a generator departed from its target, and by how much."""

from dataclasses import dataclass, field
from threading import Lock
from typing import NamedTuple

from windgen.synthesis import accuracy
from windgen.synthesis.accuracy import Errors

_LOCK = Lock()


class SpectralFit(NamedTuple):
    """A filter's spectra against the target's, which is zero beyond the cut-offs."""

    order: int
    error: float
    """The integral of |G_jk - target| over sigma_j sigma_k, for the worst j and k."""
    lowest_ratio: float
    highest_ratio: float

    @classmethod
    def worst(cls, fits: list["SpectralFit"]) -> "SpectralFit":
        orders, errors, lowest, highest = zip(*fits, strict=True)
        return cls(max(orders), max(errors), min(lowest), max(highest))


@dataclass
class Diagnostics:
    repairs: dict[float, float] = field(default_factory=dict)
    """For each frequency with an indefinite matrix, the largest change in any coherence."""
    knots: set[float] = field(default_factory=set)
    interpolation_error: float = 0.0
    """The largest error in any coherence, measured between the knots."""
    neighbours: int = 0
    coherence_error: float = 0.0
    """With neighbours or in a box: the largest error found in any coherence or variance."""
    fit: SpectralFit | None = None
    errors: Errors = field(default_factory=dict)
    """The errors in the variances, from all these causes together."""
    factorisations: int = 0

    def record_repair(self, f: float, change: float) -> None:
        with _LOCK:
            self.repairs[f] = max(change, self.repairs.get(f, 0.0))

    def record_interpolation(self, knots: list[float], error: float) -> None:
        with _LOCK:
            self.knots.update(knots)
            self.interpolation_error = max(self.interpolation_error, error)

    def record_approximation(self, error: float) -> None:
        self.coherence_error = max(self.coherence_error, error)

    def record_errors(self, *errors: Errors) -> None:
        self.errors = accuracy.worst(self.errors, *errors)

    def include(self, other: "Diagnostics") -> None:
        """Adds what another generator, or another MPI rank, has measured."""
        self.record_errors(other.errors)
        self.record_approximation(other.coherence_error)
        self.record_interpolation(list(other.knots), other.interpolation_error)
        for f, change in list(other.repairs.items()):
            self.record_repair(f, change)

    def count_factorisations(self, count: int) -> None:
        with _LOCK:
            self.factorisations += count

    @property
    def largest_repair_f(self) -> float:
        return max(self.repairs, key=self.repairs.__getitem__, default=0.0)

    @property
    def largest_repair(self) -> float:
        return max(self.repairs.values(), default=0.0)

    def figures(self) -> dict[str, float]:
        """Under the names that they have in files and summaries."""
        figures = {
            "knots": len(self.knots),
            "interpolation_error": self.interpolation_error,
            "repair_change": self.largest_repair,
            "repair_f_max": max(self.repairs, default=0.0),
            **dict.fromkeys(("point_error", "sum_error", "difference_error"), 0.0),
            **accuracy.figures(self.errors),
        }
        if self.neighbours:
            figures["neighbours"] = self.neighbours
        if self.neighbours or self.coherence_error:
            figures["coherence_error"] = self.coherence_error
        if self.fit:
            names = ("order", "spectral_error", "spectrum_ratio_min", "spectrum_ratio_max")
            figures |= dict(zip(names, self.fit, strict=True))
        return figures
