"""Checks between points: coherence, and the spectra of x_j - x_k and of the sum of x_j."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.verification import limits
from windgen.verification.bands import (
    ENDS_INFLATION,
    Bands,
    NarrowBands,
    PowerBounds,
    Scores,
    excess_score,
    pooled_test,
)
from windgen.verification.ensemble import Ensemble
from windgen.verification.estimators import mean_power
from windgen.verification.findings import Finding
from windgen.verification.fourier_sample import FourierSample
from windgen.verification.sampling import distant_pairs, neighbours, spread_through

MOST_SUMMED = 200
"""A sum's target takes all its pairs, so a larger group is summed over this many of its points."""

_FEWEST_SUMMED = 32
# Keeps nearly identical histories from turning rounding into a finding.
_LEAST_ALLOWANCE = 1e-3
# Where lags make a sum cancel, its bins hold leakage from their neighbours and scatter with them.
_LEAST_SUM = 0.05
_SUM_INFLATION = 1.5
_NOTHING = 1e-100
_TILE = 12


class _PairTargets(NamedTuple):
    """Cross-spectra of some pairs, shaped (pair, bin) after any axis of estimate and extremes."""

    first: Indices
    second: Indices
    expected: Array
    unlagged: Array
    """The modulus that the best estimate would have if the taper let all of a lag through."""


class SpatialChecks:
    def __init__(self, ensemble: Ensemble, fourier: FourierSample) -> None:
        self._ensemble = ensemble
        self._fourier = fourier
        self._window = fourier.window
        self._bands, self._narrow = Bands(fourier.window.f), NarrowBands(fourier.window.f)

    def parts(self) -> Iterator[Iterator[Finding]]:
        """Each is worked out as it is read, and needs no other."""
        ensemble, points = self._ensemble, self._ensemble.examined
        positions = ensemble.positions[points]
        near = {axis: points[pairs] for axis, pairs in neighbours(positions).items()}
        far = points[distant_pairs(positions)]
        for name in ensemble.components:
            for axis, pairs in near.items():
                yield self._neighbours(name, axis, pairs)
            yield self._apart(name, name, far)
            for label, members in self._groups().items():
                yield self._sum(name, label, members)
        alike = np.vstack([np.column_stack([points, points]), far[::3], far[1::3, ::-1]])
        for first, second in combinations(ensemble.components, 2):
            yield self._apart(first, second, alike)

    def _pairs(self, first: str, second: str, points: Indices) -> Iterator[_PairTargets]:
        for run in self._fourier.runs(len(points)):
            a, b = map(self._ensemble.channels, (first, second), points[run].T)
            at_nodes = self._window.at_nodes(a, b)
            expected, unlagged = map(self._window.seen, (at_nodes, np.abs(at_nodes)))
            yield _PairTargets(a, b, expected, unlagged[0])

    def _apart(self, first: str, second: str, points: Indices) -> Iterator[Finding]:
        for pairs in self._pairs(first, second, points):
            yield from self._coherence(pairs)

    def _coherence(self, pairs: _PairTargets) -> Iterator[Finding]:
        """Each history is whitened, and the second is turned to the phase of the first."""
        fourier, bands = self._fourier, self._bands
        a, b = fourier.whitening(pairs.first), fourier.whitening(pairs.second)
        usable = a * b > 0
        a, b = a * usable, b * usable
        modulus = np.abs(pairs.expected[0])
        turn = np.where(modulus > _NOTHING, pairs.expected[0] / np.maximum(modulus, _NOTHING), 1)
        x = fourier.values(pairs.first) * a[:, None]
        y = fourier.values(pairs.second) * (b * turn)[:, None]
        coherence = (pairs.expected * turn.conj()).real * (a * b)
        own = (fourier.spectra[:, pairs.first] * a**2 + fourier.spectra[:, pairs.second] * b**2) / 2
        allowance = usable * self._allowance_of(pairs.first, pairs.second)
        # With a lag, the two tapers cover different gusts at the ends. What that leaves
        # unexplained comes from a small part of the record, and scatters as a shorter one would.
        from_ends = (pairs.unlagged - modulus) * (a * b) / np.maximum(1 - coherence[0], 1e-6)
        inflation = 1 + ENDS_INFLATION * np.clip(from_ends, 0, 1)
        apart = mean_power(x - y) / 2
        together = (x * y.conj()).real.mean(axis=1)
        incoherence = self._incoherence(apart, own - coherence, allowance, inflation)
        co_coherence = self._co_coherence(together, coherence, own, allowance, inflation)
        tests = [("coherence", "incoherence", incoherence), ("co-coherence", "", co_coherence)]
        for check, noun, scores in tests:
            if found := scores.worst(check, lambda _, band: bands.label(band)):
                row, test = found
                yield self._ensemble.finding(pairs.first[row], pairs.second[row], test.within(noun))

    def _allowance_of(self, first: Indices, second: Indices) -> Array:
        of_gains = 2 * (self._fourier.gain_error[first] + self._fourier.gain_error[second])
        return self._fourier.allowance + _LEAST_ALLOWANCE + of_gains[:, None]

    def _range(self, means: Array, allowance: Array) -> tuple[Array, Array]:
        """The least and the most that a mean may be, given its estimate and any extremes."""
        slack = self._ensemble.allowance.of_spectra
        low, high = means.min(axis=0) * (1 - slack), means.max(axis=0) * (1 + slack)
        return low - allowance, high + allowance

    def _incoherence(
        self, sample: Array, means: Array, allowance: Array, inflation: Array
    ) -> Scores:
        """Half the power of a pair's difference, which is 1 less the coherence."""
        low, high = self._range(means, allowance)
        weights = 1 / np.where(allowance > 0, high, np.inf)
        bounds = PowerBounds.of(
            self._bands, means[0] * weights, low * weights, high * weights, inflation
        )
        return bounds.ratios(self._bands.sums(sample * weights), self._fourier.freedom)

    def _co_coherence(
        self, sample: Array, means: Array, own: Array, allowance: Array, inflation: Array
    ) -> Scores:
        """This sees more than the difference does where the coherence is weak."""
        bands, freedom = self._bands, self._fourier.freedom
        most = own.max(axis=0) * (1 + self._ensemble.allowance.of_spectra)
        low, high = self._range(means, allowance)
        variance = bands.sums((most**2 + high**2) / 2 * inflation) / freedom
        total, counts = bands.sums(sample), bands.sums((allowance > 0).astype(float))
        above, below = (
            excess_score(excess, variance, bands.largest(scale / 2 * inflation) / freedom)
            for excess, scale in (
                (total - bands.sums(high), most + high),
                (bands.sums(low) - total, most - low),
            )
        )
        counts[counts == 0] = np.nan
        score = np.where(counts > 0, above - below, np.nan)
        return Scores(total / counts, bands.sums(means[0]) / counts, score)

    def _neighbours(self, name: str, axis: str, points: Indices) -> Iterator[Finding]:
        """Tests each pair's coherence, then the summed spectrum of their differences."""
        fourier = self._fourier
        sample = expected = by_coherence = least = np.zeros(())
        for pairs in self._pairs(name, name, points):
            yield from self._coherence(pairs)
            usable = fourier.usable[pairs.first] & fourier.usable[pairs.second]
            own = (fourier.spectra[:, pairs.first] + fourier.spectra[:, pairs.second]) * usable
            power = mean_power(fourier.values(pairs.first) - fourier.values(pairs.second))
            sample = sample + (power * usable).sum(axis=0)
            expected = expected + (own - 2 * pairs.expected.real * usable).sum(axis=1)
            by_coherence = by_coherence + own[0].sum(axis=0) * fourier.allowance
            rounding = self._allowance_of(pairs.first, pairs.second) - fourier.allowance
            least = least + (own[0] * rounding).sum(axis=0)
        moved = by_coherence + self._ensemble.allowance.of_spectra * expected[0]
        allowed = least + np.minimum(moved, limits.OF_DIFFERENCES * expected[0])
        yield from self._pooled(
            name, "differences", f"neighbours along {axis}", sample, expected, allowed
        )

    def _groups(self) -> dict[str, Indices]:
        """The points that are summed, for the whole structure and for each group."""
        points = self._ensemble.examined
        names, group_of = np.unique(self._ensemble.groups[points], return_inverse=True)
        groups = {"all points": spread_through(points, MOST_SUMMED)}
        if len(names) > 1:
            most = max(_FEWEST_SUMMED, int(MOST_SUMMED * min(1, np.sqrt(3 / len(names)))))
            ends = np.cumsum(np.bincount(group_of))[:-1]
            members = np.split(points[np.argsort(group_of, kind="stable")], ends)
            for name, own in zip(names, members, strict=True):
                groups[f"group {name}" if name else "unnamed points"] = spread_through(own, most)
        return {label: own for label, own in groups.items() if len(own) > 1}

    def _sum(self, name: str, label: str, points: Indices) -> Iterator[Finding]:
        fourier, ensemble = self._fourier, self._ensemble
        channels = ensemble.channels(name, points)
        rows, columns = np.triu_indices(len(points), 1)
        # Tile by tile, a run of pairs needs the spectra of few points.
        order = np.lexsort((columns // _TILE, rows // _TILE))
        first, second = channels[rows[order]], channels[columns[order]]
        at_nodes = sum(
            self._window.at_nodes(first[run], second[run]).real.sum(axis=0, keepdims=True)
            for run in fourier.runs(len(first))
        )
        usable, spectra = fourier.usable[channels].all(axis=0), fourier.spectra[:, channels]
        own = spectra.sum(axis=1, dtype=float)
        expected = own + 2 * self._window.seen(np.asarray(at_nodes))[:, 0]
        sample = mean_power(fourier.values(channels).sum(axis=0, keepdims=True))[0]
        moved = np.sqrt(spectra[0]).sum(axis=0) ** 2 * fourier.allowance
        moved += ensemble.allowance.of_spectra * expected[0]
        allowed = np.minimum(moved, limits.OF_SUMS * expected[0]) + _LEAST_SUM * own[0]
        allowed += 2 * fourier.gain_error[channels].max() * expected[0]
        inflation = _SUM_INFLATION if self._window.is_tapered else 1.0
        sample, expected, allowed = (each * usable for each in (sample, expected, allowed))
        yield from self._pooled(name, "sum", label, sample, expected, allowed, inflation)

    def _pooled(
        self,
        name: str,
        check: str,
        label: str,
        sample: Array,
        expected: Array,
        allowed: Array,
        inflation: float = 1.0,
    ) -> Iterator[Finding]:
        """Tests a sum of spectra. At worst its parts are identical, and it scatters as one does."""
        low, high = expected.min(axis=0) - allowed, expected.max(axis=0) + allowed
        weights = 1 / np.where(high > 0, high, np.inf)[None]
        mean, low, high = (each * weights for each in (expected[0], low, high))
        # As a check of their own, the many narrow bands leave the limit of the wide ones low.
        for kind, bands in ((check, self._bands), ("narrow bands", self._narrow)):
            bounds = PowerBounds.of(bands, mean, low, high, inflation)
            if test := pooled_test(kind, bands, sample * weights, bounds, self._fourier.freedom):
                yield Finding(name, (), test.within(label))
