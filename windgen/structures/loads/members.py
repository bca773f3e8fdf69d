"""Slender members through points: their direction, and the length that each point stands for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, clusters
from windgen.models.registry import Unsuitable

_SHARPEST_BEND_DEGREES = 60
# Points this near one line, in m, lie on one member.
_SAME_LINE = 0.05


class Members(NamedTuple):
    """Values for each point."""

    axes: Array
    """Unit vectors, shaped (point, 3)."""
    lengths: Array
    """Half the way to each neighbour."""
    shares: Array
    """From 0 at a member's start to 1 at its end."""

    @classmethod
    def joined(cls, parts: Sequence["Members"]) -> "Members":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def through(positions: Array) -> Members:
    """One member through the points in their order, straight or curved."""
    steps = np.diff(positions, axis=0)
    spans = np.linalg.norm(steps, axis=1)
    if not len(spans) or not spans.all():
        raise Unsuitable("axis", "missing; add it, since a lone or repeated point has no direction")
    directions = steps / spans[:, None]
    bends = np.degrees(np.arccos(np.vecdot(directions[1:], directions[:-1]).clip(-1, 1)))
    if (bends > _SHARPEST_BEND_DEGREES).any():
        corner = ", ".join(f"{value:g}" for value in positions[bends.argmax() + 1])
        raise Unsuitable(
            "axis",
            f"missing; the points turn by {bends.max():.0f} degrees at [{corner}]. Add it for "
            "parallel members, or give each member its own entry under points, all with one name",
        )
    axes = _sums_at_points(directions)
    return Members(axes / np.linalg.norm(axes, axis=1, keepdims=True), *_spread(spans))


def parallel(positions: Array, direction: Sequence[float]) -> Members:
    """Straight members in one direction, through points in any order."""
    axis = np.array(direction) / np.linalg.norm(direction)
    along = positions @ axis
    lengths, shares = np.zeros((2, len(positions)))
    lines = clusters(positions - along[:, None] * axis, _SAME_LINE)
    order = np.lexsort((along, lines))
    for member in np.split(order, np.flatnonzero(np.diff(lines[order])) + 1):
        # A member starts at whichever end is listed first.
        member = member if member[0] < member[-1] else member[::-1]
        lengths[member], shares[member] = _spread(np.abs(np.diff(along[member])))
    return Members(np.tile(axis, (len(positions), 1)), lengths, shares)


def _sums_at_points(of_spans: Array) -> Array:
    nothing = np.zeros((1, *of_spans.shape[1:]))
    return np.concatenate([of_spans, nothing]) + np.concatenate([nothing, of_spans])


def _spread(spans: Array) -> tuple[Array, Array]:
    return _sums_at_points(spans) / 2, np.cumsum([0, *spans]) / (spans.sum() or 1)
