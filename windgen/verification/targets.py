"""What the wind and the sea of some fields should be."""

from collections.abc import Sequence
from dataclasses import replace

from windgen.run.wind_plan import WindPlan
from windgen.storage.field import Field
from windgen.synthesis.generators.ar.generator import ArGenerator
from windgen.verification.cross_spectra import MixedSpectra, SeaSpectra, TargetSpectra
from windgen.verification.ensemble import Allowance, Ensemble
from windgen.verification.expectation import (
    Expectation,
    FilterExpectation,
    LineExpectation,
)
from windgen.verification.limits import recorded
from windgen.verification.stationary import deconditioned, demodulated
from windgen.waves.sea import Sea
from windgen.wind.layout import Places


def wind_ensemble(fields: Sequence[Field], wind: WindPlan) -> Ensemble:
    ensemble = _stationary(fields, wind)
    if wind.conditioning:
        records = {wind.target.label(key): each for key, each in wind.conditioning.records.items()}
        return replace(ensemble, records=records, equivalents=[deconditioned(ensemble, wind)])
    if wind.speed_factor is not None:
        parts = [TargetSpectra(target, wind.grid) for target in wind.stationary_targets]
        equivalents = demodulated(ensemble, wind, parts)
        return replace(
            ensemble, spectra=MixedSpectra(parts, wind.mixture()), equivalents=equivalents
        )
    return ensemble


def _stationary(fields: Sequence[Field], wind: WindPlan) -> Ensemble:
    spectra = TargetSpectra(wind.target, wind.grid)
    expectation: Expectation
    if isinstance(wind.generator, ArGenerator):
        expectation = FilterExpectation(spectra, wind.generator.fits, wind.grid)
    else:
        expectation = LineExpectation(spectra, wind.grid)
    return Ensemble(
        fields,
        wind.target.layout,
        wind.grid,
        spectra,
        expectation,
        wind.coordinates,
        wind.variances,
        _allowance(fields, wind),
        is_rescaled=wind.config.simulation.normalize == "sample",
        has_fixed_amplitudes=wind.config.simulation.amplitudes == "fixed",
    )


def _allowance(fields: Sequence[Field], wind: WindPlan) -> Allowance:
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
        return Allowance(change, of_spectra=change / 4)
    if wind.method == "sparse":
        # The stored figure is from a sample of the pairs, and may miss the worst.
        return Allowance(2 * sparse, change, f, of_spectra=max(sparse / 2, at_points))
    if wind.method == "sfft" and settings.interpolation != "adaptive":
        return Allowance(error, change, f, of_spectra=max(error, at_points))
    return Allowance(min(error, settings.tolerance), change, f, of_spectra=at_points)


def sea_ensemble(fields: Sequence[Field], sea: Sea) -> Ensemble:
    spectra = SeaSpectra(sea)
    return Ensemble(
        fields,
        Places(sea.gauges[:, None]),
        sea.grid,
        spectra,
        LineExpectation(spectra, sea.grid),
        {"gauge_x": sea.gauges},
        {"eta": sea.variances},
    )
