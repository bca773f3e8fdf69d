"""Random phasors z = exp(i phi), which depend only on seed, realisation, channel and band."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen.synthesis.grid import Grid

# A page of the stream holds this many draws of channel 0, then of channel 1, and so on. So any
# block of channels and bands is a few long reads, and more channels or bands change no others.
PAGE_BANDS = 128
# Pages start this far apart: the step of NumPy's own `jumped`.
_PAGE_STRIDE = 0x9E3779B97F4A7C15F39CC0605CEDC835
_STREAM_LENGTH = 2**128
# A packed draw gives four phases of so many bits. Their moments are right up to the 4,095th.
_PACKED, _PHASE_BITS = 4, 12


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
    is_packed: bool = False
    """Whether fixed amplitudes take their phases from a table. It is quicker, but another wind."""

    def raw(self, channels: Indices, draws: range, page_draws: int = PAGE_BANDS) -> Array:
        """The given draws of ascending channels as 64-bit integers, shaped (channel, draw)."""
        key = (self.source, self.case, self.realization)
        bits = np.random.PCG64(np.random.SeedSequence(self.seed, spawn_key=key))
        raw = np.empty((len(channels), len(draws)), np.uint64)
        first, count = int(channels[0]), int(channels[-1] - channels[0]) + 1
        rows = slice(None) if count == len(channels) else channels - first
        position = 0
        for page in range(draws.start // page_draws, (draws.stop - 1) // page_draws + 1):
            start = page * _PAGE_STRIDE + first * page_draws
            bits.advance((start - position) % _STREAM_LENGTH)
            values = bits.random_raw((count, page_draws))
            position = start + values.size
            shift = page * page_draws - draws.start
            wanted = values[rows, max(-shift, 0) : len(draws) - shift]
            raw[:, max(shift, 0) : shift + page_draws] = wanted
        return raw

    def normals(self, channels: Indices, draws: range) -> Array:
        """Standard normal numbers, each from the two halves of one draw (Box and Muller)."""
        raw = self.raw(channels, draws)
        radii = np.sqrt(-2 * np.log(((raw >> 32) + 0.5) / 2**32))
        return radii * np.cos((raw & 0xFFFFFFFF) * (2 * np.pi / 2**32))

    def phasors(self, grid: Grid, channels: Indices, bands: range, dtype: np.dtype) -> Array:
        """Of mean square 1, shaped (channel, band); zero on lines that are left out."""
        phasors = self._drawn(channels, bands, PAGE_BANDS, dtype)
        if bands.start == grid.bands.start:
            phasors[:, :1] *= grid.is_kept(grid.lines(bands[:1], channels))
        return phasors

    def by_band(self, bands: range, count: int, dtype: np.dtype) -> Array:
        """So many phasors for each band, shaped (band, count). Each band is one long read."""
        # Pages of different lengths would overlap, so each length has a stream of its own.
        stream, page = replace(self, source=self.source + (count << 8)), count + -count % _PACKED
        return stream._drawn(np.array(bands), range(count), page, dtype)

    def _drawn(self, channels: Indices, bands: range, page: int, dtype: np.dtype) -> Array:
        is_packed = self.is_packed and not self.is_gaussian
        return (self._packed if is_packed else self._one_a_draw)(channels, bands, page, dtype)

    def _one_a_draw(self, channels: Indices, bands: range, page: int, dtype: np.dtype) -> Array:
        raw = self.raw(channels, bands, page)
        angles = raw.view(np.int64).astype(dtype)
        angles *= np.pi / 2**63
        phasors = _phasors(angles)
        if self.is_gaussian:
            # The low half of a draw turns the phase by under 2e-9 rad, so it is free for this.
            phasors *= np.sqrt(-np.log(((raw & 0xFFFFFFFF) + 0.5) / 2**32)).astype(dtype)
        return phasors

    def _packed(self, channels: Indices, bands: range, page: int, dtype: np.dtype) -> Array:
        draws = range(bands.start // _PACKED, -(-bands.stop // _PACKED))
        raw = self.raw(channels, draws, page // _PACKED)
        words = raw.astype("<u8", copy=False).view("<u2")[:, bands.start % _PACKED :]
        phasors = np.empty((len(channels), len(bands)), complex_type(dtype))
        for rows in map(as_slice, pieces_within(range(len(channels)), 30_000, len(bands))):
            phases = words[rows, : len(bands)] >> 16 - _PHASE_BITS
            _unit_circle(dtype).take(phases.astype(np.intp), out=phasors[rows], mode="wrap")
        return phasors


@cache
def _unit_circle(dtype: np.dtype) -> Array:
    turns = np.arange(2**_PHASE_BITS) / 2**_PHASE_BITS
    return np.exp(2j * np.pi * turns).astype(complex_type(dtype))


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
