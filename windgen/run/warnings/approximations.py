"""Warnings where a generator only approximates its target, with the errors in the variances."""

from collections.abc import Iterator

import numpy as np

from windgen.models.coherence import GeneralCoherence, IecCoherence, NoCoherence
from windgen.run.plan import Plan
from windgen.run.wind_plan import WindPlan
from windgen.synthesis.accuracy import describe_errors, excess, figures, variance_errors


def before_run(plan: WindPlan) -> Iterator[str]:
    grid, settings = plan.grid, plan.config.simulation
    yield from plan.generator.warnings
    if plan.blend and (plan.blend.error > 2 * settings.tolerance or excess(plan.blend.errors) > 1):
        yield (
            f"the evolutionary cross-spectra are off by up to {plan.blend.error:.2g}. "
            f"{describe_errors(plan.blend.errors)}. A narrower range of speeds lowers that, and "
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
    if settings.amplitudes == "gaussian":
        yield from _scatter_warnings(plan)


def _scatter_warnings(plan: WindPlan) -> Iterator[str]:
    grid, simulation = plan.grid, plan.config.simulation
    if simulation.has_exact_sigma:
        yield (
            f"`normalize: {simulation.normalize}` removes the scatter between records that "
            "Gaussian amplitudes give; use band or none"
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
    if finding := plan.wind.generator.cause_of_errors(excess(errors) > 1):
        cause, remedy = finding
        yield f"{cause}. {describe_errors(errors)}. {remedy or _to_make_valid(plan.wind)}"


def _to_make_valid(plan: WindPlan) -> str:
    turbulence, layout, remedies = plan.config.turbulence, plan.target.layout, []
    assert turbulence
    models = [part.coherence for part in turbulence.parts.values()]
    if any(isinstance(each, GeneralCoherence) and each.exponent for each in models):
        return "If that matters, lower the exponent of the general coherence (TurbSim's CohExp)"
    if turbulence.uw and any(
        turbulence.parts[name].coherence != turbulence.uw.coherence for name in "uw"
    ):
        remedies.append("give u, w and uw the same coherence")
    if np.ptp(layout.speed):
        remedies.append("narrow the range of mean speeds, as with site.profile.min_height")
    if layout.veers:
        remedies.append("leave out the veer")
    coherences = [group.coherence for group in plan.target.groups if group.coherence]
    if not all(each.is_real for each in coherences):
        remedies.append("leave out the lags (turbulence.advection, and any phase)")
    if not all(
        isinstance(each, GeneralCoherence | IecCoherence | NoCoherence | None) for each in models
    ):
        remedies.append("use a coherence such as iec, which is valid by its form")
    return f"If that matters, {', or '.join(remedies or ['weaken the u-w coupling'])}"


def notes(plan: Plan) -> Iterator[str]:
    settings = plan.config.simulation
    if plan.wind:
        yield from plan.wind.generator.notes
    if settings.amplitudes == "gaussian" and plan.sea and plan.sea.attributes(plan.sea_stream(0)):
        yield "evolutionary wave phases keep their fixed amplitudes"
    if plan.sea and plan.amplitudes != settings.amplitudes:
        yield (
            f"{plan.method} makes the wind Gaussian, but the sea has fixed amplitudes "
            "(simulation.amplitudes)"
        )
