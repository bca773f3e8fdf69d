"""The distinct values of y and of z on which the places lie."""

from functools import cached_property

import numpy as np

from windgen._util.arrays import Array, Indices, clusters
from windgen.synthesis.process import Tensor

# Coordinates from a table are often rounded to millimetres. They count as one within this many
# metres, and within these shares of the largest eddies and of the shortest gusts.
_NEAR, _OF_LENGTH, _OF_GUST = 2e-3, 1e-4, 5e-3
# An even axis may stray by this share of its step, and leave out all but one line in so many.
_STRAY, _SPARSEST = 2e-3, 5
_MEASURED_DISTANCES = 100
# A box is wasteful if it has so many crossings for each place, and more than a few in all.
_CROSSINGS_PER_PLACE, _FEW_CROSSINGS = 16, 10_000


class Axis:
    def __init__(self, coordinates: Array, near: float) -> None:
        labels = clusters(coordinates[:, None], near)
        means = np.bincount(labels, coordinates) / np.bincount(labels)
        if np.abs(coordinates - means[labels]).max() > near:  # A fine mesh, and no rounding.
            means, labels = np.unique(coordinates, return_inverse=True)
        self.line_of: Indices = labels
        """For each place."""
        self.values: Array = means - means[0]
        self.width = float(self.values[-1])
        self.gap = float(np.diff(self.values).min(initial=np.inf))
        """Between the closest two."""

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def step(self) -> float | None:
        """If all the lines lie on multiples of one."""
        for parts in range(1, _SPARSEST + 1):
            counts = np.rint(np.diff(self.values) * parts / self.gap)
            if not 0 < counts.sum() < _SPARSEST * len(self):
                break
            step = self.width / counts.sum()
            if np.abs(self.values[1:] / step - counts.cumsum()).max() <= _STRAY:
                return float(step)
        return None

    @cached_property
    def pairs(self) -> tuple[Indices, Indices, Array]:
        """Two lines for each of some distances from 0 up, and how many pairs each stands for."""
        first, second = np.tril_indices(len(self))
        distances = self.values[first] - self.values[second]
        labels = clusters(distances[:, None], 1e-6 * min(self.gap, self.width))
        chosen = np.unique(labels, return_index=True)[1]
        if len(chosen) > _MEASURED_DISTANCES:
            ends = distances[chosen[[1, -1]]]
            wanted = [0, *np.geomspace(*ends, 40), *np.linspace(*ends, _MEASURED_DISTANCES - 41)]
            found = np.searchsorted(distances[chosen], wanted).clip(max=len(chosen) - 1)
            chosen = chosen[np.unique(found)]
        middles = (distances[chosen[1:]] + distances[chosen[:-1]]) / 2
        counts = np.bincount(np.searchsorted(middles, distances), 1 + (first != second))
        return first[chosen], second[chosen], counts


def axes_of(tensor: Tensor, f_up: float) -> tuple[Axis, Axis]:
    near = min(_NEAR, _OF_LENGTH * tensor.length, _OF_GUST / tensor.wavenumber(f_up))
    return Axis(tensor.y, near), Axis(tensor.z, near)


def is_wasteful(y: Axis, z: Axis) -> bool:
    return len(y) * len(z) > max(_CROSSINGS_PER_PLACE * len(y.line_of), _FEW_CROSSINGS)
