"""x = FFT over k of L_k(f) z_k, with each wavenumber's factor interpolated between knots."""

from bisect import bisect_left
from collections.abc import Callable
from itertools import chain

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, overlap
from windgen.synthesis.accuracy import Covariance
from windgen.synthesis.factors.base import Factor
from windgen.synthesis.factors.ring.embedding import Ring
from windgen.synthesis.factors.ring.tiles import RingTile
from windgen.synthesis.phases import turns_to_phasors
from windgen.synthesis.process import Channels

# Each member's rings draw on random channels of their own, beyond those of any point.
_CHANNELS_APART = 2**32


class RingFactor(Factor):
    """Rows are rescaled to unit length after interpolation, which keeps the spectra exact."""

    forms_matrices = False

    def __init__(
        self, ring: Ring, tiles: list[list[RingTile]], weights: Callable[[Array], Array]
    ) -> None:
        """`weights` gives those of the knots, shaped (knot, f)."""
        self._ring, self._tiles, self._weights_at = ring, tiles, weights
        self._lattice = lattice = ring.source.lattice
        self._kept = lattice.cell_of * ring.rows + lattice.row_of
        self._dtype, knots = tiles[0][0].values.dtype, tiles[0][0].values.shape[2]
        self._real = tiles[0][0].values.real.dtype
        products, shares = np.zeros((ring.rows, knots, knots)), ring.shares
        for wavenumbers, rows, _, values in chain.from_iterable(tiles):
            weighted = values.conj() * shares[wavenumbers, None, None, None].astype(self._real)
            products[rows] += (values @ weighted.mT).real.sum(axis=0)
        self._row_products = products.reshape(ring.rows, -1)

    def inputs(self, member: Channels) -> Indices:
        first = (int(member.indices[0]) + 1) * _CHANNELS_APART
        return first + np.arange(self._ring.cells * self._ring.rows)

    def matrices(self, f: Array) -> Array:
        raise TypeError("a ring's factor has no matrices")

    def _weights(self, f: Array) -> tuple[Array, Array]:
        """The knots' weights, shaped (knot, f); and the rows' scales, shaped (row, f)."""
        weights, real = self._weights_at(f), self._real
        pairs = (weights[:, None] * weights).reshape(-1, len(f))
        return weights.astype(real), ((self._row_products @ pairs) ** -0.5).astype(real)

    def _turns(self, f: Array) -> Array:
        delays = self._ring.source.residual_delays[:, None]
        return turns_to_phasors(-delays * f, self._real)

    def apply(self, f: Array, vectors: Array) -> Array:
        ring = self._ring
        cells = np.ascontiguousarray(vectors).reshape(ring.cells, ring.rows, -1)
        # As real numbers, the lines are twice as many columns.
        weights, scales = (each.repeat(2 * vectors.shape[2], axis=1) for each in self._weights(f))
        scales *= ring.cells**0.5
        for tiles in self._tiles:
            own = tiles[0].wavenumbers
            _mix(tiles, slice(None), weights, scales, cells[as_slice(own)])
            if twins := overlap(own, range(1, ring.cells - ring.wavenumbers + 1)):
                used = slice(twins.start - own.start, twins.stop - own.start)
                _mix(tiles, used, weights, scales, cells[-twins.start : -twins.stop : -1])
        np.fft.ifft(cells, axis=0, out=cells)
        result = cells.reshape(-1, *vectors.shape[1:]).take(self._kept, axis=0)
        if ring.source.residual_delays.any():
            result *= self._turns(f)[:, :, None]
        return result

    def covariance(self, f: float) -> Covariance:
        ring, lattice, at = self._ring, self._lattice, np.array([f])
        weights, scales = (each[:, 0] for each in self._weights(at))
        factors = [
            tile._replace(values=np.einsum("krnc,n->krc", tile.values, weights.astype(self._dtype)))
            for tile in chain.from_iterable(self._tiles)
        ]
        turns = self._turns(at)[:, 0] if ring.source.residual_delays.any() else None

        def rows_of(channels: Indices) -> Array:
            rows, which = np.unique(lattice.row_of[channels], return_inverse=True)
            spectra = _with_rows(factors, rows, ring) * (scales[rows, None] * scales)
            blocks = ring.by_lag(spectra).transpose(1, 0, 2).reshape(len(rows), -1).conj()
            starts = (lattice.cell_of.max() - lattice.cell_of[channels]) * ring.rows
            values = np.array(
                [
                    blocks[row, start:].take(self._kept)
                    for row, start in zip(which, starts, strict=True)
                ]
            )
            return values if turns is None else values * turns[channels, None] * turns.conj()

        return Covariance(rows_of, lambda channels: np.ones(len(channels)))


def _mix(tiles: list[RingTile], used: slice, weights: Array, scales: Array, vectors: Array) -> None:
    """Multiplies the vectors, shaped (wavenumber, row, line), in place."""
    # From the last tile up, so that none overwrites what another still needs.
    for _, rows, columns, values in reversed(tiles):
        stacked = values[used].reshape(len(vectors), -1, values.shape[3])
        products = (stacked @ vectors[:, columns].view(values.dtype)).view(weights.dtype)
        by_knot = products.reshape(len(vectors), -1, *weights.shape)
        mixed = np.einsum("krnc,nc->krc", by_knot, weights)
        np.multiply(mixed, scales[rows], out=vectors[:, rows].view(weights.dtype))


def _with_rows(factors: list[RingTile], rows: Indices, ring: Ring) -> Array:
    """These ascending columns of each L L*, shaped (wavenumber, column, row)."""
    chosen, spectra = np.zeros((2, ring.wavenumbers, len(rows), ring.rows), factors[0].values.dtype)
    listed = rows.tolist()
    for wavenumbers, own, columns, values in factors:
        among = slice(bisect_left(listed, own.start), bisect_left(listed, own.stop))
        if among.stop > among.start:
            chosen[as_slice(wavenumbers), among, columns] = values[
                :, rows[among] - own.start
            ].conj()
    for wavenumbers, own, columns, values in factors:
        run = as_slice(wavenumbers)
        np.matmul(chosen[run, :, columns], values.mT, out=spectra[run, :, own])
    return spectra


class Identity(Factor):
    """For lines at which no two channels have a coherence that matters."""

    forms_matrices = False

    def __init__(self, size: int) -> None:
        self._size = size

    def matrices(self, f: Array) -> Array:
        raise TypeError("the identity needs no matrices")

    def apply(self, f: Array, vectors: Array) -> Array:
        return vectors

    def covariance(self, f: float) -> Covariance:
        return Covariance.of_variances(np.ones(self._size))
