"""U(z) and S(f) from records, as tables: a fitted power law, and a smoothed periodogram."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from windgen._util.arrays import Array
from windgen._util.ranges import log_groups
from windgen.errors import InputError

_LOWEST, _HIGHEST = 0.1, 2000.0


def estimated_profile(heights: Sequence[float], means: Sequence[float]) -> dict[str, Any]:
    """Through the means, and beyond them by the power law that fits them best."""
    z, level_of = np.unique(heights, return_inverse=True)
    speeds = np.bincount(level_of, means) / np.bincount(level_of)
    if len(z) < 2 or speeds.min() <= 0 or z[0] <= 0:
        raise InputError("needs records of u at two or more heights, with the mean in them")
    exponent = np.clip(np.polyfit(np.log(z), np.log(speeds), 1)[0], 0, 0.5)
    beyond = np.geomspace(_LOWEST, _HIGHEST, 45)
    below, above = beyond[beyond < 0.95 * z[0]], beyond[beyond > 1.05 * z[-1]]
    extended = [
        speeds[0] * (below / z[0]) ** exponent,
        speeds,
        speeds[-1] * (above / z[-1]) ** exponent,
    ]
    return {
        "model": "table",
        "heights": np.concatenate([below.round(3), z, above.round(3)]).tolist(),
        "speeds": np.concatenate(extended).clip(max=300).round(9).tolist(),
    }


def estimated_spectrum(
    records: Sequence[Array], dt: float, f_up: float, field_dt: float
) -> dict[str, Any]:
    """The records' smoothed periodogram, with their variance. Above `f_up` it falls as f^-5/3."""
    if not records or not np.ptp(records):
        raise InputError("needs a record of this component that is not constant")
    steps = len(records[0])
    f = np.fft.rfftfreq(steps, dt)[1:]
    power = np.mean(np.abs(np.fft.rfft(records)[:, 1:]) ** 2, axis=0) * 2 * dt / steps
    f, power = f[f <= f_up], power[f <= f_up]
    groups = log_groups(len(f), 1.5, 3)
    middles = np.array([np.exp(np.log(f[group]).mean()) for group in groups])
    levels = np.maximum([power[group].mean() for group in groups], 1e-12 * power.max())
    knots = np.array([f[0] * 1e-4, *middles, 1 / field_dt])
    levels = np.array([levels[0], *levels, levels[-1] * (middles[-1] * field_dt) ** (5 / 3)])
    levels *= power.sum() / np.exp(np.interp(np.log(f), np.log(knots), np.log(levels))).sum()
    return {"model": "table", "frequencies": _short(knots), "densities": _short(levels)}


def spectra_by_height(
    heights: Sequence[float], records: Sequence[Array], dt: float, f_up: float, field_dt: float
) -> dict[str, Any]:
    """An estimate at each of the records' heights."""
    rows: dict[str, Any] = {
        "model": "height_table",
        "heights": [],
        "frequencies": [],
        "densities": [],
    }
    for height in sorted(set(heights)) or [0.0]:
        own = [each for z, each in zip(heights, records, strict=True) if z == height]
        table = estimated_spectrum(own, dt, f_up, field_dt)
        rows["heights"] += [height] * len(table["frequencies"])
        rows["frequencies"] += table["frequencies"]
        rows["densities"] += table["densities"]
    return rows


def _short(values: Array) -> list[float]:
    return [float(f"{each:.7g}") for each in values]
