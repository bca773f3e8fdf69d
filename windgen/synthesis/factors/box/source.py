"""The factors of a box, an octave at a time, and their errors against the tensor's integrals."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from windgen._util.arrays import Array
from windgen._util.sinh_grid import SinhGrid
from windgen.synthesis.accuracy import BandError, Errors, octaves, worst
from windgen.synthesis.chebyshev import lobatto_nodes
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.factors.base import Factor, FactorSource, Footprint
from windgen.synthesis.factors.box.factor import COLUMNS, ROWS, BoxFactor
from windgen.synthesis.factors.box.lines import axes_of
from windgen.synthesis.factors.box.waves import Waves, waves_along
from windgen.synthesis.process import Group, Setup
from windgen.synthesis.resources import Workers

_KNOTS = 4
# The tensor is taken at this step in ln k, up to so many times the highest wavenumber that matters.
_STEP, _REACH = 0.2, 1000
# Where an octave is measured, as shares of it in log f: its two ends, and between two knots.
_PROBES = np.array([0, 0.5, 1])


class BoxSource(FactorSource):
    def __init__(self, group: Group, setup: Setup, diagnostics: Diagnostics) -> None:
        super().__init__(group, setup, diagnostics)
        assert self._coherence.tensor
        self._tensor = tensor = self._coherence.tensor
        self._axes = y, z = axes_of(tensor, self._grid.f_up)
        self._crossings = y.line_of * len(z) + z.line_of
        self._octaves = octaves(self._grid.bands)
        lowest, highest = map(tensor.wavenumber, self._ends(self._grid.bands))
        reach = max(_REACH * max(highest, 3 / tensor.length), 100 / min(y.gap, z.gap))
        self._k = SinhGrid(lowest, reach, _STEP)
        self._is_measured = False
        self.footprint = self._footprint()

    def _ends(self, bands: range) -> tuple[float, float]:
        return (bands.start + 1) * self._grid.spacing, bands.stop * self._grid.spacing

    def _waves(self, bands: range) -> tuple[Waves, Waves]:
        low, high = self._ends(bands)
        own = self._tensor.density((low * high) ** 0.5, self._k.nodes)[ROWS == COLUMNS]
        spectra, k1 = (own @ self._k.widths, self._k.widths @ own), self._tensor.wavenumber(low)
        y, z = (waves_along(a, self._k, k1, s) for a, s in zip(self._axes, spectra, strict=True))
        return y, z

    def _footprint(self) -> Footprint:
        factors, working, size = [], [], self._dtype.itemsize
        for y, z in map(self._waves, self._octaves):
            cells, columns = len(y.integrals) * len(z.integrals), len(y.cell_of) * len(z.cell_of)
            patterns = y.patterns.size + z.patterns.size
            factors.append(_KNOTS * 6 * size * cells + (16 + 2 * size) * patterns)
            planes = len(self._axes[1]) * (len(y.cell_of) + len(self._axes[0]))
            working.append(_KNOTS * 200 * cells + 32 * patterns + size * (24 * columns + 6 * planes))
        return Footprint(2 * max(factors), max(working) + 10**7, sum(factors))

    def work_out(self, workers: Workers) -> Iterator[tuple[range, Factor]]:
        for bands in self._octaves:
            y, z = waves = self._waves(bands)
            log_f = lobatto_nodes(*np.log(self._ends(bands)), min(_KNOTS, len(bands)))
            densities = (self._tensor.density(f, self._k.nodes) for f in np.exp(log_f))
            cells = np.array([y.integrals @ each @ z.integrals.T for each in densities])
            factor = BoxFactor(waves, self._crossings, log_f, cells, self._dtype)
            yield bands, factor
            if not self._is_measured:
                self._measure(bands, waves, factor)
        self._is_measured = True

    @cached_property
    def _transforms(self) -> list[Array]:
        """To the covariances at each axis's pairs of lines."""
        distances = (axis.values[axis.pairs[0]] - axis.values[axis.pairs[1]] for axis in self._axes)
        return [self._k.transform(-each) for each in distances]

    def _measure(self, bands: range, waves: tuple[Waves, Waves], factor: BoxFactor) -> None:
        """Every entry of the 3 x 3 coherence. Pairs with dy < 0 mirror those with dy > 0."""
        low, high = self._ends(bands)
        y, z = (own.correlations(*a.pairs[:2]) for own, a in zip(waves, self._axes, strict=True))
        to_y, to_z = self._transforms
        for f in np.unique(np.rint(low * (high / low) ** _PROBES / self._grid.spacing)):
            wanted = to_y @ self._tensor.density(f * self._grid.spacing, self._k.nodes) @ to_z.T
            variances = wanted[ROWS == COLUMNS, 0, 0].real
            wanted /= np.sqrt(variances[ROWS] * variances[COLUMNS])[:, None, None]
            made = factor.covariances(f * self._grid.spacing, y, z)
            self._diagnostics.record_approximation(float(np.abs(made - wanted).max()))
            self._diagnostics.record_errors(self._errors(made.real, wanted.real, (low, high)))

    def _errors(self, made: Array, wanted: Array, band: tuple[float, float]) -> Errors:
        """Those of `accuracy`, for the whole box and its closest lines."""
        counts = np.outer(*(axis.pairs[2] for axis in self._axes))

        def variances(covariances: Array) -> dict[str, Array]:
            own = covariances[ROWS == COLUMNS]
            nearest = np.hstack([own[:, 1:2, 0], own[:, 0, 1:2]])
            total = np.maximum(np.tensordot(own, counts), 0.05 * counts[0, 0])
            return {"point": own[:, 0, 0], "sum": total, "difference": np.maximum(1 - nearest, 1e-4)}

        ours, theirs = variances(made), variances(wanted)
        errors = ((kind, each) for kind in ours for each in (ours[kind] / theirs[kind] - 1).flat)
        return worst(*({kind: BandError(float(each), band)} for kind, each in errors))
