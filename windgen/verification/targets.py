"""What the wind and the sea of some fields should be."""

from collections.abc import Sequence
from dataclasses import replace

from windgen.run.wind_plan import WindPlan
from windgen.storage.field import Field
from windgen.synthesis.generators.ar.generator import ArGenerator
from windgen.verification.cross_spectra import MixedSpectra, SeaSpectra, TargetSpectra
from windgen.verification.ensemble import Doubt, Subject
from windgen.verification.expectation import (
    Expectation,
    FilterExpectation,
    LineExpectation,
)
from windgen.verification.limits import recorded
from windgen.verification.stationary import freed, steadied
from windgen.waves.sea import Sea
from windgen.wind.layout import Places


def wind_subject(fields: Sequence[Field], wind: WindPlan) -> Subject:
    subject = _stationary(fields, wind)
    if wind.conditions:
        records = {wind.target.label(key): each for key, each in wind.conditions.records.items()}
        return replace(subject, records=records, views=[freed(subject, wind)])
    if wind.speed_factor is not None:
        parts = [TargetSpectra(target, wind.grid) for target in wind.stationary_targets]
        views = steadied(subject, wind, parts)
        return replace(subject, spectra=MixedSpectra(parts, wind.mixture()), views=views)
    return subject


def _stationary(fields: Sequence[Field], wind: WindPlan) -> Subject:
    spectra = TargetSpectra(wind.target, wind.grid)
    expectation: Expectation
    if isinstance(wind.generator, ArGenerator):
        expectation = FilterExpectation(spectra, wind.generator.fits, wind.grid)
    else:
        expectation = LineExpectation(spectra, wind.grid)
    return Subject(
        fields,
        wind.target.layout,
        wind.grid,
        spectra,
        expectation,
        wind.coordinates,
        wind.variances,
        _doubt(fields, wind),
        is_rescaled=wind.config.simulation.normalize == "sample",
        has_fixed_amplitudes=wind.config.simulation.amplitudes == "fixed",
    )


def _doubt(fields: Sequence[Field], wind: WindPlan) -> Doubt:
    """What the fields record, as far as their method can have caused it."""
    keys = (
        "interpolation_error",
        "coherence_error",
        "point_error",
        "repair_change",
        "repair_f_max",
    )
    error, sparse, at_points, change, f = (
        recorded([field.attrs for field in fields], key) for key in keys
    )
    settings = wind.config.simulation
    if wind.method == "ar":
        # The filter is fitted afresh, and an earlier release may have repaired it otherwise.
        return Doubt(change, of_spectra=change / 4)
    if wind.method == "sparse":
        # The stored figure is from a sample of the pairs, and may miss the worst.
        return Doubt(2 * sparse, change, f, of_spectra=max(sparse / 2, at_points))
    if wind.method == "sfft" and settings.interpolation != "adaptive":
        return Doubt(error, change, f, of_spectra=max(error, at_points))
    return Doubt(min(error, settings.tolerance), change, f, of_spectra=at_points)


def sea_subject(fields: Sequence[Field], sea: Sea) -> Subject:
    spectra = SeaSpectra(sea)
    return Subject(
        fields,
        Places(sea.gauges[:, None]),
        sea.grid,
        spectra,
        LineExpectation(spectra, sea.grid),
        {"gauge_x": sea.gauges},
        {"eta": sea.variances},
    )
