"""The bias in the variances that double indexing (Deodatis 1996) has, whatever the factor.

Channel m drives one line in each band, m/n of the way up. `deodatis` takes column m of H there, so
the first columns, which hold most of a slow gust, see the spectrum at the band's lower edge. A
lower cut-off inside a band removes the first columns of that band, with `ding` too.
"""

from collections.abc import Iterator

import numpy as np

from windgen._util.arrays import Array
from windgen._util.ranges import share
from windgen.synthesis.accuracy import Covariance, Errors, octaves, worst
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.factors.audit import small_group, stencil_of
from windgen.synthesis.grid import Grid
from windgen.synthesis.matrices import CoherenceMatrices
from windgen.synthesis.process import Channels, Group
from windgen.synthesis.quadrature import gauss_panels, integration_rule

_BANDS_PER_OCTAVE = 3


def scheme_errors(group: Group, grid: Grid) -> Errors:
    """The errors in the variances, summed over all the simulated frequencies."""
    first_lines = grid.lines(grid.bands[:1], np.arange(grid.channels))
    if grid.scheme == "single" or (grid.scheme == "ding" and grid.is_kept(first_lines).all()):
        return {}
    group = small_group(group)
    stencil, errors = stencil_of(group), []
    for member in group.members:
        both = sum(count * _band(group, member, grid, band) for band, count in _some_bands(grid))
        variances = [stencil.variances(Covariance.of_matrix(each)) for each in np.array(both)]
        errors.append(stencil.errors([((grid.f_low, grid.f_up), np.array(variances))]))
    return worst(*errors)


def _some_bands(grid: Grid) -> Iterator[tuple[int, int]]:
    """A sample of the bands, each with the number of bands that it represents."""
    yield grid.bands.start, 1
    for octave in octaves(grid.bands[1:]) if grid.bands[1:] else ():
        for index in range(count := min(_BANDS_PER_OCTAVE, len(octave))):
            part = share(octave, index, count)
            yield part[len(part) // 2], len(part)


def _band(group: Group, member: Channels, grid: Grid, band: int) -> Array:
    """One band's covariance matrix twice: as the lines give it, and as the target has it."""
    bands = range(band, band + 1)
    taken_at = grid.factor_frequencies(bands, member.indices)[0]
    roots = root_matrices(group, member, taken_at)
    columns = np.einsum("mjm->jm", roots) if len(roots) > 1 else roots[0]
    columns = columns * grid.is_kept(grid.lines(bands, member.indices)[:, 0])
    if grid.scheme == "ding":
        kept = grid.is_kept(grid.lines(bands, np.arange(grid.channels))).mean()
        weights = np.array([kept * grid.spacing])
    else:
        edges = np.array([max(band * grid.spacing, grid.f_low), (band + 1) * grid.spacing])
        f, weights = gauss_panels(edges) if band else integration_rule(*edges)
        roots = root_matrices(group, member, f)
    wanted = np.tensordot(weights, roots @ roots.conj().mT, 1)
    return np.array([grid.spacing * columns @ columns.conj().T, wanted])


def root_matrices(group: Group, member: Channels, f: Array) -> Array:
    """H, shaped (f, row, column)."""
    lower = np.eye(group.size)
    if group.coherence:
        lower = CoherenceMatrices(group.coherence, Diagnostics()).factors(f)
    return member.roots(f).T[:, :, None] * lower
