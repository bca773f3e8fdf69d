"""Fits a filter to R(k) = integral of Re[G exp(2 pi i f k dt)] df (Iwatani 1982)."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from windgen._util.arrays import Array
from windgen._util.ranges import as_slice, pieces_within
from windgen.synthesis.accuracy import Covariance, Errors
from windgen.synthesis.diagnostics import Diagnostics, SpectralFit
from windgen.synthesis.factors.audit import stencil_of
from windgen.synthesis.generators.ar.model import ArModel
from windgen.synthesis.grid import Grid
from windgen.synthesis.matrices import CoherenceMatrices
from windgen.synthesis.process import Channels, Group, GroupCoherence
from windgen.synthesis.quadrature import gauss_panels, integration_rule

STOP_BAND_LEVEL = 1e-3
"""No stable filter is silent over a band, so beyond a cut-off this share of the spectrum stays.

It is less where that would add more than this share to the variance.
"""

CHUNK_BYTES = 4 * 10**6
_MOST_PROBES = 500


class ArFit:
    def __init__(
        self,
        member: Channels,
        coherence: GroupCoherence | None,
        grid: Grid,
        highest_order: int,
        diagnostics: Diagnostics,
    ) -> None:
        self.member = member
        self._grid = grid
        self._coherence = coherence
        self._matrices = CoherenceMatrices(coherence, diagnostics) if coherence else None
        self.model = ArModel(self._covariances(highest_order))

    def _chunks(self, count: int) -> Iterator[slice]:
        entries = len(self.member) ** (2 if self._matrices else 1)
        return map(as_slice, pieces_within(range(count), CHUNK_BYTES, 16 * entries))

    def _target(self, f: Array, repaired: bool) -> Array:
        """Cross-spectra shaped (system, f, channel, channel)."""
        if self._matrices is None:
            return self.member.spectra(f, slice(None))[:, :, None, None]
        if repaired and not self._matrices.coherence.always_valid:
            factors = self._matrices.factors(f)
            coherence = factors @ factors.conj().mT
        else:
            lower = np.tril(self._matrices.lower(f))
            coherence = lower + np.tril(lower, -1).conj().mT
        roots = self.member.roots(f).T
        return (roots[:, :, None] * coherence * roots[:, None, :].conj())[None]

    def _covariances(self, order: int) -> Array:
        """Positive weights on valid matrices make these the covariances of a real process."""
        grid, member = self._grid, self.member
        longest_lag = order * grid.dt + 2 * np.ptp(member.delays)
        kinks = (*member.kinks, grid.f_low, grid.f_up)
        f, weights = integration_rule(0, 0.5 / grid.dt, kinks, longest_lag)
        inside = self._is_inside(f)
        if not inside.all():
            own = member.spectra(f, slice(0, 1))[0] * weights
            band, beyond = own[inside].sum(), own[~inside].sum()
            weights[~inside] *= STOP_BAND_LEVEL * (band / beyond if 0 < band < beyond else 1)
        lags = np.arange(order + 1)[:, None] * grid.dt
        total = np.zeros(())
        for part in self._chunks(len(f)):
            target = self._target(f[part], repaired=True)
            flat = target.reshape(*target.shape[:2], -1)
            waves = weights[part] * np.exp(2j * np.pi * lags * f[part])
            total = total + waves.real @ np.ascontiguousarray(flat.real)
            if np.iscomplexobj(flat):
                total -= waves.imag @ np.ascontiguousarray(flat.imag)
        return total.reshape(len(total), order + 1, *target.shape[2:])

    def _is_inside(self, f: Array) -> Array:
        return (f > self._grid.f_low) & (f < self._grid.f_up)

    def _probe_edges(self) -> Array:
        """Logarithmic, as ripples are widest at low frequencies, and closer round any kink."""
        grid, nyquist = self._grid, 0.5 / self._grid.dt
        lowest = grid.f_up * 1e-5
        kinks = np.array([*self.member.kinks, grid.f_low, grid.f_up])
        kinks = np.unique(kinks[(kinks > lowest) & (kinks < nyquist * (1 - 1e-9))])
        distances = np.geomspace(1e-3, 0.3, min(12, _MOST_PROBES // (2 * len(kinks) + 1)))
        near = np.outer(kinks, np.exp([0, *distances, *-distances])).ravel()
        return np.union1d(np.geomspace(lowest, nyquist, 101), near.clip(lowest, nyquist))

    def errors(self) -> Errors:
        """In the octaves that the record holds."""
        grid, size = self._grid, len(self.member)
        lowest = min(max(grid.f_low, 1 / grid.duration), grid.f_up / 2)
        edges = np.geomspace(lowest, grid.f_up, round(np.log2(grid.f_up / lowest)) + 1)
        stencil, parts = stencil_of(Group((self.member,), self._coherence)), []
        for octave in pairwise(edges.tolist()):
            f, weights = gauss_panels(np.array(octave))
            for part in self._chunks(len(f)):
                both = self.model.spectra(f[part], grid.dt), self._target(f[part], repaired=False)
                sums = (np.einsum("sfjk,f->sjk", each.real, weights[part]) for each in both)
                covariances = (
                    Covariance.of_matrix(each[0])
                    if self._matrices
                    else Covariance.of_variances(np.broadcast_to(each.ravel(), size))
                    for each in sums
                )
                parts.append((octave, np.array([stencil.variances(each) for each in covariances])))
        return stencil.errors(parts)

    def quality(self) -> SpectralFit:
        grid, edges = self._grid, self._probe_edges()
        f, weights = np.sqrt(edges[1:] * edges[:-1]), np.diff(edges)
        misplaced, ratios = np.zeros(()), []
        for part in self._chunks(len(f)):
            model = self.model.spectra(f[part], grid.dt)
            target = self._target(f[part], repaired=False) * self._is_inside(f[part])[:, None, None]
            misplaced = misplaced + np.einsum("sfjk,f->sjk", np.abs(model - target), weights[part])
            own, wanted = (np.einsum("sfjj->sfj", each).real for each in (model, target))
            ratios.append(own[wanted > 0] / wanted[wanted > 0])
        scales = np.where(self.model.sigmas > 0, self.model.sigmas, np.inf)
        error = (misplaced / (scales[:, :, None] * scales[:, None, :])).max()
        every_ratio = np.concatenate(ratios)
        lowest, highest = float(every_ratio.min(initial=1)), float(every_ratio.max(initial=1))
        return SpectralFit(self.model.order, float(error), lowest, highest)
