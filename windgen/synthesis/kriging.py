"""Kriging at every frequency, which makes a field pass through records (Vanmarcke et al. 1993).

With x an unconditioned field and r the records less x at their channels m, x + G_.m inv(G_mm) r
passes through the records, and elsewhere has the conditional mean and covariance.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen.synthesis.matrices import Entries
from windgen.synthesis.process import Channels, GroupCoherence

# For an invalid coherence, these are tried in turn until the explained variance is at most 1.
_RIDGES = (1e-10, 1e-3, 1e-2, 1e-1, 1.0)
_ENTRIES_AT_ONCE = 500_000


def kriging_bytes(coherence: GroupCoherence | None, records: int, steps: int) -> int:
    kept = records if coherence and not coherence.always_valid else 0
    return steps * records * (200 + 48 * kept)


class Kriging(ABC):
    """For sets of channels that share a coherence, and have records at the same rows."""

    def __init__(
        self,
        members: Sequence[Channels],
        coherence: GroupCoherence,
        measured: Indices,
        f_ups: Array,
        f: Array,
        residuals: Array,
    ) -> None:
        """Each record is used up to its `f_ups`. `residuals` is shaped (member, measured, f)."""
        self._members, self._coherence, self._measured = members, coherence, measured
        self._f = np.maximum(f, f[1] / 2)  # The mean is treated as the slowest gusts are.
        scales = self._roots(measured)
        self._is_used = (f[:, None] <= f_ups * (1 + 1e-9)) & scales.any(axis=2)
        is_used = self._is_used[:, :, None] & (scales != 0)
        self._prepare(
            np.divide(residuals.T, scales, np.zeros(scales.shape, complex), where=is_used)
        )

    @staticmethod
    def kind(coherence: GroupCoherence) -> type["Kriging"]:
        return _ValidKriging if coherence.always_valid else _GuardedKriging

    def at(self, rows: range) -> Array:
        """The coefficients of the correction, shaped (member, row, f)."""
        return (self._spread(np.array(rows)) * self._roots(np.array(rows))).T

    @abstractmethod
    def _prepare(self, residuals: Array) -> None:
        """They are shaped (f, measured, member), and divided by their root spectra."""

    @abstractmethod
    def _spread(self, rows: Indices) -> Array:
        """Shaped (f, row, member), and without the rows' root spectra."""

    def _roots(self, rows: Indices) -> Array:
        shape = len(rows), len(self._f)
        return np.array([np.broadcast_to(m.roots(self._f, rows), shape) for m in self._members]).T

    def _entries(self, rows: Indices) -> Entries:
        return Entries(self._coherence, rows[:, None], self._measured[None, :])

    def _among(self, entries: Entries, lines: slice) -> Array:
        """Shaped (f, measured, measured). An unused record is independent of the others."""
        is_used, diagonal = self._is_used[lines], np.arange(len(self._measured))
        among = entries.at(self._f[lines, None, None]) * (is_used[:, None] & is_used[:, :, None])
        among[:, diagonal, diagonal] = 1
        return among


class _ValidKriging(Kriging):
    """A valid coherence needs one solution at each frequency, and keeps no matrix."""

    def _runs(self, rows: int) -> Iterator[slice]:
        size = rows * len(self._measured)
        return map(as_slice, pieces_within(range(len(self._f)), _ENTRIES_AT_ONCE, size))

    def _prepare(self, residuals: Array) -> None:
        entries, count = self._entries(self._measured), len(self._measured)
        self._weights = residuals.view(float) if self._coherence.is_real else residuals
        for lines in self._runs(count):
            among = self._among(entries, lines) + _RIDGES[0] * np.eye(count)
            self._weights[lines] = np.linalg.solve(among, self._weights[lines])

    def _spread(self, rows: Indices) -> Array:
        entries, runs = self._entries(rows), self._runs(len(rows))
        parts = [entries.at(self._f[run, None, None]) @ self._weights[run] for run in runs]
        return np.concatenate(parts).view(complex)


class _GuardedKriging(Kriging):
    def _prepare(self, residuals: Array) -> None:
        among = self._among(self._entries(self._measured), slice(None))
        self._values, self._vectors = np.linalg.eigh(among)
        self._parts = self._vectors.conj().mT @ residuals

    def _spread(self, rows: Indices) -> Array:
        runs = pieces_within(range(len(rows)), _ENTRIES_AT_ONCE, self._is_used.size)
        return np.hstack([self._spread_to_few(rows[as_slice(run)]) for run in runs])

    def _spread_to_few(self, rows: Indices) -> Array:
        with_measured = self._entries(rows).at(self._f[:, None, None]) * self._is_used[:, None, :]
        along = with_measured @ self._vectors
        values = np.abs(self._values)[:, None, :]
        weights = along / (values + _RIDGES[0])
        for ridge in _RIDGES[1:]:
            too_much = np.vecdot(along, weights).real > 1 + 1e-6
            if not too_much.any():
                break
            weights = np.where(too_much[:, :, None], along / (values + ridge), weights)
        return weights @ self._parts
