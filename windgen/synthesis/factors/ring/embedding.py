"""A lattice's rows, continued round a ring of M cells (a circulant embedding).

With B_j the coherence between all rows at a lag of j cells, the ring's matrix is block circulant.
The FFT of B over j gives one small matrix for each wavenumber, and each is factorised alone.

Past the lags that must be exact, the distance flattens out towards the far side of the ring. Plain
padding would leave a kink there, which makes some of the matrices indefinite.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen.synthesis.lattice import Lattice, even_delays
from windgen.synthesis.matrices import DOUBLE, SINGLE, SMALLEST_PIVOT, Entries, factor_type
from windgen.synthesis.process import Group, Shift
from windgen.synthesis.repair import lifted, lowering

# As in `matrices`, but these entries are sums over the ring, with more rounding.
_JITTER = 1e-10
_TINY = 1e-8
_ENTRIES_AT_ONCE = 150_000
# Up to so many bytes of terms, a matrix product is quicker than an FFT.
_PRODUCT_BYTES = 1200


class RingShape(NamedTuple):
    cells: int
    exact: float
    """The longest lag, in cells, that has its true coherence."""

    def wavenumbers(self, is_even: bool) -> int:
        """Those that need a matrix of their own."""
        return self.cells // 2 + 1 if is_even else self.cells


class RowCoherence:
    """The coherence between a lattice's rows, as a function of the lag along them.

    In skew wind the group's delays rise at another rate in each row, so its own matrix does not
    depend on the lag alone. The rings take even delays, and `residual_delays` make up the rest.
    """

    def __init__(self, group: Group, lattice: Lattice, frequencies: Array, near: float) -> None:
        """Coherences that differ by `near` or less at these frequencies count as equal."""
        assert group.coherence
        self.coherence = coherence = group.coherence
        self.frequencies = frequencies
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
        some, lags = rows[:: 1 + len(rows) // 8], np.array([1.0, self.lattice.span])[:, None, None]
        right, left = (self.entries(some, rows, sign * lags) for sign in (1, -1))
        f = frequencies[:, None, None, None]
        return bool(np.abs(right.at(f) - left.at(f)).max() <= near)

    def dtype(self, real: np.dtype) -> np.dtype:
        """That of the matrices for each wavenumber."""
        return factor_type(self.coherence, real) if self.is_even else np.result_type(real, 1j)

    def entries(self, rows: Indices, columns: Indices, lags: Array) -> Entries:
        """Shaped (lag, row, column). `lags` are in steps, and broadcast to that."""
        anchors, along = self.lattice.anchors, self.lattice.along
        first, second = anchors[None, rows, None], anchors[None, None, columns]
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
        lags = np.arange(shape.wavenumbers(source.is_even), dtype=float)
        self._shape, lags = (len(lags), len(own), len(others)), lags[:, None, None]
        if (offsets := source.lattice.offsets).any():
            lags = lags + (offsets[own, None] - offsets[others])
        lags = np.where(lags > half, lags - shape.cells, lags)
        beyond = np.maximum(np.abs(lags) - shape.exact, 0) / (half - shape.exact)
        flattened = lags - np.sign(lags) * (half - shape.exact) * beyond**2 / 2
        self._entries = source.entries(own, others, flattened)
        # The two ways round the ring must meet at one value, so each fades into their mean.
        self._mirrored = None if source.is_even else source.entries(own, others, -flattened)
        self._fade = beyond**2 / 2

    def at(self, f: float, dtype: np.dtype) -> Array:
        """Shaped (lag, row, column)."""
        values = self._entries.at(np.full((1, 1, 1), f), dtype)
        if self._mirrored:
            mirrored = self._mirrored.at(np.full((1, 1, 1), f), dtype)
            values = values + self._fade.astype(dtype) * (mirrored - values)
        return np.broadcast_to(values, self._shape)


class Ring:
    def __init__(self, source: RowCoherence, shape: RingShape, rows: Indices | None = None) -> None:
        """`rows` are those of the lattice that it holds; by default all."""
        self.source, self.cells = source, shape.cells
        self.wavenumbers = shape.wavenumbers(source.is_even)
        rows = np.arange(source.lattice.rows) if rows is None else rows
        self.rows = len(rows)
        runs = pieces_within(range(self.rows), _ENTRIES_AT_ONCE, self.rows * self.wavenumbers)
        self._strips = [_RingStrip(source, shape, rows, run) for run in runs]

    def _spectra(self, f: float, wavenumbers: Indices, matrices: Array) -> Array:
        """Fills in the lower triangles of matrices shaped (wavenumber, row, row)."""
        for strip in self._strips:
            blocks = strip.at(f, matrices.real.dtype).astype(matrices.dtype, copy=False)
            if self.source.is_even:
                spectra = self._cosine_sums(blocks, wavenumbers)
            else:
                spectra = np.fft.fft(blocks, axis=0, norm="ortho")[wavenumbers] * self.cells**0.5
            matrices[:, strip.rows, : strip.rows.stop] = spectra
        np.einsum("kjj->kj", matrices)[:] += _JITTER
        return matrices

    def _cosine_sums(self, values: Array, terms: Indices) -> Array:
        """Some terms of the FFT along the first axis, from one half of an even sequence."""
        real = np.ascontiguousarray(values).reshape(len(values), -1).view(values.real.dtype)
        if len(terms) * real.itemsize <= _PRODUCT_BYTES:
            sums = _cosines(self.cells, real.dtype)[terms] @ real
        else:
            sums = np.fft.irfft(real, self.cells, axis=0)[terms] * self.cells
        return sums.view(values.dtype).reshape(len(terms), *values.shape[1:])

    def by_lag(self, spectra: Array) -> Array:
        """The blocks B_j of these spectra, for j from minus the last cell to the last cell."""
        last = int(self.source.lattice.cell_of.max())
        lags = np.arange(-last, last + 1)
        if self.source.is_even:
            lags = np.minimum(np.abs(lags), self.cells - np.abs(lags))
            return (self._cosine_sums(spectra, np.arange(lags.max() + 1)) / self.cells)[lags]
        return np.fft.ifft(spectra, axis=0)[lags]

    @property
    def shares(self) -> Array:
        """The share of each matrix in the variance. One may stand for both k and -k."""
        return (_twins(self.cells) if self.source.is_even else np.ones(self.cells)) / self.cells

    def factorise(
        self, f: float, wavenumbers: Indices, factors: Array, incoherence: float
    ) -> Array:
        """Fills in the lower factors. Returns the variance that any repair adds to each row.

        The largest of those bounds what it adds to a coherence. `incoherence` is 1 less the
        coherence of the closest pair.
        """
        runs = pieces_within(range(len(wavenumbers)), _ENTRIES_AT_ONCE, self.rows**2)
        if factors.real.dtype == SINGLE and incoherence > 4 * SMALLEST_PIVOT**2:
            self._spectra(f, wavenumbers, factors)
            is_valid = not any(True for run in runs for _ in _indefinite(factors, factors, run))
            if is_valid and np.einsum("kjj->kj", factors).real.min() > SMALLEST_PIVOT:
                return np.zeros(self.rows)
        matrices = self._spectra(f, wavenumbers, np.zeros(factors.shape, self.source.dtype(DOUBLE)))
        shares = np.add.reduceat(self.shares, wavenumbers)

        def added_variances() -> Array:
            failed = [k for run in runs for k in _indefinite(matrices, factors, run)]
            if not failed:
                return np.zeros(self.rows)
            valid = lifted(matrices[failed], shares[failed], incoherence, _JITTER)
            factors[failed] = np.linalg.cholesky(valid)
            return shares[failed] @ np.einsum("kjj->kj", valid - matrices[failed]).real

        added = added_variances()
        if shift := lowering(added.mean(), incoherence):
            np.einsum("kjj->kj", matrices)[:] -= shift
            added = added_variances()
        return added


def _twins(cells: int) -> Array:
    """How often each of the first half's cells stands in an even sequence round the ring."""
    return np.where(2 * np.arange(cells // 2 + 1) % cells > 0, 2, 1)


@lru_cache(4)
def _cosines(cells: int, dtype: np.dtype) -> Array:
    half = np.arange(cells // 2 + 1)
    return (np.cos(np.outer(half, half) % cells * (2 * np.pi / cells)) * _twins(cells)).astype(
        dtype
    )


def _indefinite(matrices: Array, factors: Array, run: range) -> Iterator[int]:
    """Factorises those that it can. NumPy only tells whether any in a stack fails."""
    try:
        lower = np.linalg.cholesky(matrices[as_slice(run)])
    except np.linalg.LinAlgError:
        if len(run) == 1:
            yield run.start
        else:
            yield from _indefinite(matrices, factors, run[: len(run) // 2])
            yield from _indefinite(matrices, factors, run[len(run) // 2 :])
    else:
        # Rounds away what would be denormal in products, and so very slow.
        real = lower.view(lower.real.dtype)
        real += _TINY
        real -= _TINY
        factors[as_slice(run)] = lower
