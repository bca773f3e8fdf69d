"""Finds the even grid across x that the wind-turbine formats hold, and any tower under it."""

from dataclasses import dataclass

import numpy as np

from windgen._util.arrays import Array, Indices, clusters
from windgen.errors import InputError
from windgen.storage.field import Field

# In m. Coordinates from a table are often rounded to millimetres.
_NEAR = 2e-3


@dataclass(frozen=True)
class Mesh:
    points: Indices
    """Shaped (z, y), both ascending."""
    tower: Indices
    """Downward from the lowest z, in steps of dz."""
    y: Array
    z: Array

    @property
    def dy(self) -> float:
        return float(np.ptp(self.y) / (len(self.y) - 1))

    @property
    def dz(self) -> float:
        return float(np.ptp(self.z) / (len(self.z) - 1))


def find_mesh(field: Field, points: Indices) -> Mesh:
    """Raises `InputError` with the reason if the points are anything else."""
    if np.ptp(field.x[points]) > _NEAR:
        raise _refusal(f"x runs from {field.x[points].min():g} to {field.x[points].max():g} m")
    places = np.column_stack([field.z[points], field.y[points]])
    points = points[np.unique(clusters(places, _NEAR), return_index=True)[1]]
    levels = np.split(points, np.flatnonzero(np.diff(field.z[points]) > _NEAR) + 1)
    rows = [level for level in levels if len(level) > 1]
    if len(rows) < 2:
        raise _refusal("the points do not span both y and z")
    y, z = field.y[rows[-1]], np.array([field.z[row[0]] for row in rows])
    # Under an even number of columns, the tower's top is a point of its own in the lowest row.
    centre = np.abs(field.y[rows[0]] - y.mean()) <= _NEAR
    foot = rows[0][centre]
    rows[0] = rows[0] if len(y) % 2 else rows[0][~centre]
    for row, height in zip(rows, z, strict=True):
        if len(row) != len(y) or np.abs(field.y[row] - y).max() > _NEAR:
            raise _refusal(f"the row at z = {height:g} m differs from the one at {z[-1]:g} m")
    for name, values in (("y", y), ("z", z)):
        if np.abs(values - np.linspace(values[0], values[-1], len(values))).max() > _NEAR:
            raise _refusal(f"{name} is not evenly spaced")
    lone = [level[0] for level in reversed(levels) if len(level) == 1]
    mesh = Mesh(np.array(rows), np.array([*foot, *lone] if lone else [], np.intp), y, z)
    wanted = z[0] - mesh.dz * np.arange(len(mesh.tower))
    astray = np.hypot(field.y[mesh.tower] - y.mean(), field.z[mesh.tower] - wanted) > 2 * _NEAR
    if astray.any():
        raise _refusal(
            f"point {mesh.tower[astray][0]} is off the grid, and a tower runs down from y = "
            f"{y.mean():g}, z = {z[0]:g} m in steps of {mesh.dz:g} m"
        )
    return mesh


def _refusal(reason: str) -> InputError:
    return InputError(
        f"this format holds an even grid in y and z at one x, but {reason};"
        " choose a grid with --points, or another format such as csv"
    )
