"""The parts of the target's matrix that a ring is planned from, and measured against."""

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.synthesis.accuracy import Covariance
from windgen.synthesis.factors.ring.embedding import RowCoherence
from windgen.synthesis.matrices import DOUBLE, Entries

# As shares of the tolerance: a coherence that may be left out, and their sum for one channel.
_NEGLIGIBLE = 0.25
_NEGLIGIBLE_SUM = 4
# The rows that are spread through the sample: up to so many channels, and beyond.
_SMALL, _ROWS_IF_SMALL, _ROWS_IF_LARGE = 3000, 32, 10
_ODD_ROWS, _MOST_REPAIRED_ROWS = 2, 4


def some_rows(count: int, most: int) -> Indices:
    """Closest together at the ends, where the ground and any tower are."""
    if count <= most:
        return np.arange(count)
    shares = np.sin(np.linspace(0, np.pi / 2, most)) ** 2
    return np.unique(np.rint((count - 1) * shares).astype(int))


class TargetRows:
    """Every two rows where they are closest; and some rows' ends with every channel."""

    def __init__(self, source: RowCoherence) -> None:
        self._lattice, every = source.lattice, np.arange(source.lattice.rows)
        self._closest_lags = _closest_lags(source)
        self._closest = source.entries(every, every, self._closest_lags[None])
        self._source, counts = source, np.bincount(self._lattice.row_of)
        closeness = self._between_closest(source.frequencies[-2]).max(axis=1).round(9)
        self.odd_rows = np.ravel(
            [np.argsort(each, kind="stable")[:_ODD_ROWS] for each in (-closeness, counts)]
        )
        """The rows that are closest to another, and the shortest."""
        self._channels = self._ends(np.union1d(self._spread_rows(), self.odd_rows))
        self._entries = self._with_every_channel(self._channels)

    def _with_every_channel(self, channels: Indices) -> Entries:
        coherence = self._source.coherence
        return Entries(coherence, channels[:, None], np.arange(coherence.size))

    def _spread_rows(self) -> Indices:
        size = self._source.coherence.size
        copies = size // len(self._source.coherence.positions)
        most = _ROWS_IF_SMALL if size <= _SMALL else _ROWS_IF_LARGE
        return some_rows(self._lattice.rows // copies, most)[:, None] * copies + np.arange(copies)

    def _ends(self, rows: Indices) -> Indices:
        lattice, counts = self._lattice, np.bincount(self._lattice.row_of)
        order, starts = np.lexsort((lattice.cell_of, lattice.row_of)), np.cumsum(counts) - counts
        # One end shows all the lags of a full row, if left and right are alike.
        if self._source.is_even and counts.sum() == lattice.rows * (lattice.span + 1):
            return np.unique(order[starts[rows]])
        return np.union1d(order[starts[rows]], order[starts[rows] + counts[rows] - 1])

    def error(self, f: float, made: Covariance, dtype: np.dtype, added: Array | None) -> float:
        """Where a repair has `added` variance to rows, those that got the most are measured too."""
        parts = [(self._channels, self._entries)]
        if added is not None and added.any():
            ends = self._ends(np.argsort(added)[-_MOST_REPAIRED_ROWS:])
            parts.append((ends, self._with_every_channel(ends)))
        at = np.full((1, 1), f)
        return float(np.max([np.abs(made.rows(c) - e.at(at, dtype)).max() for c, e in parts]))

    def _between_closest(self, f: float) -> Array:
        return np.abs(self._closest.at(np.full((1, 1, 1), f)))[0]

    def _with_others(self, f: float) -> Array:
        sizes = np.abs(self._entries.at(np.full((1, 1), f), DOUBLE))
        sizes[np.arange(len(sizes)), self._channels] = 0
        return sizes

    def incoherence(self, f: float) -> float:
        """1 less the coherence of the closest pair."""
        return max(1 - float(self._between_closest(f).max()), 0.0)

    def is_negligible(self, f: float, tolerance: float) -> bool:
        if self._between_closest(f).max() > _NEGLIGIBLE * tolerance:
            return False
        sizes = self._with_others(f)
        is_small = sizes.max() <= _NEGLIGIBLE * tolerance
        return bool(is_small and sizes.sum(axis=1).max() <= min(_NEGLIGIBLE_SUM * tolerance, 0.01))

    def reach(self, f: float, tolerance: float) -> int:
        """The lag, in whole cells, from which on no coherence matters."""
        along, least = self._lattice.along, _NEGLIGIBLE * tolerance
        rows, columns = np.nonzero(self._with_others(f) > least)
        sampled = np.abs(along[self._channels[rows]] - along[columns]).max(initial=0)
        # In skew wind, two rows may be closest many cells apart.
        is_coherent = (self._between_closest(f) > least) & ~np.eye(self._lattice.rows, dtype=bool)
        aslant = np.abs(self._closest_lags[is_coherent]).max(initial=0)
        return int(np.ceil(sampled + aslant - 0.01)) + 1


def _closest_lags(source: RowCoherence) -> Array:
    """For every two rows, in steps. A row is closest to itself one step away."""
    lattice, coordinates = source.lattice, source.coherence.coordinates
    of_channels = coordinates[np.arange(source.coherence.size) % len(coordinates)]
    anchors = lattice.anchors[lattice.row_of]
    along = lattice.along - lattice.along[anchors]
    step = along @ (of_channels - of_channels[anchors]) / (along @ along)
    # Where each row would have its cell 0, along the step as the coherence measures it.
    origins = of_channels[lattice.anchors] @ step / (step @ step) - lattice.along[lattice.anchors]
    offsets = lattice.offsets[:, None] - lattice.offsets
    cells = np.rint(origins - origins[:, None] - offsets)
    last = lattice.cell_of.max()
    return cells.clip(-last, last) + offsets + np.eye(lattice.rows)
