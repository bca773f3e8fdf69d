"""Turns conditioned and non-stationary fields into stationary ones that the checks apply to."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import as_slice, share
from windgen.config import Config
from windgen.run.plan import Plan
from windgen.run.realization import run_to_arrays
from windgen.run.wind_plan import WindPlan
from windgen.storage.hdf5 import get_rows
from windgen.verification.cross_spectra import CrossSpectra, MixedSpectra
from windgen.verification.ensemble import Ensemble
from windgen.verification.expectation import LineExpectation
from windgen.verification.sampling import sample_pairs
from windgen.wind.points import PointGroup

_MOST_WINDOWS = 4
_SHORTEST_WINDOW = 256
# A spectrum that changes within a window is only nearly the mean of its states.
_BLUR = 0.01
# Within a lag of its ends, a record that is not periodic cannot cancel the gusts that it replaces.
_AT_THE_ENDS = 3**0.5
_ANOTHER_STREAM = 0x9E3779B9


def deconditioned(ensemble: Ensemble, wind: WindPlan) -> Ensemble:
    """Undoes the conditioning, by kriging each field onto a fresh simulation of its records.

    If the conditioning was right, the result is an unconditioned field.
    """
    conditioning, target = wind.conditioning, wind.target
    assert conditioning
    points = sorted({target.label(channel)[1] for channel in conditioning.records})
    sampled = {
        target.channel(name, p)
        for name in target.components
        for p in sample_pairs(target.layout)[0]
    }
    plan = Plan(_config_at_records(wind, points))

    @cache
    def residuals(index: int) -> dict[int, Array]:
        fresh, found = run_to_arrays(plan, index), {}
        for channel, record in conditioning.records.items():
            name, point = target.label(channel)
            found[channel] = record - fresh[name][points.index(point)]
        return found

    def changes(index: int, wanted: set[int]) -> dict[int, Array]:
        blocks = conditioning.corrections(residuals(index), wanted)
        return {
            c: row for block in blocks for c, row in zip(block.channels, block.values, strict=True)
        }

    @cache
    def sampled_changes(index: int) -> dict[int, Array]:
        """These are asked for one by one, and each would cost a whole kriging."""
        return changes(index, sampled)

    def transformed(index: int, name: str, rows: Indices) -> Array:
        channels = ensemble.channels(name, rows).tolist()
        is_sampled = sampled.issuperset(channels)
        known = sampled_changes(index) if is_sampled else changes(index, set(channels))
        values = get_rows(ensemble.fields[index][name], rows).astype(float)
        for row, channel in zip(values, channels, strict=True):
            row -= known.get(channel, 0.0)
        return values

    coarse = [target.label(c)[1] for c, f_up in conditioning.f_ups.items() if np.isfinite(f_up)]
    # The records alone may be repaired otherwise than the whole field, at the slowest lines.
    allowance = replace(ensemble.allowance, by_repair=2 * ensemble.allowance.by_repair)
    if not wind.grid.holds_whole_periods:
        allowance = replace(allowance, strength=_AT_THE_ENDS)
    return replace(ensemble, transformed=transformed, left_out=coarse, allowance=allowance)


def _config_at_records(wind: WindPlan, points: list[int]) -> Config:
    config, grid = wind.config, wind.grid
    group = PointGroup.parse({"xyz": config.all_points.positions[points].tolist()})
    alone = config.model_copy(update={"points": (group,), "measurements": (), "waves": None})
    return alone.with_settings(
        method=wind.generator.reference_method,
        duration=grid.duration,
        stream=config.simulation.stream ^ _ANOTHER_STREAM,
    )


def demodulated(
    ensemble: Ensemble, wind: WindPlan, parts: Sequence[CrossSpectra]
) -> list[Ensemble]:
    """The fields divided by their speed factor. If the spectra evolve, in windows of time."""

    def equivalent(steps: slice) -> Ensemble:
        def transformed(index: int, name: str, rows: Indices) -> Array:
            return (
                ensemble.histories(index, name, rows, steps)
                / wind.mean.speed_factor(rows)[..., steps]
            )

        return replace(ensemble, transformed=transformed)

    if wind.blend is None:
        return [equivalent(slice(None))]
    factor = wind.mean.in_time["speed_factor"]
    equivalents, count = [], max(1, min(_MOST_WINDOWS, wind.grid.steps // _SHORTEST_WINDOW))
    for index in range(count):
        window = share(range(wind.grid.steps), index, count)
        grid = replace(wind.grid, steps=len(window))
        own = replace(equivalent(as_slice(window)), grid=grid, start=window.start * grid.dt)
        weights = own.periodogram.weights
        weights = np.tile(weights, len(window) // len(weights))
        used = slice(window.start, window.start + len(weights))
        spectra = MixedSpectra(
            parts, wind.mixture(used, weights / weights.sum() / factor[used] ** 2)
        )
        spread = float(factor[used].max() / factor[used].min())
        error = wind.blend.error + _BLUR * np.log(spread)
        allowance = replace(
            ensemble.allowance,
            everywhere=ensemble.allowance.everywhere + error,
            of_spectra=ensemble.allowance.of_spectra + error,
            scatter=spread**0.5,
            strength=spread,
        )
        caption = f"{window.start * grid.dt:.4g} to {window.stop * grid.dt:.4g} s"
        expectation = LineExpectation(spectra, grid)
        equivalents.append(
            replace(
                own, spectra=spectra, expectation=expectation, allowance=allowance, caption=caption
            )
        )
    return equivalents
