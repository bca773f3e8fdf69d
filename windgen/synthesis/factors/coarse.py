"""The repair of a matrix too large to form, found on its coarsest points.

What makes a coherence invalid is mostly a few long, smooth modes. With C_cc v = lambda v on the
coarse channels c, the mode at every channel is C_.c v / lambda (Nystrom 1930). Adding
|lambda| times its square to C, for each negative lambda, is nearly the repair of the whole matrix.
"""

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.eigen import Eigensystem
from windgen.synthesis.factors.panel import Knot, cut_into_tiles
from windgen.synthesis.matrices import CoherenceMatrices, target_entries
from windgen.synthesis.process import GroupCoherence
from windgen.synthesis.repair import near_valid
from windgen.synthesis.subset import SubCoherence

_MOST_MODES = 64
_ENTRIES_AT_ONCE = 200_000


class CoarseChannels:
    def __init__(
        self, coherence: GroupCoherence, channels: Indices, diagnostics: Diagnostics
    ) -> None:
        self.channels = channels
        self._coherence = coherence
        self._matrices = CoherenceMatrices(SubCoherence(coherence, channels), diagnostics)

    def is_far_from_valid(self, f: float) -> bool:
        (lower,) = self._matrices.lower(np.array([f]))
        try:
            np.linalg.cholesky(lower)
        except np.linalg.LinAlgError:
            return near_valid(lower)[1].is_tight
        return False

    def knot(self, f: float, dtype: np.dtype) -> Knot:
        """The factor of the coarse channels alone, repaired as `fft` would."""
        (factor,) = self._matrices.factors(np.array([f]))
        return cut_into_tiles(factor, self._matrices.strips, 1e-9, dtype)

    def lift(self, f: float, dtype: np.dtype) -> Array:
        """P, shaped (channel, mode), so that C + P P* is nearly valid at all the channels."""
        (lower,) = self._matrices.lower(np.array([f]))
        system = Eigensystem(lower)
        incoherence = 1 - np.abs(np.tril(lower, -1)).max()
        count = min(int(np.searchsorted(system.values, -1e-9)), _MOST_MODES)
        values = system.values[:count]
        # The extension divides by lambda, so a mode that has only just turned negative fades in.
        modes = system.lowest_vectors(count) * np.sqrt(-values) / np.hypot(values, incoherence)
        size = self._coherence.size
        lift = np.empty((size, count), dtype)
        for run in pieces_within(range(size if count else 0), _ENTRIES_AT_ONCE, len(modes)):
            entries = target_entries(self._coherence, f, np.array(run), self.channels)
            lift[as_slice(run)] = entries @ modes
        return lift
