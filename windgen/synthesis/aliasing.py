"""Kriging in time, for records that fix only every n-th step.

Such samples hold the sum of the lines at f + m / (n dt). Each line takes the share G(f) inv(sum of
G) of their residual, so that the field keeps its quick gusts between the samples.
"""

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within
from windgen.synthesis.grid import Grid
from windgen.synthesis.matrices import Entries
from windgen.synthesis.process import Channels, GroupCoherence

_ENTRIES_AT_ONCE = 500_000
_RIDGE = 1e-9
_FAINT = 1e-4


def spread_in_time(
    samples: Array,
    stride: int,
    member: Channels,
    coherence: GroupCoherence | None,
    rows: Indices,
    grid: Grid,
) -> Array:
    """Residuals at every step, from those at every `stride`-th. `rows` are those of `member`."""
    is_periodic = grid.holds_whole_periods and grid.steps % stride == 0
    # Otherwise they are mirrored, so that the end does not reach the start.
    whole = samples if is_periodic else np.hstack([samples, samples[:, ::-1]])
    count, known = whole.shape[1], np.fft.rfft(whole).T
    # The other half of the lines are the conjugates of these, so these count twice.
    known[1 : (count + 1) // 2] *= 2
    f = np.fft.fftfreq(count * stride, grid.dt).reshape(stride, count)[:, : len(known)]
    sizes, is_negative = np.maximum(np.abs(f), f[0, 1] / 2), f[:, :, None] < 0
    roots = np.broadcast_to(member.roots(sizes.ravel(), rows), (len(rows), f.size))
    roots = roots.T.reshape(*f.shape, -1)
    # The field has no line above its cut-off, and over a whole period no mean.
    is_absent = (sizes > grid.f_up * (1 + 1e-9)) | (is_periodic & (f == 0))
    roots = np.where(is_negative, roots.conj(), roots) * np.where(is_absent, _FAINT, 1)[:, :, None]
    powers = np.abs(roots) ** 2
    floor = _RIDGE * powers.sum(axis=0) + 1e-300
    lines = np.zeros((stride, count, len(rows)), complex)
    if coherence is None:
        lines[:, : len(known)] = powers * known / (powers.sum(axis=0) + floor)
    else:
        entries, identity = Entries(coherence, rows[:, None], rows[None, :]), np.eye(len(rows))
        runs = pieces_within(range(len(known)), _ENTRIES_AT_ONCE, stride * len(rows) ** 2)
        for run in map(as_slice, runs):
            among = entries.at(sizes[:, run, None, None])
            among = (
                among
                if coherence.is_real
                else np.where(is_negative[:, run, None], among.conj(), among)
            )
            spectra = among * roots[:, run, :, None] * roots[:, run, None, :].conj()
            total = spectra.sum(axis=0) + floor[run, :, None] * identity
            parts = spectra @ np.linalg.solve(total, np.dstack([known[run].real, known[run].imag]))
            lines[:, run] = parts[..., 0] + 1j * parts[..., 1]
    spread = np.fft.ifft(stride * lines.reshape(-1, len(rows)), axis=0).real.T[:, : grid.steps]
    spread[:, ::stride] = samples
    if grid.holds_whole_periods:  # The free steps take up any mean that is left.
        is_free = np.arange(grid.steps) % stride > 0
        spread -= is_free * spread.sum(axis=1, keepdims=True) / is_free.sum()
    return spread
