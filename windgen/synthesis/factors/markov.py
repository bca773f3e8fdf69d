"""The closed-form factor of exponential coherence along a line (Cao et al. 2000).

It is Markov: x_j = r_j x_(j-1) + sqrt(1 - r_j^2) z_j, with r_j = exp(-rate(f) gap_j).
"""

from collections.abc import Iterator

import numpy as np

from windgen._util.arrays import Array
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.factors.base import Factor, FactorSource
from windgen.synthesis.process import Group, Setup
from windgen.synthesis.resources import Workers

# exp(-40) is lost in any sum, and smaller numbers soon become denormal, which is slow.
_LARGEST_DECAY = 40.0


class MarkovFactor(Factor, FactorSource):
    forms_matrices = False

    def __init__(self, group: Group, setup: Setup, diagnostics: Diagnostics) -> None:
        super().__init__(group, setup, diagnostics)
        assert self._coherence.chain
        self._chain = self._coherence.chain
        self._gaps = np.diff(self._chain.positions, prepend=-np.inf)

    @property
    def needs_audit(self) -> bool:
        return False

    def work_out(self, workers: Workers) -> Iterator[tuple[range, Factor]]:
        yield self._grid.bands, self

    def _innovations(self, decays: Array) -> Array:
        return np.sqrt(-np.expm1(-2 * decays)).astype(self._dtype)

    def matrices(self, f: Array) -> Array:
        rate = self._chain.rate(f)
        distances = np.subtract.outer(self._chain.positions, self._chain.positions)[:, None, :]
        matrices = (-np.abs(distances)).astype(self._dtype) * rate.astype(self._dtype)
        np.exp(np.maximum(matrices, -_LARGEST_DECAY, out=matrices), out=matrices)
        matrices *= self._innovations(rate * self._gaps)
        matrices *= (distances >= 0).astype(self._dtype)
        return matrices

    def apply(self, f: Array, vectors: Array) -> Array:
        decays = self._gaps[:, None, None] * self._chain.rate(f)[:, None]
        carried = np.exp(-np.minimum(decays, _LARGEST_DECAY)).astype(self._dtype)
        vectors *= self._innovations(decays)
        for row in range(1, len(vectors)):
            vectors[row] += carried[row] * vectors[row - 1]
        return vectors
