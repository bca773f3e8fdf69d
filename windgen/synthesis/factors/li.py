"""Interpolation as Li et al. (2011) do it, for comparison: the moduli of H on evenly spaced knots.

H holds the spectra too, which are far from polynomial near f = 0, so the error can be large.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from windgen._util.arrays import Array
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.factors.base import Factor, FactorSource, Footprint
from windgen.synthesis.matrices import CoherenceMatrices, factor_type, factorisation_bytes
from windgen.synthesis.phases import turns_to_phasors
from windgen.synthesis.process import Group, Setup
from windgen.synthesis.resources import Workers

_PROBES_IN_FIRST_GAP = 8


def _spline_pieces(values: Array) -> Array:
    from scipy.interpolate import CubicSpline

    return CubicSpline(np.arange(len(values)), values, bc_type="clamped").c


def _lagrange_pieces(degree: int, values: Array) -> Array:
    pieces = []
    for gap in range(len(values) - 1):
        first = min(max(gap - (degree - 1) // 2, 0), len(values) - 1 - degree)
        nodes = np.arange(first, first + degree + 1)
        pieces.append(np.tensordot(np.linalg.inv(np.vander(nodes - gap)), values[nodes], 1))
    return np.stack(pieces, axis=1)


# Each gives polynomial coefficients shaped (power, gap, row, column), highest power first.
PIECES: dict[str, Callable[[Array], Array]] = {
    "spline": _spline_pieces,
    "quadratic": partial(_lagrange_pieces, 2),
    "cubic": partial(_lagrange_pieces, 3),
}


class EvenKnots(Factor, FactorSource):
    def __init__(self, group: Group, setup: Setup, diagnostics: Diagnostics) -> None:
        super().__init__(group, setup, diagnostics)
        self._member, coherence, knots = group.members[0], self._coherence, setup.knots
        self._f = np.linspace(0, setup.grid.f_up, knots)
        self._pieces = self._lags = np.empty(0)
        knot_bytes = knots * 8 * coherence.size**2
        self.footprint = Footprint(12 * knot_bytes, factorisation_bytes(coherence), 4 * knot_bytes)

    def work_out(self, workers: Workers) -> Iterator[tuple[range, Factor]]:
        self._fit(workers)
        yield self._grid.bands, self

    def release(self) -> None:
        if not self.keep:
            self._pieces = np.empty(0)

    def _fit(self, workers: Workers) -> None:
        matrices = CoherenceMatrices(self._coherence, self._diagnostics)
        moduli = np.array(list(workers.map(partial(self._moduli, matrices), self._f[:, None])))
        self._pieces = PIECES[self._setup.interpolation](moduli).astype(self._dtype)
        channels = np.arange(self._coherence.size)
        self._lags = self._coherence.lags(channels[:, None], channels)[:, None, :]
        lowest = self._grid.factor_frequencies(self._grid.bands[:1], self._member.indices).min()
        in_first_gap = np.geomspace(lowest, self._f[1], _PROBES_IN_FIRST_GAP)
        probes = [*in_first_gap, *(self._f[1:] - self._f[1] / 2)]
        errors = workers.map(partial(self._error, matrices), [f for f in probes if f >= lowest])
        self._diagnostics.record_interpolation(self._f.tolist(), max(errors))

    def _roots(self, f: Array) -> Array:
        return np.sqrt(self._member.spectra(f.ravel(), slice(None))).reshape(-1, *f.shape)

    def _moduli(self, matrices: CoherenceMatrices, f: Array) -> Array:
        return self._roots(f) * matrices.factors(f, with_lags=False)[0]

    def _error(self, matrices: CoherenceMatrices, f: float) -> float:
        """The largest error in a cross-spectrum over sqrt(S_j S_k), so spectra count too."""
        factor = self.matrices(np.array([[f]]))[:, 0]
        difference = factor @ factor.conj().T - matrices.lower(np.array([f]))[0]
        return float(np.abs(np.tril(difference)).max())

    def matrices(self, f: Array) -> Array:
        place = f / self._f[1]
        gap = np.minimum(place.astype(int), len(self._f) - 2)
        within = (place - gap).astype(self._dtype)
        size = self._coherence.size
        moduli = np.zeros((size, len(f), size), self._dtype)
        for each in np.unique(gap):
            piece = np.zeros_like(moduli)
            for coefficients in self._pieces[:, each]:
                piece *= within
                piece += coefficients[:, None, :]
            np.copyto(moduli, piece, where=gap == each)
        # The caller multiplies by the exact root spectra, which this variant does not use.
        roots = self._roots(f).astype(self._dtype)
        moduli /= np.where(roots > 0, roots, np.inf)
        if self._coherence.is_real:
            return moduli
        phasors = turns_to_phasors(-f * self._lags, self._dtype)
        return (moduli * phasors).astype(factor_type(self._coherence, self._dtype), copy=False)
