"""Faults that need no statistics. These are checked at every point."""

from collections.abc import Iterator

import numpy as np

from windgen._util.arrays import Array
from windgen._util.ranges import as_slice, pieces_within
from windgen.run.mean_plan import MeanPlan
from windgen.storage.field import Field, varying_parts
from windgen.verification.ensemble import Ensemble, Extremes

_VALUES_AT_ONCE = 10**6
_ABSURD = 1e9
_SPAN = (0, 2, 5, 9)
# With fewer lines than this, a true history may meet the same values twice.
_FEWEST_LINES = 16


def faults(ensemble: Ensemble) -> Iterator[str]:
    for index, field in enumerate(ensemble.fields):
        prefix = f"field {index}: " if len(ensemble.fields) > 1 else ""
        found = list(_layout_faults(ensemble, field))
        for name in [] if found else ensemble.components:
            found += _sample_faults(ensemble, field, name, ensemble.extremes[index][name])
        yield from (prefix + fault for fault in found or ensemble.other_faults(field))


def _layout_faults(ensemble: Ensemble, field: Field) -> Iterator[str]:
    grid = ensemble.grid
    expected = {
        key: values for key, values in ensemble.coordinates.items() if not isinstance(values, list)
    }
    for key, values in {"time": np.arange(grid.steps) * grid.dt, **expected}.items():
        stored = getattr(field, key)
        has_shape = stored is not None and stored.shape == values.shape
        if not (has_shape and np.allclose(stored, values, rtol=1e-9, atol=1e-9)):
            yield f"{key} differs from what the stored config gives"
    shapes = {
        name: values.shape
        for name, values in field.components.items()
        if (name == "eta") == ensemble.is_sea
    }
    if shapes != dict.fromkeys(ensemble.components, (ensemble.point_count, grid.steps)):
        yield "the components or their shapes differ from what the stored config gives"
    elif ensemble.mean:
        for name in _wrong_changes(ensemble.mean, field):
            yield f"{name} differs from what the stored config gives"


def _wrong_changes(mean: MeanPlan, field: Field) -> list[str]:
    """Changes of the mean that should not be there, or that are wrong at some point."""
    stored, local = varying_parts(field), mean.wind.local_parts
    wrong = stored.keys() - mean.wind.form.varying.keys()
    shape = len(field.x), len(field.time)
    wrong |= {name for name in local if name not in stored or stored[name].shape != shape}
    for tile in mean.tiles() if local else ():
        expected = mean.parts(*tile)
        for name in set(local) - wrong:
            # A wind from straight behind may be at 180 or at -180 degrees.
            errors = (stored[name][tile] - expected[name] + 180) % 360 - 180
            if not (np.abs(errors) <= 1e-6 * (1 + np.abs(expected[name]))).all():
                wrong.add(name)
    return sorted(wrong)


def _sample_faults(
    ensemble: Ensemble, field: Field, name: str, extremes: Extremes
) -> Iterator[str]:
    first_at_place, variances = ensemble.places.first_at_place, ensemble.variances[name]
    wrong = {"is not finite": ~np.isfinite(extremes.variance)}
    # Such values would overflow in the statistical tests.
    wrong["is absurdly large"] = np.maximum(extremes.highest, -extremes.lowest) > _ABSURD
    if not ensemble.grid.f_low:  # A lower cut-off may leave a channel without any line.
        wrong["is constant"] = (variances.resolved > 0) & (extremes.variance == 0)
    if ensemble.is_rescaled and not ensemble.equivalents:
        exact = np.isclose(extremes.variance, variances.whole, rtol=1e-4)
        wrong["lacks the exact sigma of `normalize: sample`"] = (extremes.variance > 0) & ~exact
    strays = np.zeros(ensemble.point_count, bool)
    for (component, point), record in ensemble.records.items():
        if component == name:
            tolerance = 1e-5 * (1 + np.nanmax(np.abs(record)))
            strays[point] = (np.abs(field[name][point] - record) > tolerance).any()
    wrong["does not pass through its record"] = strays
    wrong["differs from an earlier point at the same place"] = np.array(
        [
            first != point and not np.array_equal(field[name][first], field[name][point])
            for point, first in enumerate(first_at_place)
        ]
    )
    if ensemble.grid.is_continuous or len(ensemble.grid.bands) >= _FEWEST_LINES:
        values, period = field[name], ensemble.expectation.independent_steps
        runs = pieces_within(range(len(values)), _VALUES_AT_ONCE, values.shape[1])
        with ensemble.workers() as pool:
            parts = pool.map(lambda run: _repeats_itself(values[as_slice(run)], period), runs)
            repeats = np.concatenate(list(parts))
        measured = [point for component, point in ensemble.records if component == name]
        wrong["repeats a stretch of itself"] = repeats & ~np.isin(first_at_place, measured)
    for fault, points in wrong.items():
        if points.any():
            first = f"{ensemble.noun} {points.argmax()}"
            yield f"{name} {fault} at {first}, and at {points.sum()} in all"


def _repeats_itself(values: Array, period: float) -> Array:
    """Which rows hold the very same samples twice, other than whole periods apart.

    This finds stretches of a hundred steps, which are too short for a correlation to show.
    """
    repeats = np.zeros(len(values), bool)
    bits = np.ascontiguousarray(values, np.float32).view(np.uint32)
    # One step in 16, chosen by its own value, so that a copy has the same ones chosen.
    is_chosen = bits.astype(np.uint8) & 15 == 1
    is_chosen[:, -_SPAN[-1] :] = False
    bits, starts = bits.ravel(), np.flatnonzero(is_chosen)
    starts = starts[bits.take(starts) != bits.take(starts + _SPAN[-1])]
    keys = (rows := starts // values.shape[1]).astype(np.uint64)
    for later in _SPAN:
        keys = keys * np.uint64(0x9E3779B97F4A7C15) + bits[later:].take(starts)
    if np.diff(np.sort(keys)).all():
        return repeats
    order = np.argsort(keys)
    twins = np.flatnonzero(np.diff(keys[order]) == 0)
    lags = np.abs(starts[order[twins]] - starts[order[twins + 1]])
    is_due = np.abs(lags - np.rint(lags / period) * min(period, values.shape[1])) < 0.5
    repeats[rows[order[twins[~is_due]]]] = True
    return repeats
