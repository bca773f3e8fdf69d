"""The inlet of a flow solver: the plane of some points, and each one's share of its area."""

from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, clusters
from windgen.errors import InputError

# In m, and as a share of the inlet's size. Coordinates from a table are often rounded.
_NEAR, _OF_SIZE = 2e-3, 1e-4
_SAMPLES_PER_POINT = 100
# The least share of the mean wind that must pass through the plane.
_GRAZING = 0.02


class Inlet(NamedTuple):
    normal: Array
    """Into the domain."""
    shares: Array
    """Of the area, for each point."""
    is_regular: bool
    """Whether the points show their faces, by lying in rows or columns."""


def find_inlet(positions: Array, wind: Array) -> Inlet:
    """For distinct points and their mean velocity. A line stands for a strip facing the wind."""
    offsets = positions - positions.mean(axis=0)
    near = min(_NEAR, _OF_SIZE * np.ptp(offsets, axis=0).max())
    axes = np.linalg.svd(offsets, full_matrices=False)[2]
    spanned = axes[np.abs(offsets @ axes.T).max(axis=0) > max(near, _OF_SIZE * np.ptp(offsets))]
    if len(spanned) == 3:
        raise _refusal("the points do not lie in one plane")
    normal = wind - spanned.T @ (spanned @ wind)
    if np.linalg.norm(normal) < _GRAZING * np.linalg.norm(wind):
        raise _refusal("the mean wind blows along the points, and not through them")
    normal /= np.linalg.norm(normal)
    level = np.cross([0, 0, 1], normal)
    if len(spanned) == 2 and np.linalg.norm(level) > _GRAZING:  # Meshes have level rows.
        level /= np.linalg.norm(level)
        spanned = np.array([level, np.cross(normal, level)])
    coordinates = spanned @ offsets.T
    if len(spanned) < 2:
        areas = _widths(coordinates[0]) if len(spanned) else np.ones(len(positions))
        return Inlet(normal, areas / areas.sum(), True)
    for each in (coordinates, coordinates[::-1]):
        if (in_strips := _areas_in_strips(each[0], each[1], near)) is not None:
            return Inlet(normal, in_strips / in_strips.sum(), True)
    areas = _nearest_areas(coordinates.T)
    return Inlet(normal, areas / areas.sum(), False)


def _widths(centres: Array) -> Array:
    """Of the cells that have these centres; or if no smooth mesh has them, of what is nearest."""
    order = np.argsort(centres)
    gaps = np.diff(centres[order])
    # Two widths add up to twice the gap between. The first three are taken to grow by one ratio.
    signs = (-1.0) ** np.arange(len(centres))
    first = 2 * gaps[0] ** 2 / gaps[:2].sum() if len(gaps) > 1 else gaps[0]
    widths = signs * np.cumsum(signs * np.append(first, 2 * gaps))
    if not (np.minimum(widths[1:], widths[:-1]) > gaps / 2).all():
        widths = np.gradient(centres[order])
    return widths[np.argsort(order)]


def _areas_in_strips(across: Array, along: Array, near: float) -> Array | None:
    """If the points lie in straight strips side by side, as a mesh's columns do on any terrain."""
    labels = clusters(across[:, None], near)
    strips = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    lows, highs = (np.array([end(along[own]) for own in strips]) for end in (np.min, np.max))
    shared = np.minimum(highs[1:], highs[:-1]) - np.maximum(lows[1:], lows[:-1])
    lengths = highs - lows
    if len(strips) < 2 or (shared <= np.maximum(lengths[1:], lengths[:-1]) / 3).any():
        return None
    areas = _widths(np.array([across[own].mean() for own in strips]))[labels]
    for own in strips:
        areas[own] *= _widths(along[own])
    return areas


def _nearest_areas(places: Array) -> Array:
    """Counted on a fine raster, and no further out from a point than its neighbours lie."""
    from scipy.spatial import KDTree

    tree, samples = KDTree(places), int(np.sqrt(_SAMPLES_PER_POINT * len(places)))
    gaps = tree.query(places, min(5, len(places)))[0]
    lows, highs = (places - gaps[:, 1:2] / 2).min(axis=0), (places + gaps[:, 1:2] / 2).max(axis=0)
    shares = (np.indices((samples, samples)).reshape(2, -1).T + 0.5) / samples
    distances, nearest = tree.query(lows + (highs - lows) * shares)
    return np.bincount(nearest, distances < 0.75 * gaps[nearest, -1], len(places))


def _refusal(reason: str) -> InputError:
    return InputError(
        f"the flux through the inlet cannot be kept constant, as {reason}; choose one inlet with "
        "--points, or add --no-constant-flux"
    )
