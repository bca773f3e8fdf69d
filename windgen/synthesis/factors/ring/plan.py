"""Cuts the lines into runs, and finds the smallest valid ring for each.

The ring decides which random numbers a line gets. So the plan follows from the target and the
tolerance alone, in double precision, and its rules must never change.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.synthesis.accuracy import Covariance
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.factors.ring.embedding import Ring, RingShape, RowCoherence
from windgen.synthesis.grid import Grid
from windgen.synthesis.matrices import DOUBLE, CoherenceMatrices, Entries
from windgen.synthesis.process import GroupCoherence
from windgen.synthesis.transform import smooth_size

DENSE_UP_TO = 3000
"""Channels. Lines of a larger group keep their ring even where it must be repaired."""

_RUN_RATIO = 3
_SEARCH_RATIO = 1.15
# As shares of the tolerance: a coherence that may be left out, and their sum for one channel.
_NEGLIGIBLE = 0.25
_NEGLIGIBLE_SUM = 4
# Likewise, the repair that a ring may need and still meet the tolerance.
_MOST_REPAIR = 0.5
# Lengths of the flattened part, over that of the exact part. Tall grids need the longer ones.
_PADDINGS = (0.1, 0.55, 1.1, 2.2, 4.4)
# The rows that are compared with the target, in a small group and in a large one.
_SAMPLED_ROWS = 32, 12
_TRIAL_ROWS = 32


class Run(NamedTuple):
    bands: range
    shape: RingShape | None
    """None where the channels are as good as independent."""
    is_dense: bool = False
    """Whether it needs dense factors: the target is valid there, and no ring is."""


def _some_rows(count: int, most: int) -> Indices:
    """Closest together at the ends, where the ground and any extra points are."""
    if count <= most:
        return np.arange(count)
    return np.unique(
        np.rint((count - 1) * np.sin(np.linspace(0, np.pi / 2, most)) ** 2).astype(int)
    )


class TargetRows:
    """The target between all channels and those at the ends of some rows, which has every lag."""

    def __init__(self, source: RowCoherence) -> None:
        lattice, size = source.lattice, source.coherence.size
        copies = size // len(source.coherence.positions)
        most = _SAMPLED_ROWS[size > DENSE_UP_TO]
        some = _some_rows(lattice.rows // copies, most)[:, None] * copies + np.arange(copies)
        order = np.lexsort((lattice.cell_of, lattice.row_of))
        ends = np.searchsorted(lattice.row_of[order], np.append(some, some + 1))
        ends[some.size :] -= 1
        # One end shows all the lags of a full row, if left and right are alike.
        is_plain = source.is_even and size == lattice.rows * (lattice.span + 1)
        self._channels = np.unique(order[ends[: some.size] if is_plain else ends])
        self._entries = Entries(source.coherence, self._channels[:, None], np.arange(size))
        self._along = lattice.along
        # Which pair is the closest may depend on the frequency.
        closest = [self._between_others(f).argmax(axis=1) for f in source.frequencies[::3]]
        own, others = np.tile(self._channels, len(closest)), np.concatenate(closest)
        others = np.where(others == own, (own + 1) % size, others)
        self._closest = Entries(source.coherence, own, others)

    def _at(self, f: float, dtype: np.dtype) -> Array:
        return self._entries.at(np.full((1, 1), f), dtype)

    def error(self, f: float, made: Covariance, dtype: np.dtype) -> float:
        return float(np.abs(made.rows(self._channels) - self._at(f, dtype)).max())

    def _between_others(self, f: float) -> Array:
        sizes = np.abs(self._at(f, DOUBLE))
        sizes[np.arange(len(sizes)), self._channels] = 0
        return sizes

    def incoherence(self, f: float) -> float:
        """1 less the coherence of the closest pair."""
        return max(1 - float(np.abs(self._closest.at(np.array([f]))).max()), 0.0)

    def is_negligible(self, f: float, tolerance: float) -> bool:
        sizes = self._between_others(f)
        is_small = sizes.max() <= _NEGLIGIBLE * tolerance
        return bool(is_small and sizes.sum(axis=1).max() <= min(_NEGLIGIBLE_SUM * tolerance, 0.01))

    def reach(self, f: float, tolerance: float) -> int:
        """The lag, in whole cells, from which on no coherence matters."""
        rows, columns = np.nonzero(self._between_others(f) > _NEGLIGIBLE * tolerance)
        lags = np.abs(self._along[self._channels[rows]] - self._along[columns])
        return int(np.ceil(lags.max(initial=0) - 0.01)) + 1


class RingPlanner:
    """One plan for all the `sources`, so that their fields can be blended."""

    def __init__(
        self, sources: Sequence[RowCoherence], targets: Sequence[TargetRows], grid: Grid, tol: float
    ) -> None:
        self._sources, self._targets, self._grid, self._tolerance = sources, targets, grid, tol
        self._lattice = sources[0].lattice
        self._is_small = sources[0].coherence.size <= DENSE_UP_TO
        rows = self._lattice.rows
        self._trial_rows = _some_rows(rows, rows if self._is_small else _TRIAL_ROWS)
        self._rings: dict[RingShape, list[Ring]] = {}
        self.validity: dict[float, bool] = {}
        """Whether the target has a dense factor, at the frequencies where that was tried."""
        self._changes: dict[tuple[RingShape, float], float] = {}

    def runs(self) -> list[Run]:
        """From the highest lines down."""
        merged = []
        for _, alike in groupby(self._runs(), lambda run: run[1:]):
            first, *_, last = 2 * list(alike)
            merged.append(first._replace(bands=range(last.bands.start, first.bands.stop)))
        return merged

    def _runs(self) -> Iterator[Run]:
        bands, span = self._grid.bands, self._lattice.span
        stop, exact, padding = self._first_independent(), 0.0, 0
        if stop < bands.stop:
            yield Run(range(stop, bands.stop), None)
        while stop > bands.start:
            own = range(max(stop // _RUN_RATIO, bands.start), stop)
            ends = np.array([max(own.start, 1), own.stop]) * self._grid.spacing
            if exact < span:
                tried = np.geomspace(
                    ends[0], ends[1], 2 if self._sources[0].coherence.is_smooth else 12
                )
                reaches = (each.reach(f, self._tolerance) for each in self._targets for f in tried)
                exact = min(max(exact, *reaches), span)
            padding, change = self._padding(exact, padding, ends.tolist())
            is_dense = self._is_small and change > _MOST_REPAIR * self._tolerance
            # Where the slowest line needs a repair anyway, dense factors would gain little.
            slowest = max(bands.start, 1) * self._grid.spacing
            is_dense = is_dense and all(map(self._is_valid, [slowest, ends[0]]))
            yield Run(own, self._shape(exact, padding), is_dense)
            stop = own.start

    def _first_independent(self) -> int:
        """The band from which on the coherence is negligible."""
        bands, spacing = self._grid.bands, self._grid.spacing
        first, band = bands.stop, bands.stop - 1
        while first > bands.start:
            f = (band + 1) * spacing
            if not all(each.is_negligible(f, self._tolerance) for each in self._targets):
                break
            first, band = band, max(int(band / _SEARCH_RATIO), bands.start)
        return first

    def _shape(self, exact: float, padding: int) -> RingShape:
        least = max(self._lattice.span + exact, 2 * exact * (1 + _PADDINGS[padding]))
        return RingShape(smooth_size(int(least + 0.01) + 1), exact)

    def _padding(self, exact: float, least: int, ends: list[float]) -> tuple[int, float]:
        """The first that is valid, or else that which needs the least repair; and that repair."""
        changes: dict[int, float] = {}
        for padding in range(least, len(_PADDINGS)):
            shape = self._shape(exact, padding)
            if padding > least and shape == self._shape(exact, padding - 1):
                continue
            change = max(self._change(shape, f) for f in ends)
            if changes and change > 0.8 * min(changes.values()) and padding > 1:
                break
            changes[padding] = change
            if not change:
                break
        return min(changes.items(), key=lambda item: item[1])

    def _change(self, shape: RingShape, f: float) -> float:
        if (shape, f) not in self._changes:
            if shape not in self._rings:
                self._rings = {shape: [Ring(s, shape, self._trial_rows) for s in self._sources]}
            both = zip(self._rings[shape], self._targets, strict=True)
            self._changes[shape, f] = max(_repair_of(*each, f) for each in both)
        return self._changes[shape, f]

    def _is_valid(self, f: float) -> bool:
        if f not in self.validity:
            self.validity[f] = all(_has_dense_factor(each.coherence, f) for each in self._sources)
        return self.validity[f]


def _has_dense_factor(coherence: GroupCoherence, f: float) -> bool:
    try:
        np.linalg.cholesky(CoherenceMatrices(coherence, Diagnostics()).lower(np.array([f])))
    except np.linalg.LinAlgError:
        return False
    return True


def _repair_of(ring: Ring, target: TargetRows, f: float) -> float:
    factors = np.empty((ring.wavenumbers, ring.rows, ring.rows), ring.source.dtype(DOUBLE))
    return ring.factorise(f, np.arange(ring.wavenumbers), factors, target.incoherence(f))
