"""`windgen identify`: reads records, searches each, and words the result."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from windgen._util.text import aligned
from windgen.errors import InputError
from windgen.storage.field import Field
from windgen.synthesis.process import Progress
from windgen.tables import read_table
from windgen.waves.phase_search import Match, RecordPhases, fit_distribution
from windgen.waves.sea import Waves

_FEWEST_FOR_A_FIT = 3
_DOUBTFUL_CHANCE = 0.01


def stored_phases(
    field: Field, waves: Waves | None, depth: float | None, gauge: int
) -> RecordPhases:
    name, count = field.path or "the field", len(field.gauge_x)
    if waves is None or not 0 <= gauge < count:
        raise InputError(f"{name} has {count} wave gauges, so no gauge {gauge}")
    eta, x = field["eta"][gauge], field.gauge_x[gauge]
    return RecordPhases(eta, field.attrs["dt"], depth or waves.depth, x, str(name))


def tabulated_phases(path: Path, depth: float | None) -> RecordPhases:
    table = read_table(path, ["time", "eta"])
    if depth is None:
        raise InputError(f"{path} does not say how deep the water is; add --depth")
    time, eta = (np.array(table.numbers(name)) for name in ("time", "eta"))
    dt = (time[-1] - time[0]) / max(len(time) - 1, 1)
    if not dt > 0 or np.abs(np.diff(time) / dt - 1).max() > 0.1:
        raise InputError(f"{path}: time must rise in even steps, without gaps")
    return RecordPhases(eta, dt, depth, name=str(path))


def search(
    records: Sequence[RecordPhases], cycles: int, tolerance: float, progress: Progress
) -> dict[str, Any]:
    rows: list[dict[str, Any]] = []
    for phases in records:
        match = phases.search(cycles, tolerance, progress)
        rows.append(
            {
                "record": phases.name,
                **(match._asdict() if match else dict.fromkeys(Match._fields)),
                "searched_to": phases.time_of(cycles),
                "precise_to": phases.precise_to(tolerance),
            }
        )
    times = [row["t0"] for row in rows if row["t0"] is not None]
    fit = fit_distribution(times) if len(times) >= _FEWEST_FOR_A_FIT else None
    return {"records": rows, "tolerance": tolerance, "distribution": fit}


def search_text(found: dict[str, Any]) -> str:
    rows = [[each["record"], _finding(each, found["tolerance"])] for each in found["records"]]
    lines = [line.removeprefix("  ") for line in aligned(rows)]
    chances = [each["chance"] for each in found["records"] if each["t0"] is not None]
    if doubtful := sum(chance > _DOUBTFUL_CHANCE for chance in chances):
        lines.append(f"{doubtful} of {len(chances)} matches may well be accidents of the search.")
    if fit := found["distribution"]:
        keys = ", ".join(f"{key}: {value:.6g}" for key, value in fit.items())
        lines += [f"Fitted to {len(chances)} matches:", f"phases: {{model: evolutionary, {keys}}}"]
    elif len(chances) >= _FEWEST_FOR_A_FIT:
        lines.append("Large T0 are no rarer than small ones here, so no exponential density fits.")
    return "\n".join(lines)


def _finding(row: dict[str, Any], tolerance: float) -> str:
    if row["t0"] is not None:
        return (
            f"T0 = {row['t0']!r} s, phases within {row['misfit']:.2g} rad; the chance of an "
            f"accident is at most {row['chance']:.2g}"
        )
    text = f"no T0 up to {row['searched_to']:.3g} s fits within {tolerance:g} rad"
    if row["precise_to"] < row["searched_to"]:
        text += f"; its rounding hides any T0 above about {row['precise_to']:.1g} s"
    return text
