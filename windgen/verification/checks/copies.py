"""Finds a history that copies an unrelated one, at any scale and delay.

The statistic is the largest |mean of exp(i (phase_a - phase_b - 2 pi f lag))| over all lags.
"""

from collections.abc import Iterator

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.synthesis.transform import smooth_size
from windgen.verification.ensemble import Ensemble
from windgen.verification.estimators import Periodogram
from windgen.verification.findings import Comparison, Finding, Test
from windgen.verification.fourier_sample import FourierSample
from windgen.verification.sampling import spread_through

_ALL_PAIRS_UP_TO = 30
_TRIED_AT_A_POINT = 64
_MOST_CANDIDATES = 300
_FINGERPRINTS = 24
_WEAK_COHERENCE = 0.3


def copies(
    ensemble: Ensemble, fourier: FourierSample, periodogram: Periodogram
) -> Iterator[Finding]:
    channels = np.flatnonzero(fourier.usable.any(axis=1))
    if len(channels) <= _ALL_PAIRS_UP_TO:
        pairs = channels[np.transpose(np.triu_indices(len(channels), 1))]
    else:
        pairs = np.vstack([_at_one_point(ensemble), _candidates(fourier, channels)])
    size = 2 * (int(np.ptp(fourier.window.bins)) + 1)
    # The suspects were picked from all the pairs, so each of those counts as tried.
    count = size * len(channels) * (len(channels) - 1) // 2
    worst: dict[str, Finding] = {}
    for run in fourier.runs(len(pairs), size):
        first, second = pairs[run].T
        figures = _likeness(fourier, first, second)
        for a, b, likeness, allowed, score, turns in zip(first, second, *figures, strict=True):
            lag = turns * periodogram.length * ensemble.grid.dt
            detail = f"likeness of phases at a lag of {lag:.3g} s"
            test = Test("copies", detail, Comparison(likeness, allowed, score), count)
            found = ensemble.finding(a, b, test)
            known = worst.get(found.components)
            if known is None or score > known.test.comparison.score:
                worst[found.components] = found
    yield from worst.values()


def _likeness(
    fourier: FourierSample, first: Indices, second: Indices
) -> tuple[Array, Array, Array, Array]:
    """How well the phases agree at the best delay, in bins where the coherence should be weak.

    Also the most that the target explains, the score, and that delay as a share of a segment.
    """
    window = fourier.window
    scale = fourier.whitening(first) * fourier.whitening(second)
    coherence = np.abs(window.seen(window.at_nodes(first, second))).max(axis=0) * scale
    is_weak = (scale > 0) & (coherence < _WEAK_COHERENCE)
    coherence += fourier.allowance
    products = _unit(fourier.values(first)) * _unit(fourier.values(second)).conj()
    size = smooth_size(2 * (int(np.ptp(window.bins)) + 1))
    lines = np.zeros((len(first), size), np.complex64)
    lines[:, window.bins - window.bins[0]] = products.mean(axis=1) * is_weak
    counts = np.maximum(is_weak.sum(axis=1), 1)
    by_delay = np.abs(np.fft.fft(lines, norm="ortho")) * size**0.5
    likeness, allowed = by_delay.max(axis=1) / counts, (coherence * is_weak).sum(axis=1) / counts
    score = np.maximum(likeness - allowed, 0) * np.sqrt(2 * counts * fourier.freedom)
    return likeness, allowed, score, np.fft.fftfreq(size)[by_delay.argmax(axis=1)]


def _unit(values: Array) -> Array:
    return values / np.maximum(np.abs(values), 1e-30)


def _at_one_point(ensemble: Ensemble) -> Indices:
    """Pairs of components."""
    points = spread_through(ensemble.examined, _TRIED_AT_A_POINT)
    channels = np.array([ensemble.channels(name, points) for name in ensemble.components])
    first, second = np.triu_indices(len(channels), 1)
    return np.column_stack([channels[first].ravel(), channels[second].ravel()])


def _candidates(fourier: FourierSample, channels: Indices) -> Indices:
    """The pairs with the most fingerprints in common, found by sorting and not by trying them all.

    A fingerprint holds the signs of the phase's curvature at some high bins, where true
    neighbours differ most. No factor, delay or smooth filter changes those signs.
    """
    runs = fourier.runs(len(channels))
    signs = np.vstack([_curvature_signs(fourier, channels[run]) for run in runs])
    length = min(signs.shape[1], int(np.log2(len(channels))) + 6)
    random, matches = np.random.default_rng(0), []
    for _ in range(_FINGERPRINTS):
        chosen = random.choice(signs.shape[1], length, replace=False)
        prints = signs[:, chosen] @ (1 << np.arange(length))
        order = np.argsort(prints, kind="stable")
        alike = np.flatnonzero(np.diff(prints[order]) == 0)
        matches.append(order[alike] * len(channels) + order[alike + 1])
    pairs = np.column_stack(np.divmod(np.unique(np.concatenate(matches)), len(channels)))
    agreement = (signs[pairs[:, 0]] == signs[pairs[:, 1]]).sum(axis=1)
    pairs = channels[pairs[np.argsort(-agreement, kind="stable")]]
    return _unrelated(fourier, pairs[: 2 * len(channels)])[:_MOST_CANDIDATES]


def _curvature_signs(fourier: FourierSample, channels: Indices) -> Array:
    lines = _unit(fourier.values(channels)[:, 0])
    curvature = lines[:, 2:] * lines[:, :-2] * lines[:, 1:-1].conj() ** 2
    bins = fourier.window.bins
    is_inside = (bins[2:] - bins[:-2] == 2) & (np.arange(len(bins) - 2) >= len(bins) // 3)
    return curvature[:, is_inside].imag > 0


def _unrelated(fourier: FourierSample, pairs: Indices) -> Indices:
    """Leaves out those that should be alike, such as frozen gusts on one streamline."""
    keep = [np.zeros(0, bool)]
    for run in fourier.runs(len(pairs)):
        first, second = pairs[run].T
        cross = np.abs(fourier.window.seen(fourier.window.at_nodes(first, second))[0])
        scale = fourier.whitening(first) * fourier.whitening(second)
        keep.append(((scale > 0) & (cross * scale < _WEAK_COHERENCE)).any(axis=1))
    return pairs[np.concatenate(keep)]
