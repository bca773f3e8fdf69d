"""`windgen identify`: reads records, searches each, and words the result."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from windgen._util.arrays import Array
from windgen._util.text import aligned
from windgen.config.stored import StoredConfig
from windgen.errors import InputError
from windgen.storage.field import open_field
from windgen.synthesis.process import Progress
from windgen.tables import read_table
from windgen.waves.phase_search import Match, RecordPhases, fit_distribution
from windgen.waves.sea import Waves

_FEWEST_FOR_A_FIT = 3
_DOUBTFUL_CHANCE = 0.01


def read_phases(path: Path, depth: float | None, gauge: int) -> RecordPhases:
    record = _stored(path, depth, gauge) if h5py.is_hdf5(path) else _tabulated(path, depth)
    try:
        return RecordPhases(*record)
    except InputError as error:
        raise InputError(f"{path} {error}") from None


def _stored(path: Path, depth: float | None, gauge: int) -> tuple[Array, float, float, float]:
    with open_field(path) as field:
        waves = StoredConfig(field.attrs["config"], str(path)).section("waves", Waves)
        if waves is None or gauge >= len(field.gauge_x):
            raise InputError(f"{path} has {len(field.gauge_x)} wave gauges, so no gauge {gauge}")
        return field["eta"][gauge], field.attrs["dt"], depth or waves.depth, field.gauge_x[gauge]


def _tabulated(path: Path, depth: float | None) -> tuple[Array, float, float, float]:
    table = read_table(path, ["time", "eta"])
    if depth is None:
        raise InputError(f"{path} does not say how deep the water is; add --depth")
    time, eta = (np.array(table.numbers(name)) for name in ("time", "eta"))
    dt = (time[-1] - time[0]) / max(len(time) - 1, 1)
    if not dt > 0 or np.abs(np.diff(time) / dt - 1).max() > 0.1:
        raise InputError(f"{path}: time must rise in even steps, without gaps")
    return eta, dt, depth, 0.0


@dataclass(frozen=True)
class Search:
    cycles: int
    tolerance: float

    def run(
        self, paths: Sequence[Path], records: Sequence[RecordPhases], progress: Progress
    ) -> dict[str, Any]:
        rows = []
        for path, phases in zip(paths, records, strict=True):
            match = phases.search(self.cycles, self.tolerance, progress)
            rows.append(
                {
                    "record": str(path),
                    **(match._asdict() if match else dict.fromkeys(Match._fields)),
                    "searched_to": phases.time_of(self.cycles),
                    "precise_to": phases.precise_to(self.tolerance),
                }
            )
        times = [row["t0"] for row in rows if row["t0"] is not None]
        fit = fit_distribution(times) if len(times) >= _FEWEST_FOR_A_FIT else None
        return {"records": rows, "tolerance": self.tolerance, "distribution": fit}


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
