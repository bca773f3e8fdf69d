"""The factors of a box, an octave at a time, and their errors against the tensor's integrals."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array
from windgen._util.sinh_grid import SinhGrid
from windgen.synthesis.accuracy import Band, BandError, Errors, octaves, worst
from windgen.synthesis.chebyshev import lobatto_nodes
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.factors.base import Factor, FactorSource, Footprint, multiply
from windgen.synthesis.factors.box.factor import COLUMNS, ROWS, BoxFactor
from windgen.synthesis.factors.box.lines import BoxAxis, axes_of
from windgen.synthesis.factors.box.waves import AxisWaves, waves_along
from windgen.synthesis.process import Group, Setup
from windgen.synthesis.resources import Workers

_KNOTS, _MEASURED_LINES = 4, 3
# The tensor is taken at this step in ln k, up to so many times the highest wavenumber that matters.
_STEP, _REACH = 0.24, 300
# For gusts longer than the largest eddies, shear gives the tensor finer detail than for the others.
_REFINEMENTS = 4, 2
# Waves that take less are kept from the plan for the run.
_SMALL_BYTES = 10**6


class _Octave(NamedTuple):
    bands: range
    ends: tuple[float, float]
    """In Hz."""
    k: SinhGrid
    waves: tuple[AxisWaves, AxisWaves]


class BoxSource(FactorSource):
    def __init__(self, group: Group, setup: Setup, diagnostics: Diagnostics) -> None:
        super().__init__(group, setup, diagnostics)
        assert self._coherence.tensor
        self._tensor = self._coherence.tensor
        self._axes = y, z = axes_of(self._tensor, self._grid.f_up)
        self._crossings = y.line_of * len(z) + z.line_of
        self._is_measured = False
        self._small_octaves: dict[range, _Octave] = {}
        self.footprint = self._footprint()

    def _octave(self, bands: range) -> _Octave:
        if bands in self._small_octaves:
            return self._small_octaves[bands]
        tensor, spacing = self._tensor, self._grid.spacing
        low, high = (bands.start + 1) * spacing, bands.stop * spacing
        k1, gap = tensor.wavenumber(low), min(axis.gap for axis in self._axes)
        refinement = _REFINEMENTS[k1 * tensor.length > 2]
        k = SinhGrid(k1, _REACH * max(2 * k1, 3 / tensor.length, 0.3 / gap), _STEP)
        own = tensor.density((low * high) ** 0.5, k.nodes)[ROWS == COLUMNS]
        y, z = (
            waves_along(axis, k, k1, spectra, refinement)
            for axis, spectra in zip(self._axes, (own @ k.widths, k.widths @ own), strict=True)
        )
        octave = _Octave(bands, (low, high), k, (y, z))
        if y.patterns.nbytes + z.patterns.nbytes < _SMALL_BYTES:
            self._small_octaves[bands] = octave
        return octave

    def _footprint(self) -> Footprint:
        factors, working, making, size = [], [], 0, self._dtype.itemsize
        for octave in map(self._octave, octaves(self._grid.bands)):
            y, z = octave.waves
            cells, columns = len(y.integrals) * len(z.integrals), len(y.cell_of) * len(z.cell_of)
            planes = len(self._axes[1]) * (len(y.cell_of) + len(self._axes[0]))
            patterns = y.patterns.size + z.patterns.size
            factors.append(6 * _KNOTS * cells * size + (16 + 2 * size) * patterns)
            making = max(making, 200 * _KNOTS * cells + 32 * patterns)
            working.append(size * (24 * columns + 6 * planes))
        return Footprint(making + 2 * max(factors), max(working) + 10**7, sum(factors))

    def work_out(self, workers: Workers) -> Iterator[tuple[range, Factor]]:
        # From the top down: the workers then have the most lines to make while the rest is done.
        for octave in map(self._octave, reversed(octaves(self._grid.bands))):
            bands, (low, high), k, (y, z) = octave
            log_f = lobatto_nodes(math.log(low), math.log(high), min(_KNOTS, 2 * len(bands) - 1))
            densities = (self._tensor.density(f, k.nodes) for f in np.exp(log_f))
            cells = np.array([y.integrals @ each @ z.integrals.T for each in densities])
            factor = BoxFactor(octave.waves, self._crossings, log_f, cells, self._dtype)
            yield bands, factor
            if not self._is_measured:
                self._measure(octave, factor)
        self._is_measured = True

    def _measure(self, octave: _Octave, factor: BoxFactor) -> None:
        """Every entry of the 3 x 3 coherence."""
        y, z = self._axes
        to_y = _transform(y, octave.k)
        is_square = len(y) == len(z) and np.allclose(y.values, z.values, 1e-9, 0)
        to_z, in_z = (to_y, y.pairs) if is_square else (_transform(z, octave.k), z.pairs)
        # Pairs in y come both ways round. Those with dz < 0 are then the conjugates.
        to_y = np.vstack([to_y[:-1], to_y[1:].conj()])
        first, second = y.pairs
        in_y = np.append(first, second[1:]), np.append(second, first[1:])
        lines = np.rint(np.geomspace(*octave.ends, _MEASURED_LINES) / self._grid.spacing)
        for f in np.unique(lines) * self._grid.spacing:
            density = self._tensor.density(f, octave.k.nodes)
            wanted = to_y @ multiply(density, to_z.T.copy())
            variances = wanted[ROWS == COLUMNS, 0, 0].real
            wanted /= np.sqrt(variances[ROWS] * variances[COLUMNS])[:, None, None]
            made = factor.covariances(f, (in_y, in_z))
            self._diagnostics.record_approximation(float(np.abs(made - wanted)[:, :-1, :-1].max()))
            self._diagnostics.record_errors(_errors(made, wanted, octave.ends))


def _transform(axis: BoxAxis, k: SinhGrid) -> Array:
    """A row for each of the axis's pairs of lines, and a last one for the sum over all pairs."""
    (first, second), (distances, weights) = axis.pairs, axis.all_pairs
    rows = k.transform(np.append(axis.values[second] - axis.values[first], distances), 3)
    return np.vstack([rows[: len(first)], weights @ rows[len(first) :].real])


def _errors(made: Array, wanted: Array, band: Band) -> Errors:
    """Those of `accuracy`, for the whole box and for its closest lines."""

    def variances(covariances: Array) -> dict[str, Array]:
        own = covariances[ROWS == COLUMNS].real
        closest = np.hstack([own[:, 1:-1, 0][:, :1], own[:, 0, 1:-1][:, :1]])
        differences = np.maximum(1 - closest, 1e-4)
        return {"point": own[:, 0, 0], "sum": own[:, -1, -1], "difference": differences}

    ours, theirs = variances(made), variances(wanted)
    errors = ((kind, each) for kind in ours for each in (ours[kind] / theirs[kind] - 1).flat)
    return worst(*({kind: BandError(float(each), band)} for kind, each in errors))
