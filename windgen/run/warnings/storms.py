"""What a varying mean wind leaves unchanged, and where it disagrees with the rest of the config."""

from collections.abc import Iterator

import numpy as np

from windgen._util.arrays import Array
from windgen.models.events.iec import IecEvent
from windgen.run.wind_plan import WindPlan

_TURN_WORTH_A_WARNING = 30.0
_FACTOR_WORTH_A_WARNING = 2.0
_FEWEST_STEPS_OF_AN_EVENT = 20
# In sigmas of the target. True gusts stay within about five.
_STRAY_GUST = 7.0
_STRAY_SIGMA = 1.5
_GROWTH_OF_A_MISFIT = 1.2


def before_run(plan: WindPlan) -> Iterator[str]:
    mean, storm = plan.mean, plan.config.nonstationary
    if storm and storm.direction and (step := storm.direction.largest_step) > 180:
        yield (
            f"nonstationary.direction turns by {step:g} degrees between two rows, the long way "
            "round; if its angles wrap at 360, write 370 for 10"
        )
    for event in mean.wind.events:
        if (
            isinstance(event, IecEvent)
            and event.duration < _FEWEST_STEPS_OF_AN_EVENT * plan.grid.dt
        ):
            yield (
                f"the {event.name.upper()} lasts only {event.duration / plan.grid.dt:.3g} steps, "
                "which cuts its corners; use a smaller simulation.dt"
            )
    if _has_turned_gusts(plan) and (turn := mean.survey.strongest_turn) > _TURN_WORTH_A_WARNING:
        yield (
            f"at its strongest the wind has turned by up to {turn:.0f} degrees, but coherence and "
            "lags between points stay those of site.flow_angle; if the turned wind governs, make "
            "its direction site.flow_angle and turn towards that"
        )
    if mean.scales_each_point and _has_gusts(plan):
        factor = mean.survey.strongest_factor
        if not 1 / _FACTOR_WORTH_A_WARNING < factor < _FACTOR_WORTH_A_WARNING:
            yield (
                f"the downburst peaks at {factor:.2g} times the site's wind, but its gusts keep "
                "the frequencies and coherence of site.speed; with `background: storm`, a "
                f"site.speed near {factor * mean.wind.flow.speed:.0f} m/s gives those of the peak"
            )
    yield from _record_warnings(plan)


def notes(plan: WindPlan) -> Iterator[str]:
    if _has_turned_gusts(plan) and plan.mean.survey.strongest_turn <= _TURN_WORTH_A_WARNING:
        yield "u and v turn with the wind; coherence and lags stay those of site.flow_angle"
    for name, variances in plan.stationary_variances.items():
        slow, fast = variances[[0, -1], 0]
        if len(variances) > 1 and slow.any() and np.allclose(slow, fast, rtol=1e-3, atol=0):
            yield f"the spectrum of {name} has one sigma at all speeds, so its gusts do not grow"
    has_design_events = not all(each.is_weather for each in plan.mean.wind.events)
    if has_design_events and plan.conditioning:
        yield "the IEC's events are put on top of the records, so the field departs from them"
    if has_design_events and plan.mean.scales_gusts:
        yield "the IEC's events take their default sizes from site.speed, not from the storm's"


def _has_gusts(plan: WindPlan) -> bool:
    return any(each.any() for each in plan.stationary_variances.values())


def _has_turned_gusts(plan: WindPlan) -> bool:
    """Points above one another stand the same way to every wind."""
    is_spread = np.ptp(plan.target.layout.positions[:, :2], axis=0).any()
    return bool(plan.mean.wind.form.turns and is_spread and _has_gusts(plan))


def _record_warnings(plan: WindPlan) -> Iterator[str]:
    """Whatever part of a record's trend the storm lacks is taken for gusts."""
    if not (plan.conditioning and plan.mean.wind.weather.form.varying):
        return
    for record, (point, speeds, *_) in zip(plan.config.measurements, plan.measured, strict=True):
        names = [name for name in speeds if name in plan.target.components]
        given, left = (sum(np.var(own[n]) for n in names) for own in (record.speeds, speeds))
        # A spectrum that was estimated from the record has grown with its misfit.
        is_stray = left > _GROWTH_OF_A_MISFIT * given + 1e-6
        for name in names:
            if (sigmas := _sigmas(plan, name, point)).all():
                gusts = plan.conditioning.records[plan.target.channel(name, point)] / sigmas
                is_stray |= (
                    np.nanmax(np.abs(gusts)) > _STRAY_GUST or np.nanstd(gusts) > _STRAY_SIGMA
                )
        if is_stray:
            yield (
                f"the record at {list(record.at or ())} does not follow the storm's mean wind "
                "within the spectra's gusts. The field takes the difference for gusts, and spreads "
                "it to the points nearby; check the storm's speeds, angles and times against it"
            )


def _sigmas(plan: WindPlan, name: str, point: int) -> Array:
    """The target's at each step."""
    factor = plan.mean.speed_factor(np.array([point])).ravel()
    gains = plan.blend.gains(factor) if plan.blend else factor[None]
    return np.sqrt(plan.stationary_variances[name][:, 0, point]) @ gains
