"""Chooses, without randomness, the pairs that `verify` checks, and a few to check in detail."""

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.wind.layout import Places

_ALL_POINTS_UP_TO = 16
_SAMPLED_POINTS = 4
_ANCHORS = 48
_NEAREST = 14
_FARTHER_NEIGHBOUR = 8
# Up to so many places, trying every pair is quicker than importing SciPy.
_TRIED_IN_TURN = 1500


def spread_through(items: Indices, most: int) -> Indices:
    """At most `most` items, spread through the list in order, with the first and the last."""
    if len(items) <= most:
        return items
    # One from each of `most` runs. Steps of the golden ratio do not fall in with a grid's rows.
    edges = np.arange(most + 1) * len(items) // most
    chosen = edges[:-1] + (np.arange(most) * 0.6180339887 % 1 * np.diff(edges)).astype(np.intp)
    chosen[-1] = len(items) - 1
    return items[chosen]


def sample_pairs(layout: Places) -> tuple[list[int], list[tuple[int, int]]]:
    """Points spread through the list, each paired with its nearest neighbours and a farther one."""
    count = len(layout)
    most = count if count <= _ALL_POINTS_UP_TO else _SAMPLED_POINTS
    places = spread_through(np.arange(count), most).tolist()
    pairs = set()
    for place in places if count > 1 else ():
        offsets = layout.positions - layout.positions[place]
        nearest = np.argsort(np.linalg.norm(offsets, axis=1), kind="stable")[1:]
        others = {nearest[0], nearest[min(_FARTHER_NEIGHBOUR, count - 2)]}
        # Decays and lags differ from axis to axis, so each axis gets a pair.
        main_axes = np.abs(offsets[nearest]).argmax(axis=1)
        others.update(nearest[np.unique(main_axes, return_index=True)[1]])
        pairs |= {tuple(sorted(layout.points[[place, other]].tolist())) for other in others}
    points = set(layout.points[places].tolist()).union(*pairs)
    return sorted(points), sorted(pairs)


def neighbours(positions: Array) -> dict[str, Indices]:
    """Every place with its nearest one each way along each axis, as rows of two, by that axis."""
    count = len(positions)
    if count < 2:
        return {}
    # In units of the mesh, so that a coarse axis is not hidden behind a fine one.
    gaps = [np.diff(np.unique(values.round(6))) for values in positions.T]
    scaled = positions / [np.median(each) if len(each) else 1 for each in gaps]
    around = _nearest(scaled, min(_NEAREST, count - 1))
    nearest = _nearest(positions, 1)
    around = np.hstack([nearest, around])
    offsets = scaled[around] - scaled[:, None]
    main_axes = np.abs(offsets).argmax(axis=2)
    found = {}
    for axis, name in zip(range(positions.shape[1]), "xyz", strict=False):
        pairs = []
        for is_ahead in (offsets[:, :, axis] > 0, offsets[:, :, axis] < 0):
            fits = (main_axes == axis) & is_ahead
            places = np.flatnonzero(fits.any(axis=1))
            pairs.append(np.column_stack([places, around[places, fits[places].argmax(axis=1)]]))
        if len(distinct := _distinct(np.vstack(pairs))):
            found[name] = distinct
    return found


def _nearest(positions: Array, count: int) -> Indices:
    """Each place's nearest others, in order."""
    if len(positions) > _TRIED_IN_TURN:
        from scipy.spatial import KDTree

        return KDTree(positions).query(positions, count + 1)[1][:, 1:]
    squares = sum(np.subtract.outer(axis, axis) ** 2 for axis in positions.T)
    squares = np.where(np.eye(len(positions), dtype=bool), np.inf, squares)
    some = np.argpartition(squares, count - 1)[:, :count]
    return np.take_along_axis(some, np.take_along_axis(squares, some, 1).argsort(kind="stable"), 1)


def distant_pairs(positions: Array) -> Indices:
    """Some places, each with its 2nd, 4th, 8th ... nearest one, and with the farthest."""
    count = len(positions)
    ranks = np.unique(np.minimum(2 ** np.arange(1, count.bit_length() + 1), count - 1))
    pairs = []
    for anchor in spread_through(np.arange(count), _ANCHORS):
        order = np.argsort(np.linalg.norm(positions - positions[anchor], axis=1), kind="stable")
        pairs += [(anchor, other) for other in order[ranks] if other != anchor]
    return _distinct(np.array(pairs, np.intp).reshape(-1, 2))


def _distinct(pairs: Indices) -> Indices:
    return np.unique(np.sort(pairs, axis=1), axis=0)
