"""Where a field's hub is."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.storage.field import MEASURED_GROUP, Field, stored_sections

HUB_GROUP = "hub"
"""A group with this name and one point is the hub, and no part of a rotor's grid."""


def hub_point(positions: Array, groups: Sequence[str], height: float) -> int:
    """The lone point of the group `hub`; or else the nearest to their middle at this height."""
    if groups.count(HUB_GROUP) == 1:
        return groups.index(HUB_GROUP)
    middle = (positions.min(axis=0) + positions.max(axis=0)) / 2
    return int(np.linalg.norm(positions - [*middle[:2], height], axis=1).round(6).argmin())


def hub_in_plan(positions: Array, groups: Sequence[str]) -> tuple[float, float]:
    """x and y of the lone point of the group `hub`; or else of the largest group's middle."""
    name = HUB_GROUP if groups.count(HUB_GROUP) == 1 else Counter(groups).most_common(1)[0][0]
    own = positions[np.array(groups) == name, :2]
    x, y = (own.min(axis=0) + own.max(axis=0)) / 2
    return float(x), float(y)


def without_added(wind: Field, points: Indices) -> Indices:
    """Less the places of records, and a hub between the grid's points."""
    groups = np.array(wind.group)
    is_added = (groups == MEASURED_GROUP) & bool(wind.attrs.get("records"))
    is_added |= (groups == HUB_GROUP) & (wind.group.count(HUB_GROUP) == 1)
    return points if is_added.all() else points[~is_added]


def hub_of(field: Field, points: Indices, height: float | None = None) -> tuple[float, float]:
    """Its height and mean speed. Default: the site's, if within these points; or their middle."""
    site = stored_sections(field)["site"]
    z, first = np.unique(field.z[points], return_index=True)
    height = height or site.get("height", np.nan)
    if not z[0] <= height <= z[-1]:
        height = (z[0] + z[-1]) / 2
    if height == site.get("height") and site.get("speed"):
        return float(height), float(site["speed"])
    return float(height), float(np.interp(height, z, field.mean_speed[points[first]]))


def hub_of_field(field: Field) -> int:
    height, _ = hub_of(field, np.arange(len(field.z)))
    return hub_point(np.column_stack([field.x, field.y, field.z]), field.group, height)
