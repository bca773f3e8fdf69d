"""Random phasors z = exp(i phi), which depend only on seed, realisation, channel and band."""

from dataclasses import dataclass

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.synthesis.grid import Grid

# A page of the stream holds this many draws of channel 0, then of channel 1, and so on. So any
# block of channels and bands is a few long reads, and more channels or bands change no others.
_PAGE_DRAWS = 128
# Pages start this far apart: the step of NumPy's own `jumped`.
_PAGE_STRIDE = 0x9E3779B97F4A7C15F39CC0605CEDC835
_STREAM_LENGTH = 2**128


@dataclass(frozen=True)
class RandomStream:
    """PCG64's raw output, which NumPy keeps the same from release to release."""

    seed: int
    realization: int = 0
    case: int = 0
    source: int = 0
    """Tells apart processes that must be independent within one realisation."""
    is_gaussian: bool = False
    """Whether each line has a Rayleigh amplitude as well as a phase."""

    def raw(self, channels: Indices, draws: range) -> Array:
        """The given draws of ascending channels as 64-bit integers, shaped (channel, draw)."""
        key = (self.source, self.case, self.realization)
        bits = np.random.PCG64(np.random.SeedSequence(self.seed, spawn_key=key))
        raw = np.empty((len(channels), len(draws)), np.uint64)
        first, count = int(channels[0]), int(channels[-1] - channels[0]) + 1
        rows = slice(None) if count == len(channels) else channels - first
        position = 0
        for page in range(draws.start // _PAGE_DRAWS, (draws.stop - 1) // _PAGE_DRAWS + 1):
            start = page * _PAGE_STRIDE + first * _PAGE_DRAWS
            bits.advance((start - position) % _STREAM_LENGTH)
            values = bits.random_raw((count, _PAGE_DRAWS))
            position = start + values.size
            shift = page * _PAGE_DRAWS - draws.start
            wanted = values[rows, max(-shift, 0) : len(draws) - shift]
            raw[:, max(shift, 0) : shift + _PAGE_DRAWS] = wanted
        return raw

    def normals(self, channels: Indices, draws: range) -> Array:
        """Standard normal numbers, each from the two halves of one draw (Box and Muller)."""
        raw = self.raw(channels, draws)
        radii = np.sqrt(-2 * np.log(((raw >> 32) + 0.5) / 2**32))
        return radii * np.cos((raw & 0xFFFFFFFF) * (2 * np.pi / 2**32))

    def phasors(self, grid: Grid, channels: Indices, bands: range, dtype: np.dtype) -> Array:
        """Of mean square 1, shaped (channel, band); zero on lines that are left out."""
        raw = self.raw(channels, bands)
        angles = raw.view(np.int64).astype(dtype)
        angles *= np.pi / 2**63
        phasors = _phasors(angles)
        if self.is_gaussian:
            # The low half of a draw turns the phase by under 2e-9 rad, so it is free for this.
            phasors *= np.sqrt(-np.log(((raw & 0xFFFFFFFF) + 0.5) / 2**32)).astype(dtype)
        if bands.start == grid.bands.start:
            phasors[:, :1] *= grid.is_kept(grid.lines(bands[:1], channels))
        return phasors


def complex_type(dtype: np.dtype) -> np.dtype:
    return np.result_type(dtype, np.complex64)


def turns_to_phasors(turns: Array, dtype: np.dtype) -> Array:
    """exp(2 pi i turns). Whole turns go first, so that single precision loses nothing."""
    angles = (turns - np.rint(turns)).astype(dtype, copy=False)
    angles *= 2 * np.pi
    return _phasors(angles)


def _phasors(angles: Array) -> Array:
    # Real sines and cosines are vectorised; the complex exponential is not.
    phasors = np.empty(angles.shape, complex_type(angles.dtype))
    phasors.real = np.cos(angles)
    phasors.imag = np.sin(angles)
    return phasors
