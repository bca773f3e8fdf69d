"""Points in maximin order, each with its nearest earlier neighbours (Guinness 2018)."""

import heapq
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces

_RESOLUTION = 2**24
_JITTER = 16
_QUERIES_AT_ONCE = 8192


@dataclass(frozen=True)
class Graph:
    """Channels in the order of the sweep, which is by level. A level needs only earlier ones."""

    channels: Indices
    neighbours: Indices
    """Positions in that order, shaped (channel, neighbour). The count of channels means none."""
    levels: list[range]
    coarse_to_fine: Indices
    """The channels in the order in which they were chosen."""

    @cached_property
    def positions(self) -> Indices:
        """Each channel's position in the order of the sweep."""
        return np.argsort(self.channels)

    @cached_property
    def level_patterns(self) -> list[tuple[slice, csr_array, csr_array]]:
        """Each level's rows of B transposed, and of B. They hold places in the flat weights."""
        size, width = self.neighbours.shape
        places, starts = np.arange(size * width), np.arange(size + 1) * width
        forward = csr_array((places, self.neighbours.ravel(), starts), (size, size + 1))
        backward = forward.T.tocsr()
        return [(rows, backward[rows], forward[rows]) for rows in map(as_slice, self.levels)]


def build_graph(coordinates: Array, count: int, copies: int) -> Graph:
    """With several `copies`, channel `copy * places + place` draws on all copies of each place."""
    places = len(coordinates)
    lattice = _on_a_lattice(coordinates)
    order = _coarse_to_fine(lattice)
    nearest = _nearest_earlier(lattice[order], min(count, places - 1))
    size, copy = copies * places, np.arange(copies)
    channels = (order[:, None] + places * copy).ravel()
    of_others = (nearest[:, :, None] * copies + copy).reshape(places, -1).repeat(copies, axis=0)
    rows = np.arange(size)[:, None]
    of_own_place = np.where(copy[1:] <= rows % copies, rows - copy[1:], size)
    neighbours = np.minimum(np.hstack([of_others, of_own_place]), size)
    level = np.zeros(size + 1, np.intp)
    for row, own in enumerate(neighbours):
        level[row] = level.take(own).max() + 1
    by_level = np.argsort(level[:size], kind="stable")
    position = np.append(np.argsort(by_level), size)
    edges = np.cumsum(np.bincount(level[:size])).tolist()
    levels = [range(start, stop) for start, stop in pairwise(edges)]
    return Graph(channels[by_level], position[neighbours[by_level]], levels, channels)


def _on_a_lattice(coordinates: Array) -> Array:
    """Whole numbers without ties, so that no machine's rounding can change the order."""
    # In any other order, each `take` of a few rows would copy the whole array.
    shifted = np.ascontiguousarray(coordinates - coordinates.min(axis=0))
    jitter = np.random.PCG64(0).random_raw(coordinates.shape) % _JITTER
    return np.rint(shifted * (_RESOLUTION / (shifted.max() or 1))) + jitter


def _coarse_to_fine(points: Array) -> Indices:
    """Each next point is the furthest from all before it."""
    tree = KDTree(points)
    first = int(((points - np.rint(points.mean(axis=0))) ** 2).sum(axis=1).argmin())
    squares = ((points - points[first]) ** 2).sum(axis=1)
    waiting = [(-square, point) for point, square in enumerate(squares.tolist()) if point != first]
    heapq.heapify(waiting)
    order = [first]
    while waiting:
        known, point = waiting[0]
        if (square := squares.item(point)) < -known:
            heapq.heapreplace(waiting, (-square, point))
            continue
        heapq.heappop(waiting)
        order.append(point)
        near = np.array(tree.query_ball_point(points[point], square**0.5 + 1))
        offsets = points.take(near, axis=0) - points[point]
        squares[near] = np.minimum(squares.take(near), np.vecdot(offsets, offsets))
    return np.array(order)


def _nearest_earlier(points: Array, count: int) -> Indices:
    """Shaped (point, count), and padded with the number of points."""
    total = len(points)
    nearest = np.full((total, count), total)
    start = min(count + 1, total)
    nearest[:start] = np.where(
        np.arange(count) < np.arange(start)[:, None], np.arange(count), total
    )
    while start < total:
        # Few of a tree's points are later than the ones asked about, so few results are wasted.
        stop = min(total, start + start // 5 + 1)
        tree = KDTree(points[:stop])
        for run in pieces(range(start, stop), _QUERIES_AT_ONCE):
            rows, asked = np.array(run), count + count // 2 + 2
            while len(rows):
                found = tree.query(points[rows], min(asked, stop))[1]
                is_earlier = found < rows[:, None]
                enough = is_earlier.sum(axis=1) >= count
                firsts = np.argsort(~is_earlier[enough], axis=1, kind="stable")[:, :count]
                nearest[rows[enough]] = np.take_along_axis(found[enough], firsts, axis=1)
                rows, asked = rows[~enough], 2 * asked
        start = stop
    return nearest
