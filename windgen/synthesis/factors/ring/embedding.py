"""A lattice's rows, continued round a ring of M cells (after Dietrich and Newsam 1997).

With B_j the coherence between all rows at a lag of j cells, the ring's matrix is block circulant.
The FFT of B over j gives one small matrix for each wavenumber, and each is factorised alone.

Past the lags that must be exact, the distance flattens out towards the far side of the ring. Plain
padding would leave a kink there, which makes some of the matrices indefinite.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen.synthesis.lattice import Lattice, even_delays
from windgen.synthesis.matrices import DOUBLE, Entries, factor_type
from windgen.synthesis.process import Group, Shift
from windgen.synthesis.repair import lifted

# As in `matrices`, but these entries are sums over the ring, with more rounding.
_JITTER = 1e-10
_ENTRIES_AT_ONCE = 150_000


class RingShape(NamedTuple):
    cells: int
    exact: float
    """The longest lag, in cells, that has its true coherence."""


class RowCoherence:
    """The coherence between a lattice's rows, as a function of the lag along them.

    In skew wind the group's delays rise at another rate in each row, so its own matrix does not
    depend on the lag alone. The rings take even delays, and `residual_delays` make up the rest.
    """

    def __init__(self, group: Group, lattice: Lattice, frequencies: Array, near: float) -> None:
        """Coherences that differ by `near` or less at these frequencies count as equal."""
        assert group.coherence
        self.coherence = coherence = group.coherence
        self.lattice = lattice.with_copies(coherence.size // len(coherence.positions))
        self.residual_delays, self._slope = np.zeros(coherence.size), 0.0
        if not coherence.is_real:
            even, self._slope = even_delays(self.lattice, group.members[0].delays)
            residual = even - group.members[0].delays
            self.residual_delays = residual * (np.abs(residual) > 1e-12)
        self.is_even = not self.lattice.offsets.any() and self._is_even(frequencies, near)
        """Whether lags to the left and to the right are alike, and so wavenumbers k and -k."""

    def _is_even(self, frequencies: Array, near: float) -> bool:
        rows = np.arange(self.lattice.rows)
        some, lags = rows[:: 1 + len(rows) // 8], np.array([1.0, self.lattice.span])
        right, left = (self.entries(some, rows, sign * lags) for sign in (1, -1))
        f = frequencies[:, None, None, None]
        return bool(np.abs(right.at(f) - left.at(f)).max() <= near)

    def dtype(self, real: np.dtype) -> np.dtype:
        """That of the matrices for each wavenumber."""
        return factor_type(self.coherence, real) if self.is_even else np.result_type(real, 1j)

    def entries(self, rows: Indices, columns: Indices, lags: Array) -> Entries:
        """Shaped (row, column, lag). `lags` are in steps, and broadcast to that."""
        anchors, along = self.lattice.anchors, self.lattice.along
        first, second = anchors[rows, None, None], anchors[None, columns, None]
        apart = along[first] - along[second]
        shift = Shift(self.lattice.step, lags - apart if apart.any() else lags)
        taken = self.residual_delays[first] - self.residual_delays[second]
        if self._slope:
            taken = taken + self._slope * shift.counts
        return Entries(self.coherence, first, second, shift, taken)


class _RingStrip:
    """Some rows of the blocks B_j, up to the diagonal."""

    def __init__(self, source: RowCoherence, shape: RingShape, rows: Indices, run: range) -> None:
        self.rows = as_slice(run)
        own, others, half = rows[self.rows], rows[: run.stop], shape.cells / 2
        lags = np.arange(shape.cells // 2 + 1 if source.is_even else shape.cells, dtype=float)
        self._shape = len(own), len(others), len(lags)
        if (offsets := source.lattice.offsets).any():
            lags = lags + (offsets[own, None] - offsets[others])[:, :, None]
        lags = np.where(lags > half, lags - shape.cells, lags)
        beyond = np.maximum(np.abs(lags) - shape.exact, 0) / (half - shape.exact)
        flattened = lags - np.sign(lags) * (half - shape.exact) * beyond**2 / 2
        self._entries = source.entries(own, others, flattened)
        # The two ways round the ring must meet at one value, so each fades into their mean.
        self._mirrored = None if source.is_even else source.entries(own, others, -flattened)
        self._fade = beyond**2 / 2

    def at(self, f: float) -> Array:
        """Shaped (row, column, lag)."""
        values = self._entries.at(np.full((1, 1, 1), f))
        if self._mirrored:
            values = values + self._fade * (self._mirrored.at(np.full((1, 1, 1), f)) - values)
        return np.broadcast_to(values, self._shape)


class Ring:
    def __init__(self, source: RowCoherence, shape: RingShape, rows: Indices | None = None) -> None:
        """`rows` are those of the lattice that it holds; by default all."""
        self.source, self.cells = source, shape.cells
        self.wavenumbers = shape.cells // 2 + 1 if source.is_even else shape.cells
        rows = np.arange(source.lattice.rows) if rows is None else rows
        self.rows = len(rows)
        runs = pieces_within(range(self.rows), _ENTRIES_AT_ONCE, self.rows * self.wavenumbers)
        self._strips = [_RingStrip(source, shape, rows, run) for run in runs]

    def spectra(self, f: float) -> Array:
        """Shaped (wavenumber, row, row). What lies above the diagonals means nothing."""
        shape = self.wavenumbers, self.rows, self.rows
        matrices = np.zeros(shape, self.source.dtype(DOUBLE))
        for strip in self._strips:
            transformed = self._transform(strip.at(f))
            matrices[:, strip.rows, : strip.rows.stop] = transformed.transpose(2, 0, 1)
        np.einsum("kjj->kj", matrices)[:] += _JITTER
        return matrices

    def _transform(self, values: Array) -> Array:
        if not self.source.is_even:
            return np.fft.fft(values)
        if np.iscomplexobj(values):
            return self._transform(values.real) + 1j * self._transform(values.imag)
        return np.fft.irfft(values, self.cells, norm="forward")[..., : self.wavenumbers]

    def by_lag(self, spectra: Array) -> Array:
        """The inverse of the transform, along the first axis, for every lag round the ring."""
        if not self.source.is_even:
            return np.fft.ifft(spectra, axis=0)
        if np.iscomplexobj(spectra):
            return self.by_lag(spectra.real) + 1j * self.by_lag(spectra.imag)
        return np.fft.irfft(spectra, self.cells, axis=0)

    @property
    def shares(self) -> Array:
        """The share of each matrix in the variance. One may stand for both k and -k."""
        k = np.arange(self.wavenumbers)
        return np.where(self.source.is_even & (2 * k % self.cells > 0), 2, 1) / self.cells

    def factorise(self, f: float, factors: Array) -> float:
        """Fills in the lower factors. Returns a bound on what any repair adds to a coherence."""
        matrices = self.spectra(f)
        runs = pieces_within(range(self.wavenumbers), _ENTRIES_AT_ONCE, self.rows**2)
        failed = [k for run in runs for k in _indefinite(matrices, factors, run)]
        if not failed:
            return 0.0
        shares = self.shares[failed]
        valid = lifted(matrices[failed], shares, self._incoherence(matrices), _JITTER)
        factors[failed] = np.linalg.cholesky(valid)
        return float((shares @ np.einsum("kjj->kj", valid - matrices[failed]).real).max())

    def _incoherence(self, matrices: Array) -> float:
        """1 less the coherence of the closest pair: in one row, or in neighbouring cells."""
        turns = np.exp(2j * np.pi * np.arange(self.wavenumbers) / self.cells)
        along = (self.shares * turns.real) @ np.einsum("kjj->kj", matrices)
        across = np.tril(np.tensordot(self.shares, matrices, 1), -1)
        return max(1 - float(max(np.abs(along).max(), np.abs(across).max())), 0.0)


def _indefinite(matrices: Array, factors: Array, run: range) -> Iterator[int]:
    """Factorises those that it can. NumPy only tells whether any in a stack fails."""
    try:
        factors[as_slice(run)] = np.linalg.cholesky(matrices[as_slice(run)])
    except np.linalg.LinAlgError:
        if len(run) == 1:
            yield run.start
        else:
            yield from _indefinite(matrices, factors, run[: len(run) // 2])
            yield from _indefinite(matrices, factors, run[len(run) // 2 :])
