"""x = FFT over k of L_k(f) z_k, with each wavenumber's factor interpolated between knots."""

from collections.abc import Callable

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces, pieces_within
from windgen.synthesis.accuracy import Covariance
from windgen.synthesis.factors.base import Factor
from windgen.synthesis.factors.ring.embedding import Ring
from windgen.synthesis.phases import turns_to_phasors
from windgen.synthesis.process import Channels

_TILE_ROWS = 32
_CACHED_BYTES = 10**6
# Each member's rings draw on random channels of their own, beyond those of any point.
_CHANNELS_APART = 2**32


class RingFactor(Factor):
    """Rows are rescaled to unit length after interpolation, which keeps the spectra exact."""

    forms_matrices = False

    def __init__(
        self, ring: Ring, knots: Array, weights: Callable[[Array], Array], firsts: Indices
    ) -> None:
        """`knots` are shaped (wavenumber, row, knot, column), and `weights` gives (knot, f).

        `firsts` has each row's first column that matters.
        """
        self._ring, self._knots, self._weights_at = ring, knots, weights
        self._lattice = lattice = ring.source.lattice
        self._kept = lattice.cell_of * ring.rows + lattice.row_of
        self._tiles = [
            (as_slice(rows), slice(int(firsts[as_slice(rows)].min()), rows.stop))
            for rows in pieces(range(ring.rows), _TILE_ROWS)
        ]
        products = np.empty((*knots.shape[:3], knots.shape[2]), knots.dtype)
        for rows, columns in self._tiles:
            tile = knots[:, rows, :, columns]
            # A copy, since BLAS's routine for a matrix times its own transpose is slow on these.
            products[:, rows] = tile @ np.conjugate(tile).mT
        self._row_products = np.tensordot(ring.shares, products.real, 1).reshape(ring.rows, -1)

    def inputs(self, member: Channels) -> Indices:
        first = (int(member.indices[0]) + 1) * _CHANNELS_APART
        return first + np.arange(self._ring.cells * self._ring.rows)

    def matrices(self, f: Array) -> Array:
        raise TypeError("a ring's factor has no matrices")

    def _weights(self, f: Array) -> tuple[Array, Array]:
        """The knots' weights, shaped (knot, f); and the rows' scales, shaped (row, f)."""
        weights, real = self._weights_at(f), self._knots.real.dtype
        pairs = (weights[:, None] * weights).reshape(-1, len(f))
        return weights.astype(real), ((self._row_products @ pairs) ** -0.5).astype(real)

    def _turns(self, f: Array, channels: Indices | slice = slice(None)) -> Array:
        delays = self._ring.source.residual_delays[channels, None]
        return turns_to_phasors(-delays * f, self._knots.real.dtype)

    def apply(self, f: Array, vectors: Array) -> Array:
        ring, knots = self._ring, self._knots
        weights, scales = self._weights(f)
        cells = np.ascontiguousarray(vectors).reshape(ring.cells, ring.rows, -1)
        # As real numbers, the lines are twice as many columns.
        weights, scales = (each.repeat(2 * vectors.shape[2], axis=1) for each in (weights, scales))
        scales *= ring.cells**0.5
        self._mix(knots, weights, scales, cells[: ring.wavenumbers])
        mirrored = ring.cells - ring.wavenumbers
        self._mix(knots[1 : mirrored + 1], weights, scales, cells[: ring.wavenumbers - 1 : -1])
        np.fft.ifft(cells, axis=0, out=cells)
        result = cells.reshape(-1, *vectors.shape[1:]).take(self._kept, axis=0)
        if ring.source.residual_delays.any():
            result *= self._turns(f)[:, :, None]
        return result

    def _mix(self, knots: Array, weights: Array, scales: Array, vectors: Array) -> None:
        """Multiplies the vectors, shaped (wavenumber, row, line), in place."""
        if not len(vectors):
            return
        real, tile_bytes = weights.dtype, len(weights) * vectors[0, :_TILE_ROWS].nbytes
        for run in map(as_slice, pieces_within(range(len(vectors)), _CACHED_BYTES, tile_bytes)):
            own = vectors[run]
            # From the last tile up, so that none overwrites what another still needs.
            for rows, columns in reversed(self._tiles):
                stacked = knots[run, rows].reshape(len(own), -1, knots.shape[3])[:, :, columns]
                products = (stacked @ own[:, columns].view(knots.dtype)).view(real)
                by_knot = products.reshape(len(own), -1, *weights.shape)
                mixed = np.einsum("krnc,nc->krc", by_knot, weights)
                np.multiply(mixed, scales[rows], out=own[:, rows].view(real))

    def covariance(self, f: float) -> Covariance:
        ring, lattice, at = self._ring, self._lattice, np.array([f])
        weights, scales = (each[:, 0] for each in self._weights(at))
        factors = weights.astype(self._knots.dtype) @ self._knots
        turns = self._turns(at)[:, 0] if ring.source.residual_delays.any() else None

        def rows_of(channels: Indices) -> Array:
            rows, which = np.unique(lattice.row_of[channels], return_inverse=True)
            spectra = (factors[:, rows] * scales[rows, None]).conj() @ factors.mT * scales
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
