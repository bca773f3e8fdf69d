"""Kriging at every frequency, which makes a field pass through records (Vanmarcke et al. 1993).

With x an unconditioned field and r the records less x at their channels m, x + G_.m inv(G_mm) r
passes through the records, and elsewhere has the conditional mean and covariance.
"""

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice
from windgen.synthesis.matrices import Entries
from windgen.synthesis.process import Channels, GroupCoherence

# For an invalid coherence, these are tried in turn until the explained variance is at most 1.
_RIDGES = (1e-10, 1e-3, 1e-2, 1e-1, 1.0)


class Kriging:
    def __init__(
        self, member: Channels, coherence: GroupCoherence, measured: Indices, f_ups: Array, f: Array
    ) -> None:
        """`measured` are rows of `member`. Each is used only up to its frequency in `f_ups`."""
        self._member = member
        self._coherence = coherence
        self._measured = measured
        self._f = np.maximum(f, f[1] / 2)  # The mean is treated as the slowest gusts are.
        scales = np.vstack([member.roots(self._f, slice(row, row + 1)) for row in measured]).T
        self._is_used = (f[:, None] <= f_ups * (1 + 1e-9)) & (scales != 0)
        self._inverse_scales = np.divide(1, scales, np.zeros_like(scales), where=self._is_used)
        among = self._with_measured(measured) * self._is_used[:, :, None]
        among[:, range(len(measured)), range(len(measured))] = 1
        self._values, self._vectors = np.linalg.eigh(among)

    def _with_measured(self, rows: Indices) -> Array:
        """Shaped (f, row, measured)."""
        entries = Entries(self._coherence, rows[:, None], self._measured[None, :])
        return entries.at(self._f[:, None, None]) * self._is_used[:, None, :]

    def spread(self, residuals: Array, rows: range) -> Array:
        """The correction at `rows`, from the residuals' coefficients, shaped (measured, f)."""
        along = self._with_measured(np.array(rows)) @ self._vectors
        values = np.abs(self._values)[:, None, :]
        weights = along / (values + _RIDGES[0])
        for ridge in _RIDGES[1:]:
            too_much = np.vecdot(along, weights).real > 1 + 1e-6
            if not too_much.any():
                break
            weights = np.where(too_much[:, :, None], along / (values + ridge), weights)
        parts = self._vectors.conj().mT @ (residuals.T * self._inverse_scales)[:, :, None]
        return (weights @ parts)[:, :, 0].T * self._member.roots(self._f, as_slice(rows))
