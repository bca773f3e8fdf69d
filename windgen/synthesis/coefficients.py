"""Fourier coefficients c_jl = sqrt(2 df) sum over m of H_jm z_ml, with random phasors z.

That is for `single` (Shinozuka and Jan 1972); the other schemes keep several terms in each band.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from windgen._util.arrays import Array
from windgen.synthesis.chebyshev import is_nearly_cubic
from windgen.synthesis.factors.base import Factor
from windgen.synthesis.grid import Grid
from windgen.synthesis.phases import RandomStream
from windgen.synthesis.process import Channels
from windgen.synthesis.summation import PeriodSum, Summation, WindowSum

# Nearer to f = 0, a polynomial in log f is not smooth across one band.
_FIRST_SMOOTH_BAND = 8


@dataclass(frozen=True)
class Coefficients:
    """Works out coefficients shaped (row, band, term) for the members of one group."""

    grid: Grid
    members: tuple[Channels, ...]
    summations: tuple[Summation, ...]
    dtype: np.dtype

    def forms_matrices(self, factor: Factor) -> bool:
        return factor.forms_matrices or (self._needs_each_line and not self._fits_nodes(factor))

    def _fits_nodes(self, factor: Factor) -> bool:
        windows = all(isinstance(each, WindowSum) for each in self.summations)
        return self.grid.scheme == "deodatis" and factor.is_smooth and windows

    @property
    def _needs_each_line(self) -> bool:
        every_line_a_term = any(isinstance(each, PeriodSum) for each in self.summations)
        return every_line_a_term or self.grid.scheme == "deodatis"

    @property
    def is_unmixed(self) -> bool:
        """Whether each line stays a term of its own. Its phasor can then wait for `finisher`.

        Without it a coefficient is mostly real, and takes half the room.
        """
        return all(isinstance(each, PeriodSum) for each in self.summations)

    def finisher(self, member: Channels, stream: RandomStream) -> Callable[[Array], Array]:
        """Turns some rows of what `of` gave, with all the bands, into their coefficients."""
        if not self.is_unmixed:
            return lambda values: values
        phasors = stream.phasors(self.grid, member.indices, self.grid.bands, self.dtype).T.copy()
        return lambda values: values * phasors

    def of(self, bands: range, factor: Factor, stream: RandomStream) -> list[Array]:
        """One array for each member."""
        if self.is_unmixed:
            return self._line_by_line(
                bands, factor, [np.ones((1, 1), self.dtype)] * len(self.members)
            )
        phasors = [factor.phasors(stream, self.grid, m, bands, self.dtype) for m in self.members]
        if self._fits_nodes(factor):
            members = zip(self.members, self.summations, phasors, strict=True)
            return [self._at_nodes(bands, factor, *parts) for parts in members]
        if self._needs_each_line:
            return self._line_by_line(bands, factor, phasors)
        return self._by_products(bands, factor, phasors)

    def _by_products(self, bands: range, factor: Factor, phasors: list[Array]) -> list[Array]:
        """All members pass through the factor together, as the columns of one product."""
        f = self.grid.factor_frequencies(bands, self.members[0].indices)[:, 0]
        spread = [each.spread(z) for each, z in zip(self.summations, phasors, strict=True)]
        mixed = factor.apply(f, np.concatenate(spread, axis=2) if spread[1:] else spread[0])
        parts = np.split(mixed, np.cumsum([each.terms for each in self.summations[:-1]]), axis=2)
        for part, member in zip(parts, self.members, strict=True):
            part *= member.amplitudes(f, self.grid.spacing, self.dtype)[:, :, None]
        return parts

    def _at_nodes(
        self, bands: range, factor: Factor, member: Channels, summation: Summation, phasors: Array
    ) -> Array:
        """Where H is smooth across a band, it is taken at a few nodes and not at each line.

        That turns the n matrices of a `deodatis` band into a few products.
        """
        assert isinstance(summation, WindowSum)
        f = ((np.array(bands)[:, None] + summation.nodes) * self.grid.spacing).ravel()
        spread = summation.spread(phasors)
        amplitudes = member.amplitudes(f, self.grid.spacing, self.dtype)
        amplitudes = amplitudes.reshape(-1, *spread.shape[1:])
        result = factor.apply(f, spread.reshape(len(member), -1, 1)).reshape(spread.shape)
        result *= amplitudes
        rough = (np.array(bands) < _FIRST_SMOOTH_BAND) | ~is_nearly_cubic(amplitudes).all(axis=0)
        for index in np.flatnonzero(rough):
            one = slice(index, index + 1)
            lines = self.grid.factor_frequencies(bands[one], member.indices)
            matrices = factor.matrices(lines)
            result[:, one] = summation.gather(self._lines(member, lines, matrices, phasors[:, one]))
        return result

    def _line_by_line(self, bands: range, factor: Factor, phasors: list[Array]) -> list[Array]:
        results: list[Array] = []
        for member, summation, z in zip(self.members, self.summations, phasors, strict=True):
            f = self.grid.factor_frequencies(bands, member.indices)
            if not results or self.grid.scheme == "deodatis":
                matrices = factor.matrices(f)
            results.append(summation.gather(self._lines(member, f, matrices, z)))
        return results

    def _lines(self, member: Channels, f: Array, matrices: Array, phasors: Array) -> Array:
        """Each line's coefficient, shaped (row, band, channel)."""
        amplitudes = member.amplitudes(f.ravel(), self.grid.spacing, self.dtype)
        scaled = amplitudes.reshape(-1, *f.shape) * np.ascontiguousarray(phasors.T)
        return np.multiply(matrices, scaled, order="C")
