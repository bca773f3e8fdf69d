"""Finds level, parallel rows of evenly spaced places, in whatever order the places come.

A row may have gaps, and may be shifted along itself. So a lone point is a row of its own.
"""

from dataclasses import dataclass, replace

import numpy as np

from windgen._util.arrays import Array, Indices, clusters
from windgen.errors import InputError

# In m. Coordinates from a table are often rounded to millimetres.
_NEAR = 2e-3
_MOST_LONE_ROWS = 200
# The most cells that a row may span, over the places of the fullest one.
_MOST_SPAN = 20
# A place that strays by this share of tolerance x spacing moves an exponential coherence by at
# most 0.37 of the tolerance.
_MOST_STRAY = 0.5


@dataclass(frozen=True)
class Lattice:
    """Place j lies cell_of[j] + offsets[row_of[j]] steps along its row. Rows run downward."""

    step: Array
    """From one cell to the next, in m."""
    row_of: Indices
    cell_of: Indices
    offsets: Array
    anchors: Indices
    """A place in each row."""
    along: Array
    """Where each place really lies, in steps."""

    @property
    def rows(self) -> int:
        return len(self.anchors)

    @property
    def span(self) -> float:
        """The longest distance along the rows, in steps."""
        return float(np.ptp(self.cell_of + self.offsets[self.row_of]))

    def with_copies(self, count: int) -> "Lattice":
        """For channels that are one component at every place and then the next."""
        copies, places = np.arange(count), len(self.row_of)
        return replace(
            self,
            row_of=(self.row_of * count + copies[:, None]).ravel(),
            cell_of=np.tile(self.cell_of, count),
            offsets=self.offsets.repeat(count),
            anchors=(self.anchors[:, None] + places * copies).ravel(),
            along=np.tile(self.along, count),
        )


def find_lattice(positions: Array, tolerance: float) -> Lattice:
    """The one with the fewest rows. Raises `InputError` with the reason if there is none."""
    found, refusals = [], []
    for direction in _directions(positions):
        try:
            found.append(_along(direction, positions, tolerance))
        except InputError as refusal:
            refusals.append(refusal)
    if not found:
        raise refusals[0] if refusals else InputError("no two points are at one height")
    return min(found, key=lambda each: each.rows)


def _directions(positions: Array) -> list[Array]:
    """Those of the lines from a few places to their nearest ones at the same height."""
    levels = clusters(positions[:, 2:], _NEAR)
    level = positions[levels == np.bincount(levels).argmax()] * [1, 1, 0]
    lines = []
    for origin in level[np.unique([0, len(level) // 2, len(level) - 1])]:
        offsets = level - origin
        distances = np.linalg.norm(offsets, axis=1)
        for place in np.argsort(distances, kind="stable")[1:4]:
            if distances[place] > 2 * _NEAR:
                lines.append(_line_through(offsets, offsets[place]))
    # The longest lines give their direction best. Among equals, the one nearest to y comes first.
    lines.sort(key=lambda line: (-line[0], -round(abs(line[1][1]), 6)))
    directions: list[Array] = []
    for _, direction in lines:
        if all(abs(direction @ other) < 0.9999 for other in directions):
            directions.append(direction)
    return directions


def _line_through(offsets: Array, towards: Array) -> tuple[int, Array]:
    """The count of places on this line from the origin, and its direction to the furthest one."""
    while True:
        length = np.linalg.norm(towards)
        along = offsets @ towards / length
        aside = np.abs(offsets @ _normal(towards) / length)
        # Rounding turns a short line, so it is followed a little further each time.
        on_line = (aside <= 3 * _NEAR) & (np.abs(along) <= 2.5 * length)
        furthest = offsets[np.where(on_line, np.abs(along), 0).argmax()]
        if np.linalg.norm(furthest) <= length:
            is_forward = towards[np.abs(towards).round(6).argmax()] > 0
            return int((aside <= _NEAR).sum()), towards / (length if is_forward else -length)
        towards = furthest


def _normal(direction: Array) -> Array:
    return np.array([direction[1], -direction[0], 0])


def _along(direction: Array, positions: Array, tolerance: float) -> Lattice:
    along = (positions - positions[0]) @ direction
    across = np.column_stack([-positions[:, 2], (positions - positions[0]) @ _normal(direction)])
    line_of = clusters(across, _NEAR)
    spacing = _spacing(along, line_of)
    along /= spacing
    # Offsets count from the commonest one, so that a plain grid has none.
    near = min(_NEAR / spacing, 0.01)
    kinds = _fractions_alike(along, near)
    along -= _mean_fraction(along[kinds == np.bincount(kinds).argmax()])
    fractions = np.array([_mean_fraction(along[kinds == each]) for each in range(kinds.max() + 1)])
    _, anchors, row_of = np.unique(
        line_of * len(fractions) + kinds, return_index=True, return_inverse=True
    )
    offsets = fractions[kinds[anchors]].round(9)
    cells = np.rint(along - offsets[row_of]).astype(np.intp)
    along -= cells.min()
    lattice = Lattice(spacing * direction, row_of, cells - cells.min(), offsets, anchors, along)
    _require_compact(lattice)
    _require_apart(lattice, positions)
    astray = np.column_stack(
        [(along - lattice.cell_of - offsets[row_of]) * spacing, across - across[anchors[row_of]]]
    )
    if (most := np.abs(astray).max()) > max(_MOST_STRAY * tolerance * spacing, 1e-9):
        place = _named(positions[np.abs(astray).max(axis=1).argmax()])
        raise InputError(
            f"the point at {place} is {1000 * most:.2g} mm off the spacing of {spacing:.4g} m, "
            f"and simulation.tolerance allows {1000 * _MOST_STRAY * tolerance * spacing:.2g} mm"
        )
    return lattice


def _spacing(along: Array, line_of: Indices) -> float:
    """The commonest gap between neighbours in a line, fitted to the lines' whole lengths."""
    order = np.lexsort((along, line_of))
    gaps = np.diff(along[order])
    in_line = (np.diff(line_of[order]) == 0) & (gaps > 2 * _NEAR)
    if not in_line.any():
        raise InputError("no two points are at one height")
    kinds = clusters(-gaps[in_line, None], _NEAR)
    usual = gaps[in_line][kinds == np.bincount(kinds).argmax()]
    if 2 * len(usual) < in_line.sum() or np.ptp(usual) > 2 * _NEAR:
        raise InputError(
            f"the gaps within the rows run from {gaps[in_line].min():.4g} to "
            f"{gaps[in_line].max():.4g} m"
        )
    is_usual = in_line & (gaps >= usual.min()) & (gaps <= usual.max())
    run_of = np.cumsum(np.append(0, ~is_usual))
    steps = np.arange(len(along)) - _means(np.arange(len(along)), run_of)
    return float(steps @ (along[order] - _means(along[order], run_of)) / (steps @ steps))


def _means(values: Array, labels: Indices) -> Array:
    """For each value, the mean of those with its label."""
    return (np.bincount(labels, values) / np.bincount(labels))[labels]


def _fractions_alike(along: Array, near: float) -> Indices:
    """A label for each, shared by those that are whole steps apart."""
    fractions = np.sort(along % 1)
    widest = np.diff(fractions, append=fractions[0] + 1).argmax()
    return clusters(((along - fractions[(widest + 1) % len(along)] + near / 2) % 1)[:, None], near)


def _mean_fraction(along: Array) -> float:
    """In (-1/2, 1/2]."""
    return float(np.angle(np.exp(2j * np.pi * along).sum()) / (2 * np.pi))


def _require_compact(lattice: Lattice) -> None:
    counts = np.bincount(lattice.row_of)
    if (lone := int((counts == 1).sum())) > _MOST_LONE_ROWS:
        raise InputError(f"{lone:,} points are in no row, and at most {_MOST_LONE_ROWS} may be")
    if lattice.span > _MOST_SPAN * counts.max():
        spacing = np.linalg.norm(lattice.step)
        raise InputError(
            f"the points span {lattice.span * spacing:,.6g} m along the rows, over {_MOST_SPAN} "
            f"times what the longest row's {counts.max()} points cover"
        )


def _require_apart(lattice: Lattice, positions: Array) -> None:
    """Two places in one cell would get one wind."""
    cells = lattice.cell_of * lattice.rows + lattice.row_of
    order = np.argsort(cells, kind="stable")
    if len(twins := np.flatnonzero(np.diff(cells[order]) == 0)):
        first, second = map(_named, positions[order[twins[0] : twins[0] + 2]])
        raise InputError(f"the points at {first} and {second} nearly coincide, and are not equal")


def _named(position: Array) -> str:
    return f"[{', '.join(f'{each:.10g}' for each in position)}]"


def even_delays(lattice: Lattice, delays: Array) -> tuple[Array, float]:
    """The nearest delays that rise evenly along every row alike, and that rise for each step."""
    along = lattice.along - _means(lattice.along, lattice.row_of)
    slope = float(along @ delays / (along @ along))
    return _means(delays, lattice.row_of) + slope * along, slope
