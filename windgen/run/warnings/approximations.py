"""Warnings where a generator only approximates its target. Each says what a structure feels."""

from collections.abc import Iterator

import numpy as np

from windgen.run.plan import Plan
from windgen.run.wind_plan import WindPlan
from windgen.storage.description import variance_errors
from windgen.synthesis.accuracy import Errors, excess, figures
from windgen.synthesis.generators.ar.generator import GOOD_FIT
from windgen.synthesis.generators.sparse import AUTOMATIC_ABOVE
from windgen.synthesis.generators.sparse_trial import Forecast

_REPAIR_WORTH_A_WARNING = 0.01
_SPARSE_ERROR_WORTH_A_WARNING = 0.05


def _felt(errors: Errors) -> str:
    low, high = max(errors.items(), key=lambda item: excess(dict([item])))[1].band
    where = " to ".join(dict.fromkeys(f"{end:.2g}" for end in (low, high)))
    return f"Variances are off by {variance_errors(figures(errors))}, most at {where} Hz"


def before_run(plan: WindPlan) -> Iterator[str]:
    grid, settings = plan.grid, plan.config.simulation
    if grid.is_continuous and (grid.f_low or grid.f_up < 0.499 / grid.dt):
        yield (
            f"ar cannot cut off sharply: it keeps the variance of {grid.f_low:.4g} to "
            f"{grid.f_up:.4g} Hz, but some of that leaks outside; for a sharp cut-off use fft"
        )
    if plan.blend and (plan.blend.error > 2 * settings.tolerance or excess(plan.blend.errors) > 1):
        yield (
            f"the evolutionary cross-spectra are off by up to {plan.blend.error:.2g}. "
            f"{_felt(plan.blend.errors)}. A narrower range of speeds lowers that, and "
            "`turbulence: modulated` needs no blend"
        )
    if excess(errors := plan.scheme_errors) > 1 and settings.normalize != "sample":
        other = ", put the lower cut-off on a multiple of df," if grid.f_low else ""
        yield (
            f"{grid.scheme} shares the lowest bands unevenly among the points, so a variance "
            f"misses its target by up to {abs(errors['point'].error):.0%}. Over all frequencies, "
            f"and on average over records, they are off by {variance_errors(figures(errors))}. "
            f"Raise simulation.N{other} or use the scheme single"
        )
    if (forecast := plan.sparse_forecast) and forecast.falls_short:
        yield _of_shortfall(plan, forecast)
    if settings.amplitudes == "gaussian":
        yield from _scatter_warnings(plan)


def _of_trial(forecast: Forecast) -> str:
    return (
        f"in a trial, sparse missed some coherence by about {forecast.coherence_error:.2g}, and a "
        f"dense factor by {forecast.dense_coherence_error:.2g}. {_felt(forecast.errors)}"
    )


def _of_shortfall(plan: WindPlan, forecast: Forecast) -> str:
    finding = _of_trial(forecast)
    if plan.method == "sparse":
        return f"{finding}. Raise simulation.neighbours, or use the method sfft"
    return (
        f"{finding}. So auto uses {plan.method}, which is slow for so many points; to accept those "
        "errors, set simulation.method to sparse"
    )


def _scatter_warnings(plan: WindPlan) -> Iterator[str]:
    grid = plan.grid
    if plan.config.simulation.normalize == "sample":
        yield (
            "`normalize: sample` removes the scatter between records that Gaussian amplitudes "
            "give; use band or none"
        )
    elif grid.lines_per_band > 1 and grid.duration > 1.001 / grid.spacing:
        yield (
            f"with {grid.scheme}, the first points have few lines in each band, so over more than "
            f"1 / df = {1 / grid.spacing:.4g} s Gaussian records scatter too widely there; use the "
            "scheme single, or raise simulation.N"
        )


def after_run(plan: Plan) -> Iterator[str]:
    """One warning, for the main cause, since the errors are measured together."""
    if plan.wind is None or not (errors := plan.wind.generator.diagnostics.errors):
        return
    if finding := _cause_and_remedy(plan.wind, excess(errors) > 1):
        yield f"{finding[0]}. {_felt(errors)}. {finding[1]}"


def _cause_and_remedy(plan: WindPlan, is_felt: bool) -> tuple[str, str] | None:
    diagnostics, settings = plan.generator.diagnostics, plan.config.simulation
    repair, error = diagnostics.largest_repair, diagnostics.coherence_error
    if (fit := diagnostics.fit) and (fit.error > GOOD_FIT or is_felt):
        cause = (
            f"at order {fit.order}, ar puts {100 * fit.error:.1f} % of a variance or covariance at "
            "the wrong frequencies"
        )
        return cause, "Raise simulation.order, or use fft"
    if plan.method == "sfft" and settings.interpolation != "adaptive":
        cause = (
            f"{settings.interpolation} interpolation on {settings.knots} even knots leaves the "
            f"cross-spectra off by up to {100 * diagnostics.interpolation_error:.3g} % of "
            "sqrt(S_j S_k)"
        )
        return cause, "It is meant for comparisons, and adaptive meets the tolerance"
    if error > _SPARSE_ERROR_WORTH_A_WARNING or (error and is_felt):
        cause = (
            f"with {diagnostics.neighbours} neighbours, sparse misses some coherence by about "
            f"{error:.2g}"
        )
        if repair < error / 2:
            return cause, "Raise simulation.neighbours, or use the method sfft"
        return f"{cause}, mostly as no field has the coherence asked for", _to_make_valid(plan)
    if repair > _REPAIR_WORTH_A_WARNING or (is_felt and repair > diagnostics.interpolation_error):
        f = max(diagnostics.repairs, key=diagnostics.repairs.__getitem__)
        cause = (
            "no field has exactly the coherence asked for; making it valid changed a coherence by "
            f"{repair:.2g} at {f:.3g} Hz"
        )
        return cause, _to_make_valid(plan)
    if is_felt:
        cause = f"interpolation moves a coherence by up to {diagnostics.interpolation_error:.2g}"
        return cause, "Lower simulation.tolerance"
    return None


def _to_make_valid(plan: WindPlan) -> str:
    turbulence, layout, remedies = plan.config.turbulence, plan.target.layout, []
    assert turbulence
    if turbulence.uw and any(
        turbulence.parts[name].coherence != turbulence.uw.coherence for name in "uw"
    ):
        remedies.append("give u, w and uw the same coherence")
    if np.ptp(layout.speed):
        remedies.append("narrow the range of mean speeds, as with site.profile.min_height")
    if layout.veers:
        remedies.append("leave out the veer")
    remedies.append("use a coherence such as iec, which is valid by its form")
    return f"If that matters, {', or '.join(remedies)}"


def notes(plan: Plan) -> Iterator[str]:
    settings = plan.config.simulation
    if plan.method == "sparse" and settings.method == "auto":
        yield f"above {AUTOMATIC_ABOVE:,} points auto uses sparse, which approximates coherence"
    if plan.wind and (forecast := plan.wind.sparse_forecast) and not forecast.falls_short:
        yield _of_trial(forecast)
    if settings.amplitudes == "gaussian" and plan.sea and plan.sea.attributes(plan.sea_stream(0)):
        yield "evolutionary wave phases keep their fixed amplitudes"
    if plan.sea and plan.amplitudes != settings.amplitudes:
        yield "ar makes the wind Gaussian, but the sea has fixed amplitudes (simulation.amplitudes)"
