"""How records fit the rest of a config."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from windgen.config.measurements import Measurement
from windgen.models.parameters import Problem
from windgen.models.turbulence import Turbulence
from windgen.wind.layout import Layout
from windgen.wind.points import PointGroup, Points

MEASURED_GROUP = "measurements"
_SAME_POINT = 1e-3


def with_measured_points(
    groups: Sequence[PointGroup], measurements: Sequence[Measurement]
) -> tuple[PointGroup, ...]:
    """The places of records are simulated too."""
    known = Points.of(groups).positions
    added = []
    for at in (each.at for each in measurements if each.at):
        if np.abs(known - at).max(axis=1).min() > _SAME_POINT:
            known = np.vstack([known, at])
            added.append(at)
    if not added:
        return tuple(groups)
    return (*groups, PointGroup.parse({"name": MEASURED_GROUP, "xyz": added}))


def record_problems(sections: dict[str, Any], layout: Layout) -> Iterator[Problem]:
    records: Sequence[Measurement] = sections["measurements"]
    turbulence: Turbulence = sections["turbulence"]
    if sections.get("nonstationary"):
        message = (
            "cannot be combined with measurements, whose kriging needs one spectrum; remove one"
        )
        yield Problem(("nonstationary",), message)
    if sections["simulation"].normalize == "sample":
        message = "sample would scale the field away from its measurements; use band or none"
        yield Problem(("simulation", "normalize"), message)
    if not any(each.speeds.keys() & turbulence.components.keys() for each in records):
        yield Problem(("measurements",), "hold none of the components under turbulence; add one")
    places = [np.abs(layout.positions - each.at).max(axis=1).argmin() for each in records]
    for (first, a), (second, b) in combinations(zip(records, places, strict=True), 2):
        for name in first.speeds.keys() & second.speeds.keys() & turbulence.components.keys():
            model = turbulence.components[name].coherence
            pair = layout.pairs(np.array([a]), np.array([b]))
            if a == b or (model and model.between(pair)(np.ones(1))[0] > 1 - 1e-9):
                yield Problem(
                    ("measurements",),
                    f"{name} at {list(first.at or ())} and at {list(second.at or ())} are fully "
                    "coherent, so no field can follow two records there; keep one",
                )
                return
