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
    """Of the area, for the part that is nearer to each point than to any other."""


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
    areas = _areas(spanned @ offsets.T, near) if len(spanned) else np.ones(len(positions))
    return Inlet(normal, areas / areas.sum())


def _areas(coordinates: Array, near: float) -> Array:
    """Exact for rows and columns; otherwise counted on a fine raster."""
    labels = [clusters(each[:, None], near) for each in coordinates]
    areas, crossings = np.ones(coordinates.shape[1]), 1
    for values, own in zip(coordinates, labels, strict=True):
        lines = np.bincount(own, values) / np.bincount(own)
        areas, crossings = (
            areas * (np.gradient(lines)[own] if own.any() else 1),
            crossings * len(lines),
        )
    if len(coordinates) == 1 or crossings == len(areas):
        return areas
    from scipy.spatial import KDTree

    tree, samples = KDTree(coordinates.T), int(np.sqrt(_SAMPLES_PER_POINT * len(areas)))
    spacing = tree.query(coordinates.T, 2)[0][:, 1]
    lows, highs = (coordinates - spacing / 2).min(axis=1), (coordinates + spacing / 2).max(axis=1)
    raster = (
        lows + (highs - lows) * (np.indices((samples, samples)).reshape(2, -1).T + 0.5) / samples
    )
    return np.bincount(tree.query(raster)[1], minlength=len(areas)).astype(float)


def _refusal(reason: str) -> InputError:
    return InputError(
        f"the flux through the inlet cannot be kept constant, as {reason}; choose one inlet with "
        "--points, or add --no-constant-flux"
    )
