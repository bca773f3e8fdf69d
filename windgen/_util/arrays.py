"""The array types used throughout, and what NumPy lacks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""Real or complex numbers, in single or double precision."""

Indices = NDArray[np.intp]


def clusters(points: Array, gap: float) -> Indices:
    """A label from 0 for each row; rows share one unless a wider gap parts them on some axis."""
    labels = np.zeros(len(points), np.intp)
    for values in points.T:
        order = np.lexsort((values, labels))
        parted = (np.diff(values[order]) > gap) | (np.diff(labels[order]) > 0)
        labels[order] = np.concatenate([[0], np.cumsum(parted)])
    return labels


def as_mask(run: range, count: int) -> Array:
    mask = np.zeros(count, bool)
    mask[run.start : run.stop] = True
    return mask


def rotated(x: Array, y: Array, degrees: Array | float) -> tuple[Array, Array]:
    """The vector (x, y) turned counter-clockwise. Single precision stays single."""
    dtype = np.result_type(x, np.float32)
    cos, sin = (np.asarray(each(np.radians(degrees)), dtype) for each in (np.cos, np.sin))
    return x * cos - y * sin, x * sin + y * cos
