"""The fields being verified, together with their target."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from windgen._util.arrays import Array, Indices, as_mask
from windgen._util.machine import thread_count
from windgen._util.ranges import as_slice, pieces_within
from windgen.run.mean_plan import MeanPlan
from windgen.storage.field import Field
from windgen.storage.hdf5 import get_rows
from windgen.synthesis.grid import Grid
from windgen.synthesis.process import Variances
from windgen.synthesis.resources import Map, Workers, workers
from windgen.verification import limits
from windgen.verification.cross_spectra import CrossSpectra
from windgen.verification.estimators import Periodogram
from windgen.verification.expectation import Expectation
from windgen.verification.findings import Finding, Test
from windgen.wind.layout import Places

LONGEST_SEGMENT = 2**14
_VALUES_AT_ONCE = 10**6
_MOST_THREADS = 4
_FEWEST_BINS_FOR_A_GAIN = 64
# Single precision leaves noise below this share of the strongest bin.
_FAINTEST = 1e-10


@dataclass(frozen=True)
class Extremes:
    """The range and variance at each point, for one component of one field."""

    lowest: Array
    highest: Array
    variance: Array


@dataclass(frozen=True)
class Allowance:
    """How far a field may lie from its target, besides sampling error."""

    everywhere: float = 0.0
    by_repair: float = 0.0
    repaired_up_to: float = 0.0
    """In Hz."""
    of_spectra: float = 0.0
    """The share by which it may have moved the spectra too."""
    scatter: float = 1.0
    """The factor on the sampling variance, where a record's strength varies along it."""
    strength: float = 1.0
    """The factor by which sigma at any one time may differ from its mean over the record."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "of_spectra", min(self.of_spectra, limits.OF_POINTS))

    def of_coherence(self, f: Array, spacing: float) -> Array:
        """The allowance in any coherence at bins `spacing` apart. It is capped at the limit."""
        by_repair = np.where(f <= 2 * self.repaired_up_to + 4 * spacing, self.by_repair, 0)
        return np.minimum(self.everywhere + by_repair, limits.OF_COHERENCE)


@dataclass(frozen=True)
class Ensemble:
    fields: Sequence[Field]
    """Independent realisations of one config."""
    places: Places
    grid: Grid
    spectra: CrossSpectra
    expectation: Expectation
    coordinates: Mapping[str, Any]
    """The positions and mean wind that the config gives."""
    variances: Mapping[str, Variances]
    """The variances of each component: those of the wind, or of the sea."""
    allowance: Allowance = field(default_factory=Allowance)
    is_rescaled: bool = False
    """Whether each history was scaled to an exact sigma."""
    has_fixed_amplitudes: bool = True
    records: Mapping[tuple[str, int], Array] = field(default_factory=dict)
    """The measured fluctuations that it must pass through, by component and point; nan if free."""
    mean: MeanPlan | None = None
    """For wind: how the config makes its mean vary."""
    other_faults: Callable[[Field], Iterable[str]] = lambda field: ()
    equivalents: Sequence["Ensemble"] = ()
    """For a storm, or a mixed or conditioned field: the plain ones that are checked instead."""
    transformed: Callable[[int, str, Indices], Array] | None = None
    """In an equivalent: reads the histories of a field, a component and some points."""
    left_out: Collection[int] = ()
    """Points that an equivalent cannot represent."""
    caption: str = ""
    start: float = 0.0
    """The time of an equivalent's first step."""

    @property
    def components(self) -> list[str]:
        return list(self.variances)

    @property
    def point_count(self) -> int:
        return len(self.places.place_of)

    @cached_property
    def positions(self) -> Array:
        """Of every point, repeated ones too."""
        return self.places.positions[self.places.place_of]

    @property
    def fresh_steps(self) -> float:
        """The steps of one field that bring new randomness."""
        return min(self.grid.steps, self.expectation.independent_steps)

    @property
    def is_sea(self) -> bool:
        return "eta" in self.variances

    @property
    def noun(self) -> str:
        return "gauge" if self.is_sea else "point"

    @property
    def units(self) -> str:
        return "m" if self.is_sea else "m/s"

    @cached_property
    def periodogram(self) -> Periodogram:
        """Its bins are no finer than the generator's lines, so that they stay independent."""
        return Periodogram(round(min(self.fresh_steps, LONGEST_SEGMENT)), self.grid.dt)

    def freedom(self, periodogram: Periodogram, segments: int | None = None) -> float:
        """The independent complex values behind a bin of one field, or of some of its segments."""
        fresh = max(self.fresh_steps // periodogram.length, 1)
        return min(fresh, segments or fresh) / periodogram.inflation / self.allowance.scatter

    def band(self, periodogram: Periodogram) -> range:
        """The bins between the cut-offs. Next to a cut-off, a tapered bin holds much leakage."""
        grid, f = self.grid, periodogram.f
        margin = 2 * periodogram.spacing if periodogram.is_tapered else 0
        inside = f <= grid.f_up * (1 + 1e-9) - (margin if grid.f_up < f.max(initial=0) else 0)
        inside &= f >= grid.f_low * (1 - 1e-9) + (margin if grid.f_low > 0 else 0)
        bins = np.flatnonzero(inside)
        return range(bins[0], bins[-1] + 1) if len(bins) else range(0)

    def usable(
        self,
        channels: Indices,
        periodogram: Periodogram,
        spectra: Array,
        among: Array | bool = True,
    ) -> Array:
        """Which bins can be tested, given the expected periodograms shaped (channel, bin)."""
        target = self.spectra.between(channels, channels, periodogram.f).real
        # At the steep foot of a sea's spectrum, too, a bin holds mostly leakage.
        usable = spectra < (1.2 if self.is_sea else 10) * target
        usable &= among & (spectra > _FAINTEST * spectra.max(axis=1, keepdims=True, initial=0))
        usable &= as_mask(self.band(periodogram), len(periodogram.f))
        if self.is_rescaled:
            usable &= usable.sum(axis=1, keepdims=True) >= _FEWEST_BINS_FOR_A_GAIN
        return usable

    @cached_property
    def examined(self) -> Indices:
        """The first point at each place, but for those left out."""
        return np.setdiff1d(self.places.points, np.array([*self.left_out], np.intp))

    @cached_property
    def groups(self) -> Array:
        """The name of each point's group."""
        return np.array(self.coordinates.get("group", [""] * self.point_count))

    def channels(self, component: str, points: Indices) -> Indices:
        first_channel = self.components.index(component) * self.point_count
        return first_channel + self.places.first_at_place[points]

    def channel(self, component: str, point: int) -> int:
        return int(self.channels(component, np.array([point]))[0])

    def finding(self, first: int, second: int, test: Test) -> Finding:
        """A test's result, placed at two channels."""
        components, points = np.divmod([first, second], self.point_count)
        names = "".join(dict.fromkeys(self.components[index] for index in components))
        return Finding(names, tuple(dict.fromkeys(points.tolist())), test)

    def histories(
        self, index: int, component: str, points: Indices, steps: slice = slice(None)
    ) -> Array:
        """One field's histories as the statistical tests need them, shaped (point, time)."""
        if self.transformed:
            return self.transformed(index, component, points)[:, steps]
        return get_rows(self.fields[index][component], points, steps)

    @cached_property
    def extremes(self) -> list[dict[str, Extremes]]:
        with self.workers() as pool:
            return [
                {name: extremes_of(values, pool.map) for name, values in f.components.items()}
                for f in self.fields
            ]

    def workers(self) -> AbstractContextManager[Workers]:
        """Filters and equivalents keep what they work out as they go, so they get one thread."""
        threads = thread_count(None)
        is_shared = self.transformed or self.grid.is_continuous
        return workers(1 if is_shared else min(threads, _MOST_THREADS), threads)


def extremes_of(values: Any, mapped: Map = map) -> Extremes:
    def of_rows(rows: range) -> tuple[Array, Array, Array]:
        block = values[as_slice(rows)]
        with np.errstate(all="ignore"):
            # From each row's first value, so that a constant one has no variance at all.
            changes = np.subtract(block, block[:, :1], dtype=float)
            mean = changes.mean(axis=1)
            variance = np.vecdot(changes, changes) / block.shape[1] - mean**2
            return block.min(axis=1), block.max(axis=1), variance

    parts = mapped(of_rows, pieces_within(range(len(values)), _VALUES_AT_ONCE, values.shape[1]))
    return Extremes(*map(np.concatenate, zip(*parts, strict=True)))
