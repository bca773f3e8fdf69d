"""Puts a record on the simulation's time steps, by its Fourier series.

SciPy's `resample` cannot shift by part of a step, and would slow the loading of a config.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from windgen._util.arrays import Array
from windgen.errors import InputError
from windgen.synthesis.transform import LineTransform
from windgen.tables.records.record import Record

LONGEST_GAP = 2.0
"""In s. A single missing sample is filled however long it is."""
MOST_MISSING = 0.05
# As a share of a step.
_SAME_TIME = 0.05


def time_step(record: Record) -> float:
    """Times are often rounded, so it is fitted to the whole record."""
    gaps = np.diff(record.time)
    if len(gaps) < 3 or not (gaps > 0).all() or not np.isfinite(gaps).all():
        where = f" after sample {np.argmin(gaps > 0) + 1:,}" if len(gaps) >= 3 else ""
        raise InputError(
            f"its time must rise from row to row, over four rows or more; it does not{where}. "
            "Mend that row, or if the file has no time, give `dt` and `columns`"
        )
    usual = gaps[gaps < 1.5 * np.median(gaps)].mean()
    count = np.maximum(np.rint(gaps / usual), 1).sum()
    fitted = float(gaps.sum() / count)
    neat = (float(f"{fitted:.3g}"), 1 / float(f"{1 / fitted:.3g}"))
    nearest = min(neat, key=lambda each: abs(each - fitted))
    return nearest if abs(nearest / fitted - 1) * count < _SAME_TIME else fitted


@dataclass
class Resampled:
    speeds: dict[str, Array] = field(default_factory=dict)
    f_up: float | None = None
    """The record's Nyquist frequency, if that is below the simulation's."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def resample(record: Record, start: float, dt: float, steps: int) -> Resampled:
    own_dt, result = time_step(record), Resampled()
    available = record.time[-1] + own_dt - start
    if available < steps * dt - min(dt, own_dt) * 1.001:
        raise InputError(
            f"covers {max(available, 0):g} s, and the simulation {steps * dt:g} s; set "
            f"simulation.duration to {max(available, 0):g} or less"
        )
    if record.time[0] < start - own_dt / 2 or available > steps * dt + own_dt / 2:
        result.notes.append(f"cut to the {steps * dt:g} s from {start:g} s on")
    # The record's own steps may lie between the simulation's.
    position = (start - record.time[0]) / own_dt
    first = math.floor(position + _SAME_TIME)
    shift = (position - first) * own_dt if position - first > _SAME_TIME else 0
    is_same_rate = abs(own_dt / dt - 1) * steps < _SAME_TIME
    needed = math.ceil((steps * dt + shift) / own_dt - _SAME_TIME)
    is_aligned = is_same_rate and not shift
    count = steps if is_aligned else max(2, min(needed, round((available + shift) / own_dt)))
    time = record.time[0] + (first + np.arange(count)) * own_dt
    for name, values in record.speeds.items():
        even = _filled(name, record.time, values, time, own_dt, result.warnings)
        result.speeds[name] = even if is_aligned else _band_limited(even, own_dt, shift, dt, steps)
    if is_same_rate and shift:
        result.notes.append(f"resampled {shift:.3g} s later, to the steps of the other records")
    if own_dt > dt and not is_same_rate:
        result.f_up = 0.5 / own_dt
        result.notes.append(
            f"resampled from {own_dt:g} s; that point has no gusts above {result.f_up:g} Hz"
        )
    elif not is_same_rate:
        result.notes.append(f"resampled from {own_dt:g} s, without what lies above {0.5 / dt:g} Hz")
    return result


def _filled(
    name: str, time: Array, values: Array, even: Array, dt: float, warnings: list[str]
) -> Array:
    present = ~np.isnan(values)
    edges = np.array([even[0] - dt, *time[present], even[-1] + dt])
    edges = np.unique(edges.clip(edges[0], edges[-1]))
    missing = np.rint(np.diff(edges) / dt - 1).clip(0)
    if missing.max() > 1 and missing.max() * dt > LONGEST_GAP * 1.001:
        raise InputError(
            f"{name} has a gap of {missing.max() * dt:g} s at {edges[missing.argmax()] + dt:g} s, "
            f"and only up to {LONGEST_GAP:g} s are filled; choose another part with `start` "
            "and simulation.duration"
        )
    if (share := missing.sum() / len(even)) > MOST_MISSING:
        raise InputError(
            f"{name} lacks {share:.0%} of its samples; at most {MOST_MISSING:.0%} are filled"
        )
    if missing.any():
        warnings.append(
            f"{missing.sum():.0f} missing samples of {name} are filled by straight lines"
        )
    # A time that was only rounded stands for its step, so that the sample is kept as it is.
    steps = (time[present] - even[0]) / dt
    is_on_a_step = np.abs(steps - np.rint(steps)) < 0.25
    if is_on_a_step.mean() < 0.9:
        warnings.append("its times are uneven; joining its samples by straight lines smooths it")
    steps = np.where(is_on_a_step, np.rint(steps), steps)
    return np.interp(np.arange(len(even)), steps, values[present])


def _band_limited(values: Array, own_dt: float, shift: float, dt: float, steps: int) -> Array:
    """Its Fourier series, mirrored so that the end does not reach the start."""
    length = 2 * len(values) - 2
    lines = np.fft.rfft(np.concatenate([values, values[-2:0:-1]])) * (2 / length)
    lines[[0, -1]] /= 2
    lines *= np.exp(2j * np.pi * np.arange(len(lines)) * shift / (length * own_dt))
    kept = min(len(lines), int(length * own_dt / (2 * dt) + 1e-9) + 1)
    transform = LineTransform(range(kept), dt / (length * own_dt), steps, np.dtype(float))
    return transform.complex_sum(lines[:kept]).real
