"""Checks of `nonstationary` and `events` against the other sections."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from windgen.models.events.downburst import Downburst
from windgen.models.parameters import Problem
from windgen.models.storm import Nonstationary
from windgen.synthesis.grid import Grid
from windgen.wind.varying_mean import VaryingMean

# A record's gusts are divided by the speed factor, which below this would swamp the field.
_LEAST_FACTOR_AT_A_RECORD = 0.02


def storm_problems(sections: dict[str, Any], grid: Grid) -> Iterator[Problem]:
    storm: Nonstationary | None = sections.get("nonstationary")
    for key, history in storm.histories.items() if storm else ():
        start, end = history.span()
        if start > 1e-9 or end < grid.duration - 1.001 * grid.dt:
            yield Problem(
                ("nonstationary", key),
                f"spans {start:g} to {end:g} s, and the record 0 to {grid.duration:g} s; extend it",
            )
    if storm and storm.direction and storm.direction.misses(grid.duration):
        yield Problem(
            ("nonstationary", "direction"),
            f"turns only outside the record of 0 to {grid.duration:g} s; check its times",
        )
    if storm and storm.turbulence == "evolutionary":
        yield from _evolution_problems(sections)
    has_wind = storm is not None
    for index, event in enumerate(sections.get("events") or ()):
        if isinstance(event, Downburst):
            if has_wind and event.background == "storm":
                yield Problem(
                    ("events", index, "background"),
                    "the storm's own velocity would replace the wind of `nonstationary`, or of the "
                    "downburst before; write `background: site` to add the outflow to that",
                )
            has_wind = True


def _evolution_problems(sections: dict[str, Any]) -> Iterator[Problem]:
    simulation, key = sections["simulation"], ("nonstationary", "turbulence")
    if (turbulence := sections.get("turbulence")) and turbulence.mann:
        yield Problem(
            key,
            "evolutionary lets the spectra follow the speed, but Mann turbulence is one "
            "frozen field that moves at site.speed; use modulated",
        )
    elif any(isinstance(each, Downburst) for each in sections.get("events") or ()):
        yield Problem(
            key,
            "evolutionary needs one speed for all points, and a downburst gives each its own; use "
            "modulated",
        )
    elif not simulation.generator.takes_evolution:
        yield Problem(
            key,
            f"evolutionary blends the lines of several fields, which {simulation.method} "
            "cannot do; use modulated, or another method",
        )
    if simulation.has_exact_sigma:
        message = f"{simulation.normalize} needs one sigma, and an evolutionary spectrum has many"
        yield Problem(("simulation", "normalize"), f"{message}; use band")


def storm_record_problems(
    sections: dict[str, Any], mean: VaryingMean, grid: Grid
) -> Iterator[Problem]:
    weather = mean.weather
    for record in sections.get("measurements", ()) if weather.form.varying else ():
        where, time = f"the record at {list(record.at)}", np.arange(grid.steps) * grid.dt
        if weather.form.turns and len(record.speeds.keys() & {"u", "v"}) == 1:
            yield Problem(
                ("measurements",),
                f"{where} needs both u and v, since the wind turns against its axes; add the other",
            )
        factor = np.ravel(weather.at_points(np.array([record.at]), time).speed_factor)
        if factor.min() < _LEAST_FACTOR_AT_A_RECORD:
            yield Problem(
                ("measurements",),
                f"the mean wind all but dies at {where}, at {time[factor.argmin()]:g} s, and gusts "
                "that scale with it cannot follow a record there; check the storm against it",
            )
