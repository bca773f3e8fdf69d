"""Applies the closer tests of `statistics` to a sample of the points and pairs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from windgen._util.arrays import Array
from windgen.verification.checks.statistics import (
    autocorrelation,
    normal_shares,
    normality,
    two_histories,
)
from windgen.verification.ensemble import Ensemble
from windgen.verification.expectation import FilterExpectation
from windgen.verification.findings import Comparison, Finding, Test
from windgen.verification.quadratic import PairSpectra, Spectra
from windgen.verification.sampling import sample_pairs

Label = tuple[str, int]
"""A component and a point."""

_ROUNDING = 1e-5
_EXACT = 2e-4


@dataclass(frozen=True)
class _History:
    """What is kept of one channel across all the fields."""

    channel: int
    transforms: Array
    covariances: Array
    spectrum: Array
    usable: Array
    normal_shares: Array


class SampledChecks:
    def __init__(self, ensemble: Ensemble) -> None:
        self._ensemble = ensemble
        self._periodogram = periodogram = ensemble.periodogram
        points, pairs = sample_pairs(ensemble.places)
        self.points = [point for point in points if point not in ensemble.left_out]
        self.pairs = [pair for pair in pairs if set(pair).isdisjoint(ensemble.left_out)]
        count = len(ensemble.fields)
        self._fresh_steps = count * ensemble.fresh_steps
        self._freedom = count * ensemble.freedom(periodogram)
        self._allowance = _ROUNDING + ensemble.allowance.of_coherence(
            periodogram.f, periodogram.spacing
        )

    def findings(self) -> Iterator[Finding]:
        ensemble, components = self._ensemble, self._ensemble.components
        labels = [(name, point) for name in components for point in self.points]
        if isinstance(ensemble.expectation, FilterExpectation):
            channels = [ensemble.channel(*label) for label in labels]
            ensemble.expectation.prepare(channels, self._periodogram.length)
        histories = {label: self._history(label) for label in labels}
        for (name, point), history in histories.items():
            if history.usable.any():
                yield from (Finding(name, (point,), test) for test in self._alone(history))
        pairs = [((name, a), (name, b)) for name in components for a, b in self.pairs]
        for first, second in combinations(components, 2):
            pairs += [((first, a), (second, a)) for a in self.points[::4]]
            pairs += [((first, a), (second, b)) for a, b in self.pairs[::4]]
        for a, b in pairs:
            tests = [*self._together(histories[a], histories[b]), *self._exact(a, b)]
            ends = histories[a].channel, histories[b].channel
            yield from (ensemble.finding(*ends, test) for test in tests)
        for label in labels:
            yield from (Finding(label[0], label[1:], test) for test in self._exact(label, label))

    def _records(self, label: Label) -> Iterator[Array]:
        for index in range(len(self._ensemble.fields)):
            yield self._ensemble.histories(index, label[0], np.array(label[1:]))[0].astype(float)

    def _history(self, label: Label) -> _History:
        ensemble, periodogram = self._ensemble, self._periodogram
        channel = ensemble.channel(*label)
        covariances = ensemble.expectation.covariances(channel, channel, periodogram.length)
        spectrum = np.maximum(periodogram.expected(covariances).real, 0)
        usable = ensemble.usable(np.array([channel]), periodogram, spectrum[:1])[0]
        transforms, shares = [], []
        for record in self._records(label):
            transform, gain = periodogram.transform(record), 1.0
            if ensemble.is_rescaled and usable.any():
                # The factor is not stored, but the many bins of the spectrum give it closely.
                gain = math.sqrt(np.mean(np.abs(transform[:, usable]) ** 2 / spectrum[0, usable]))
            transforms.append(transform / gain)
            shares.append(normal_shares(record))
        share = np.mean(shares, axis=0)
        return _History(channel, np.vstack(transforms), covariances, spectrum, usable, share)

    def _pair(self, a: _History, b: _History) -> PairSpectra:
        periodogram, expectation = self._periodogram, self._ensemble.expectation
        covariances = expectation.covariances(a.channel, b.channel, periodogram.length)
        own_a, own_b, cross = (
            periodogram.cross(x.transforms, y.transforms) for x, y in ((a, a), (b, b), (a, b))
        )
        expected = Spectra(a.spectrum, b.spectrum, periodogram.expected(covariances))
        return PairSpectra(
            Spectra(own_a.real, own_b.real, cross),
            expected,
            self._allowance,
            self._freedom,
            self._ensemble.allowance.of_spectra,
        )

    def _alone(self, history: _History) -> Iterator[Test]:
        pair = self._pair(history, history)
        yield from autocorrelation(pair, self._periodogram, self._ensemble.grid.dt)
        yield from normality(history.normal_shares, history.covariances, self._fresh_steps)

    def _together(self, a: _History, b: _History) -> Iterator[Test]:
        if (usable := a.usable & b.usable).any():
            periodogram, dt = self._periodogram, self._ensemble.grid.dt
            nudge = periodogram.spacing / 100
            here, near = (
                self._ensemble.spectra.at(a.channel, b.channel, periodogram.f + df)
                for df in (0, nudge)
            )
            overlap = periodogram.overlap(np.angle(near * here.conj()) / (2 * np.pi * nudge * dt))
            yield from two_histories(self._pair(a, b), periodogram, usable, dt, overlap)

    def _exact(self, a: Label, b: Label) -> Iterator[Test]:
        """Over whole periods `ding` has no sampling error, but for its line at the cut-off."""
        ensemble, grid = self._ensemble, self._ensemble.grid
        if (
            grid.scheme != "ding"
            or not grid.holds_whole_periods
            or not ensemble.has_fixed_amplitudes
            or ensemble.is_rescaled
            or ensemble.transformed
        ):
            return
        first, second = ensemble.channel(*a), ensemble.channel(*b)
        expected = ensemble.expectation.covariances(first, second, 1)[:, 0]
        scale = math.sqrt(
            math.prod(ensemble.expectation.covariances(c, c, 1).max() for c in (first, second))
        )
        last = np.array([grid.f_up - grid.spacing / 2])
        last_line = grid.spacing * math.sqrt(
            math.prod(ensemble.spectra.at(c, c, last).real[0] for c in (first, second))
        )
        of_coherence = self._allowance.max(initial=0) if a != b else 0
        allowed = np.ptp(expected) + last_line + scale * (_EXACT + of_coherence)
        allowed += scale * ensemble.allowance.of_spectra
        records = zip(self._records(a), self._records(b), strict=True)
        worst = max((float(x @ y) / len(x) for x, y in records), key=lambda c: abs(c - expected[0]))
        # One unit of score is a quarter of what is allowed, so the usual limit applies.
        score = 4 * (worst - expected[0]) / allowed if allowed else 0.0
        yield Test(
            "covariance", "exact over a period", Comparison(worst, float(expected[0]), score)
        )
