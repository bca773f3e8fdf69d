"""Places that lie downwind of one another."""

import numpy as np

from windgen._util.arrays import Indices, clusters
from windgen.models.coherence import STREAMLINE_WIDTH
from windgen.models.flow import wind_axes
from windgen.wind.layout import Layout

_MOST_PAIRS = 250_000
# A pair is nearly in line if it is this many times further apart along the wind than across it.
_NEARLY_IN_LINE = 3


def share_streamlines(layout: Layout) -> bool:
    """Whether some place lies straight downwind of another."""
    if _is_one_plane(layout):
        return False
    axes = wind_axes(layout.angle, layout.inclination)
    coordinates = np.einsum("pij,pj->pi", axes, layout.positions - layout.positions[0])
    order = np.lexsort((coordinates[:, 0], clusters(coordinates[:, 1:], STREAMLINE_WIDTH)))
    pairs = layout.pairs(order[1:], order[:-1])
    in_line = np.hypot(pairs.dy, pairs.dz) <= STREAMLINE_WIDTH
    return bool((in_line & (np.abs(pairs.dx) > STREAMLINE_WIDTH)).any())


def nearest_miss(layout: Layout) -> tuple[Indices, Indices] | None:
    """The two places that come closest to sharing a streamline, if any nearly do.

    Of many places it tries some, from the most upwind to the most downwind, against all.
    """
    if _is_one_plane(layout):
        return None
    count = np.clip(_MOST_PAIRS // len(layout), 2, len(layout))
    downwind = np.argsort(layout.from_first().dx)
    tried = downwind[np.linspace(0, len(layout) - 1, count).astype(np.intp)]
    pairs = layout.pairs(tried[:, None], np.arange(len(layout)))
    along, across = np.abs(pairs.dx), np.hypot(pairs.dy, pairs.dz)
    is_apart = along > np.maximum(_NEARLY_IN_LINE * across, STREAMLINE_WIDTH)
    has_partner = (is_apart & (across <= STREAMLINE_WIDTH)).any(axis=1, keepdims=True)
    # The next streamline of a mesh is no miss: the place's own neighbour lies as close.
    is_beside = ~is_apart & (across > STREAMLINE_WIDTH)
    spacing = np.where(is_beside, across, np.inf).min(axis=1, keepdims=True)
    misses = is_apart & ~has_partner & (across < spacing - STREAMLINE_WIDTH)
    if not misses.any():
        return None
    row, column = np.unravel_index(np.where(misses, across, np.inf).argmin(), across.shape)
    return tried[[row]], np.array([column])


def _is_one_plane(layout: Layout) -> bool:
    return not (layout.veers or layout.from_first().dx.any())
