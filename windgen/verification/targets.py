"""What the wind and the sea of some fields should be."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from windgen.run.wind_plan import WindPlan
from windgen.storage.field import Field
from windgen.verification import limits
from windgen.verification.cross_spectra import MixedSpectra, SeaSpectra, TargetSpectra
from windgen.verification.ensemble import Allowance, Ensemble
from windgen.verification.expectation import (
    Expectation,
    FilterExpectation,
    LineExpectation,
)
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
    recorded = partial(limits.recorded, [field.attrs for field in fields])
    bounds = wind.generator.error_bounds(recorded)
    expectation: Expectation
    if not wind.generator.has_lines:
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
        Allowance(bounds.coherence, bounds.repair, recorded("repair_f_max"), bounds.spectra),
        is_rescaled=wind.config.simulation.normalize == "sample",
        has_fixed_amplitudes=wind.config.simulation.amplitudes == "fixed",
    )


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
