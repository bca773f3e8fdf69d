"""The distinct values of y and of z on which the places lie."""

from functools import cached_property

import numpy as np

from windgen._util.arrays import Array, Indices, clusters
from windgen._util.sinh_grid import SinhGrid
from windgen.synthesis.process import Tensor

# Coordinates from a table are often rounded to millimetres. They count as one within this many
# metres, and within these shares of the largest eddies and of the shortest gusts.
_NEAR, _OF_LENGTH, _OF_GUST = 2e-3, 1e-4, 5e-3
# An even axis may stray by this share of its step, and leave out all but one line in so many.
_STRAY, _SPARSEST = 7e-3, 5
_MEASURED_DISTANCES = 64
# A box is wasteful if it has so many crossings for each place, and more than a few in all.
_CROSSINGS_PER_PLACE, _FEW_CROSSINGS = 8, 1000
_UNEVEN_COLUMNS, _LARGEST_PATTERN = 15, 5 * 10**6


class BoxAxis:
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

    @property
    def columns(self) -> float:
        """About how many the waves along it have."""
        if len(self) == 1:
            return 1
        return self.width / self.step + 10 if self.step else _UNEVEN_COLUMNS * len(self)

    @cached_property
    def pairs(self) -> tuple[Indices, Indices]:
        """Two lines for each of some distances, which ascend from 0 and the closest two."""
        first, second = np.tril_indices(len(self)) if not self.step else self._from_first()
        distances = self.values[first] - self.values[second]
        order = np.argsort(distances, kind="stable")
        gap, count = min(self.gap, self.width) or 1, _MEASURED_DISTANCES // 2
        wanted = [0, *np.geomspace(gap, max(gap, self.width), count)]
        wanted = np.array([*wanted, *np.linspace(0, self.width, count)]) * (1 - 1e-9)
        found = np.searchsorted(distances[order], wanted).clip(max=len(order) - 1)
        chosen = order[np.unique(found)]
        return first[chosen], second[chosen]

    def _from_first(self) -> tuple[Indices, Indices]:
        """On an even axis, these pairs stand for all."""
        closest, lines = np.diff(self.values).argmin(), np.arange(len(self))
        return np.append(closest + 1, lines), np.append(closest, 0 * lines)

    @cached_property
    def all_pairs(self) -> tuple[Array, Array]:
        """Distances and weights, for the sum of a smooth even function over all pairs of lines."""
        if len(self) == 1:
            return np.zeros(1), np.ones(1)
        grid = SinhGrid(self.gap / 3, 2 * self.width, 0.15)
        weights = sum(grid.total(self.values[k:] - self.values[:-k]) for k in range(1, len(self)))
        used = np.flatnonzero(weights)
        return np.append(0, grid.nodes[used]), np.append(len(self), 2 * np.asarray(weights)[used])


def axes_of(tensor: Tensor, f_up: float) -> tuple[BoxAxis, BoxAxis]:
    near = min(_NEAR, _OF_LENGTH * tensor.length, _OF_GUST / tensor.wavenumber(f_up))
    return BoxAxis(tensor.y, near), BoxAxis(tensor.z, near)


def is_wasteful(y: BoxAxis, z: BoxAxis) -> bool:
    is_scattered = len(y) * len(z) > max(_CROSSINGS_PER_PLACE * len(y.line_of), _FEW_CROSSINGS)
    return is_scattered or max(len(each) * each.columns for each in (y, z)) > _LARGEST_PATTERN
