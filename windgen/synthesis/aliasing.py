"""Kriging in time, for records that fix only every n-th step.

Such samples hold the sum of the lines at f + m / (n dt). Each line takes the share G(f) inv(sum of
G) of their residual, so that the field keeps its quick gusts between the samples.
"""

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen.synthesis.matrices import Entries
from windgen.synthesis.process import Channels, GroupCoherence

_ENTRIES_AT_ONCE = 500_000
_RIDGE = 1e-9


def spread_in_time(
    residuals: Array,
    stride: int,
    member: Channels,
    coherence: GroupCoherence | None,
    rows: Indices,
    dt: float,
    is_periodic: bool,
) -> Array:
    """Residuals at every step, from those at every `stride`-th. `rows` are those of `member`."""
    steps, samples = residuals.shape[1], residuals[:, ::stride]
    whole = samples
    if not is_periodic or steps % stride:  # Mirrored, so that the end does not reach the start.
        whole = np.hstack([samples, samples[:, ::-1]])
    count = whole.shape[1]
    known = np.fft.fft(whole).T
    f = np.fft.fftfreq(count * stride, dt).reshape(stride, count)
    lines = np.empty((stride, count, len(rows)), complex)
    size = stride * len(rows) ** (2 if coherence else 1)
    for run in map(as_slice, pieces_within(range(count), _ENTRIES_AT_ONCE, size)):
        own = f[:, run]
        positive = np.maximum(np.abs(own), f[0, 1] / 2)
        lines[:, run] = _shared(known[run], own < 0, positive, member, coherence, rows)
    spread = np.fft.ifft(stride * lines.reshape(-1, len(rows)), axis=0).real.T[:, :steps]
    spread[:, ::stride] = samples
    return spread


def _shared(
    known: Array,
    is_negative: Array,
    f: Array,
    member: Channels,
    coherence: GroupCoherence | None,
    rows: Indices,
) -> Array:
    """`known` is shaped (line, row), `f` (alias, line), and the result (alias, line, row)."""
    roots = np.vstack([member.roots(f.ravel(), slice(row, row + 1)) for row in rows])
    roots = roots.T.reshape(*f.shape, len(rows))
    powers = np.abs(roots) ** 2
    floor = _RIDGE * powers.sum(axis=0) + 1e-300
    if coherence is None:
        return powers * known / (powers.sum(axis=0) + floor)
    among = Entries(coherence, rows[:, None], rows[None, :]).at(f[..., None, None])
    spectra = among * roots[..., :, None] * roots[..., None, :].conj()
    spectra = np.where(is_negative[..., None, None], spectra.conj(), spectra)
    total = spectra.sum(axis=0) + floor[..., None] * np.eye(len(rows))
    return (spectra @ np.linalg.solve(total, known[..., None]))[..., 0]
