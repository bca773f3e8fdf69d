"""How far a generator is from its target, in the variances that drive a structure's response.

    point        Var x_j, at the point that is furthest off
    sum          Var (sum over j of x_j)
    difference   the sum of Var (x_j - x_k) over neighbours, for the axis and mesh furthest off
    uw           the sum of Cov (u_j, w_j), where two components are coupled

Each error is the generator's value over the target's, less 1, in the band where that is largest.
Both values come from covariances, so there is no sampling error. Large groups are sampled.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, pieces_within

QUANTITIES = {
    "point": "at a point",
    "sum": "in the sum over the points",
    "difference": "in neighbours' differences",
    "uw": "in the covariance of u and w",
}

LIMITS = {"point": 0.02, "sum": 0.03, "difference": 0.2, "uw": 0.03}
"""Larger errors are worth a warning."""

# If a target nearly cancels, its error is relative to this share of the points' variances.
_LEAST_TARGET = {"point": 0.0, "sum": 0.05, "difference": 1e-4, "uw": 0.05}
# A point this many times further than the nearest belongs to another part of the structure.
_FURTHEST_NEIGHBOUR = 30
# Where the neighbours' distances jump by this factor, another mesh begins.
_OTHER_MESH = 3
_ENTRIES_AT_ONCE = 500_000
_GOLDEN_RATIO = 0.6180339887
_UNSCALED = np.ones((1, 1))

Band = tuple[float, float]
"""In Hz."""


class BandError(NamedTuple):
    error: float
    band: Band


Errors = dict[str, BandError]
"""Keyed as `LIMITS` is."""


def worst(*several: Errors) -> Errors:
    return {
        kind: max(found, key=lambda each: abs(each.error))
        for kind in LIMITS
        if (found := [errors[kind] for errors in several if kind in errors])
    }


def excess(errors: Errors) -> float:
    """The largest error over its limit; above 1, some limit is passed."""
    return max((abs(each.error) / LIMITS[kind] for kind, each in errors.items()), default=0.0)


def figures(errors: Errors, prefix: str = "") -> dict[str, float]:
    """Keyed by the names that they have in files and summaries."""
    return {f"{prefix}{kind}_error": round(each.error, 6) + 0.0 for kind, each in errors.items()}


class Covariance(NamedTuple):
    """A matrix that need not be formed, as functions of some channels."""

    rows: Callable[[Indices], Array]
    diagonal: Callable[[Indices], Array]

    @classmethod
    def of_matrix(cls, matrix: Array) -> "Covariance":
        return cls(matrix.__getitem__, lambda channels: matrix[channels, channels].real)

    @classmethod
    def of_factor(cls, factor: Array) -> "Covariance":
        return cls(
            lambda channels: (factor[channels].conj() @ factor.T).conj(),
            lambda channels: np.linalg.norm(factor[channels], axis=1) ** 2,
        )

    @classmethod
    def of_variances(cls, variances: Array) -> "Covariance":
        """For channels that are independent."""
        every = np.arange(len(variances))
        return cls(lambda channels: (channels[:, None] == every) * variances, variances.__getitem__)


def spread(positions: Array, count: int) -> Indices:
    """At most `count` places, ascending. Errors vary most along the last axis, the height."""
    if len(positions) <= count:
        return np.arange(len(positions))
    # One from each equal share of the heights. Steps of the golden ratio do not follow a grid.
    shares = (np.arange(count) + np.arange(count) * _GOLDEN_RATIO % 1) / count
    upward = np.argsort(positions[:, -1], kind="stable")
    return np.unique(upward[(shares * len(positions)).astype(np.intp)])


class Stencil:
    """A sample of places, each with its nearest neighbour along each axis."""

    def __init__(self, positions: Array, copies: int, count: int) -> None:
        """With two `copies`, the channels are one component at every place and then the other."""
        self._places = len(positions)
        self._copies = copies
        self._centres = spread(positions, count)
        self._neighbours = np.array([_neighbours(positions, each) for each in self._centres])
        self._meshes = _meshes(positions, self._centres, self._neighbours)
        self.places = np.union1d(self._centres, self._neighbours)
        """The centres and their neighbours."""

    def variances(self, covariance: Covariance, scales: Array = _UNSCALED) -> Array:
        """The variances listed above, of histories times `scales`, shaped (member, channel).

        The second row of the result holds what each would be if the points were independent.
        """
        scales = np.broadcast_to(scales, (len(scales), self._copies * self._places))
        own = np.zeros(scales.shape)
        channels = (self.places + self._places * np.arange(self._copies)[:, None]).ravel()
        own[:, channels] = covariance.diagonal(channels) * np.abs(scales[:, channels]) ** 2
        parts = []
        for copy in range(self._copies):
            first = copy * self._places
            centres, neighbours = first + self._centres, first + self._neighbours
            total, with_neighbours, with_other = self._row_sums(covariance, scales, copy)
            of_pairs = np.tensordot(own[:, centres, None] + own[:, neighbours], self._meshes)
            at_points, at_centres = own[:, first + self.places], own[:, centres].sum(axis=1)
            parts += [
                (at_points, at_points),
                (total[:, None], at_centres[:, None]),
                (of_pairs - 2 * np.tensordot(with_neighbours, self._meshes), of_pairs),
            ]
            if copy:
                both = np.sqrt(own[:, centres] * own[:, self._centres]).sum(axis=1)
                parts.append((with_other[:, None], both[:, None]))
        return np.concatenate(parts, axis=2)

    def _row_sums(self, covariance: Covariance, scales: Array, copy: int) -> tuple[Array, ...]:
        """Covariances of the centres with all places, their neighbours, and the first copy."""
        first, count = copy * self._places, len(self._centres)
        own_copy = slice(first, first + self._places)
        total, with_other = np.zeros((2, len(scales)))
        with_neighbours = np.zeros((len(scales), *self._neighbours.shape))
        for run in pieces_within(range(count), _ENTRIES_AT_ONCE, scales.shape[1]):
            places, neighbours = self._centres[as_slice(run)], self._neighbours[as_slice(run)]
            rows, left = covariance.rows(first + places), scales[:, first + places]
            total += (left * (scales[:, own_copy].conj() @ rows[:, own_copy].T)).real.sum(axis=1)
            columns = np.column_stack([first + neighbours, places])
            entries = np.take_along_axis(rows, columns, axis=1)
            entries = (left[:, :, None] * entries * scales[:, columns].conj()).real
            with_neighbours[:, as_slice(run)] = entries[:, :, :-1]
            with_other += entries[:, :, -1].sum(axis=1)
        return total, with_neighbours, with_other

    def errors(self, parts: Iterable[tuple[Band, Array]]) -> Errors:
        """From pairs of `variances`, the generator's and the target's, which add up in a band."""
        bands: dict[Band, Array] = {}
        for band, made_and_wanted in parts:
            bands[band] = bands.get(band, 0) + made_and_wanted
        return worst(*(dict(self._band_errors(band, bands[band])) for band in sorted(bands)))

    def _band_errors(self, band: Band, made_and_wanted: Array) -> Iterator[tuple[str, BandError]]:
        one_copy = ["point"] * len(self.places) + ["sum"]
        one_copy += ["difference"] * self._meshes.shape[2]
        kinds = np.array(one_copy + [*one_copy, "uw"] * (self._copies - 1))
        (made, _), (wanted, own) = made_and_wanted
        for kind, least in _LEAST_TARGET.items():
            sizes = np.maximum(np.abs(wanted), least * own)
            if (chosen := (kinds == kind) & (sizes > 0)).any():
                errors = (made - wanted)[chosen] / np.copysign(sizes, wanted)[chosen]
                yield kind, BandError(float(errors[np.abs(errors).argmax()]), band)


def _neighbours(positions: Array, place: int) -> list[int]:
    """The next place along each axis, or itself. SciPy's KDTree would slow every run's start."""
    offsets = positions - positions[place]
    squares = np.vecdot(offsets, offsets)
    squares[place] = np.inf
    near = np.flatnonzero(squares < _FURTHEST_NEIGHBOUR**2 * squares.min())
    main_axes = np.abs(offsets[near]).argmax(axis=1)
    is_forward = offsets[near, main_axes] > 0
    near, main_axes = near[is_forward], main_axes[is_forward]
    along_each = (near[main_axes == axis] for axis in range(positions.shape[1]))
    return [int(each[squares[each].argmin()]) if len(each) else place for each in along_each]


def _meshes(positions: Array, centres: Indices, neighbours: Indices) -> Array:
    """Which pairs are added up, shaped (centre, axis, mesh). A coarse mesh can hide a fine one."""
    distances = np.linalg.norm(positions[neighbours] - positions[centres, None], axis=2)
    meshes = []
    for axis, own in enumerate(distances.T):
        ascending = np.unique(own)
        starts = ascending[ascending > _OTHER_MESH * np.append(0, ascending[:-1])]
        for start, stop in pairwise([*starts, np.inf]):
            meshes.append(np.zeros(distances.shape))
            meshes[-1][:, axis] = (start <= own) & (own < stop)
    return np.moveaxis(np.reshape(meshes, (-1, *distances.shape)), 0, 2)


def octaves(bands: range) -> list[range]:
    """Runs of bands whose upper edges double, counted from zero frequency."""
    edges = {2**power - 1 for power in range(bands.stop.bit_length())}
    inner = sorted(edge for edge in edges if bands.start < edge < 0.9 * bands.stop)
    return [range(a, b) for a, b in zip([bands.start, *inner], [*inner, bands.stop], strict=True)]


def variance_errors(attrs: Mapping[str, Any], prefix: str = "") -> str:
    """A file's errors in the variances, as a phrase."""
    parts = [
        f"{_percent(attrs[key])} {quantity}"
        for kind, quantity in QUANTITIES.items()
        if (key := f"{prefix}{kind}_error") in attrs
    ]
    return ", ".join(parts)


def _percent(share: float) -> str:
    if abs(share) < 0.0005:
        return "0 %"
    return f"{100 * share:+.1f} %" if abs(share) < 0.1 else f"{100 * share:+,.0f} %"


def describe_errors(errors: Errors) -> str:
    low, high = max(errors.items(), key=lambda item: excess(dict([item])))[1].band
    where = " to ".join(dict.fromkeys(f"{end:.2g}" for end in (low, high)))
    return f"Variances are off by {variance_errors(figures(errors))}, most at {where} Hz"
