"""Expected periodograms E[P(f)] = sum of W(f - f_l) G(f_l) df, with W the spectral window."""

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.verification.ensemble import Ensemble
from windgen.verification.estimators import Periodogram
from windgen.verification.expectation import Lines

# The taper leaves about 1e-4 of a bin's power to lines further off than this many bins.
_REACH = 10
_RUNS = 12
_GROWTH = 0.08
_OUTLINE = 48


class SpectralWindow:
    """A periodogram's equivalent of the generator's lines, at a few hundred of its bins.

    It gives expected cross-spectra by one matrix product, however long the record is.
    """

    def __init__(
        self, ensemble: Ensemble, periodogram: Periodogram, band: range, most: int
    ) -> None:
        self.bins = band.start + _runs_of_bins(len(band), most)
        self.f = periodogram.f[self.bins]
        self.is_tapered = periodogram.is_tapered
        self._spectra = ensemble.expectation.spectra
        self.nodes = self.f
        """The frequencies at which the generator's cross-spectra are taken."""
        if self.is_tapered:
            self._lines = ensemble.expectation.lines(*_nodes(ensemble, periodogram, self.f))
            taken_at = np.array([each.taken_at for each in self._lines])
            self.nodes, where = np.unique(taken_at, return_inverse=True)
            self._nodes_of = where.reshape(taken_at.shape)
            self._kernels = [self._kernel(periodogram, each) for each in self._lines]

    def _kernel(self, periodogram: Periodogram, lines: Lines) -> tuple[Array, Array]:
        """For the real and the imaginary part, shaped (line, bin). Each line has a mirror image."""
        direct, mirrored = (
            periodogram.response(self.f + sign * lines.f[:, None]) * lines.widths[:, None] / 2
            for sign in (-1, 1)
        )
        return direct + mirrored, direct - mirrored

    def at_nodes(self, first: Indices, second: Indices) -> Array:
        """Cross-spectra shaped (pair, node)."""
        return self._spectra.between(first, second, self.nodes)

    def seen(self, at_nodes: Array) -> Array:
        """Their expected periodograms, shaped (estimate and then any extremes, pair, bin)."""
        if not self.is_tapered:
            return at_nodes[None]
        seen = np.zeros((len(self._kernels), len(at_nodes), len(self.f)), at_nodes.dtype)
        if at_nodes.any():
            for values, nodes, (even, odd) in zip(seen, self._nodes_of, self._kernels, strict=True):
                values.real = at_nodes.real.take(nodes, axis=1) @ even
                if np.iscomplexobj(at_nodes):
                    values.imag = at_nodes.imag.take(nodes, axis=1) @ odd
        return seen

    def line_variances(self, channels: Indices) -> tuple[Array, Array]:
        """With a taper: the lowest place of each line near the bins, and the most that it holds."""
        widths = np.array([each.widths for each in self._lines])
        variances = self.at_nodes(channels, channels).real[:, self._nodes_of] * widths
        return np.min([each.f for each in self._lines], axis=0), variances.max(axis=1)


def _runs_of_bins(count: int, most: int) -> Indices:
    """All the lowest bins, where the variance is, then runs of them up to the highest."""
    if count <= most:
        return np.arange(count)
    lowest, runs = most // 4, max(1, _RUNS * most // 512)
    length = (most - lowest) // runs
    gaps = np.geomspace(lowest, lowest + count - most, runs + 1)[1:] - lowest
    starts = lowest + gaps.astype(int) + length * np.arange(runs)
    return np.concatenate([np.arange(lowest), (starts[:, None] + np.arange(length)).ravel()])


def _nodes(ensemble: Ensemble, periodogram: Periodogram, f: Array) -> tuple[Array, Array]:
    """The lower edges and the widths, in Hz, of groups of lines that can each stand as one."""
    grid, expectation = ensemble.grid, ensemble.expectation
    # Groups this close together cannot fold any covariance back into a segment.
    widest = 1 / (2 / periodogram.spacing + 2 * expectation.spectra.memory)
    if grid.is_continuous:
        step = min(widest / 16, 1e-5 * grid.f_up)
        first, last = 0, int(0.5 / grid.dt / step)
    else:
        step, first, last = grid.spacing, grid.bands.start, grid.bands.stop
    width, low = max(1, int(widest / step)), [first]
    while (growing := max(1, int(_GROWTH * low[-1]))) < width:
        low.append(low[-1] + growing)
    edges = np.unique(np.minimum([*low, *range(low[-1], last, width), last], last)) * step
    middles, wanted = (edges[1:] + edges[:-1]) / 2, np.concatenate([[0], f, [np.inf]])
    above = np.searchsorted(wanted, middles)
    distances = np.minimum(wanted[above] - middles, middles - wanted[above - 1])
    is_near = distances <= _REACH * periodogram.spacing
    if grid.is_continuous:  # A filter's spectra have to be outlined beyond the cut-offs as well.
        is_near[:: 1 + len(is_near) // _OUTLINE] = True
    return edges[:-1][is_near], np.diff(edges)[is_near]
