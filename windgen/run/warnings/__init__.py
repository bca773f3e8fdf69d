"""Warnings: ways in which a field or a run is not quite what its config suggests."""

from collections.abc import Iterator

import numpy as np

from windgen.config import Config
from windgen.models.profiles import LogProfile
from windgen.models.spectra.smooth import Smooth
from windgen.models.stability import MOST_STABLE
from windgen.run.plan import Plan
from windgen.run.warnings import approximations, standards
from windgen.run.wind_plan import WindPlan
from windgen.storage.field import MEASURED_GROUP
from windgen.waves.limits import sea_warnings

_MEAN_WORTH_A_WARNING = 0.15
_KEPT_MEAN_WORTH_A_WARNING = 0.005
_SKEW_WORTH_A_WARNING = 0.07


def before_run(plan: Plan) -> Iterator[str]:
    yield from plan.config.origin.warnings
    for name, part in (("wind", plan.wind), ("sea", plan.sea)):
        if part and part.grid.duration > part.grid.period + part.grid.dt / 2:
            yield (
                f"the {name} repeats every {part.grid.period:,g} s, within the duration of "
                f"{part.grid.duration:,g} s; raise simulation.N, or leave it out"
            )
    if plan.wind:
        yield from _wind_warnings(plan.wind)
    if plan.sea:
        yield from sea_warnings(plan.sea, plan.config.simulation.realizations)


def _wind_warnings(plan: WindPlan) -> Iterator[str]:
    grid = plan.grid
    yield from approximations.before_run(plan)
    yield from standards.before_run(plan)
    yield from _record_warnings(plan)
    yield from _stability_warnings(plan)
    yield from plan.member_doubts
    lag = max(np.ptp(member.delays) for group in plan.target.groups for member in group.members)
    if lag > 0.25 / grid.spacing and not grid.is_continuous:
        yield (
            f"gusts take {lag:.4g} s to cross the points, and lags wrap round after 1 / df = "
            f"{1 / grid.spacing:.4g} s, so distant points may be too alike; use a longer duration "
            "or a larger simulation.N"
        )
    lowest = max(grid.f_low, 1 / (grid.duration if grid.is_continuous else grid.period))
    for name, spectrum in plan.target.spectra.items():
        table = spectrum.kinks
        if table and (table[0] > lowest * 1.001 or table[-1] < grid.f_up * 0.999):
            yield (
                f"the table for {name} spans {table[0]:.4g} to {table[-1]:.4g} Hz and the "
                f"simulation {lowest:.4g} to {grid.f_up:.4g} Hz; beyond the table it is zero"
            )
    if plan.config.simulation.realizations > 1 and not (
        plan.generator.factorises_once or plan.blend
    ):
        yield (
            "each realization factorises anew; to factorise once, use the method sfft or fft "
            "with enough --memory to keep the factors"
        )


def _record_warnings(plan: WindPlan) -> Iterator[str]:
    """A mean that disagrees with the profile would go unnoticed."""
    layout, offsets = plan.target.layout, []
    for record, (point, *_) in zip(
        plan.config.measurements, plan.config.measured_points, strict=True
    ):
        means = {name: float(np.mean(values)) for name, values in record.speeds.items()}
        speed = layout.speed[layout.place_of[point]]
        where = f"the record at {list(record.at or ())}"
        sideways = max(abs(means.get(name, 0)) for name in "vw")
        if record.keeps_mean:
            offsets.append(max(abs(means.get("u", speed) - speed), sideways) / speed)
        elif abs(means.get("u", speed) / speed - 1) > _MEAN_WORTH_A_WARNING:
            yield (
                f"{where} has a mean of {means['u']:.3g} m/s and the profile {speed:.3g} m/s; the "
                "field takes its fluctuation only. See `profile: measured`, and check its `units`"
            )
        if sideways > _SKEW_WORTH_A_WARNING * speed and not record.keeps_mean:
            yield (
                f"{where} has a mean v or w, so it is not in the axes of the mean wind; add "
                "`axes: instrument`"
            )
        if unused := [name for name in means if name not in plan.target.components]:
            yield f"the records of {' and '.join(unused)} are unused; add them under turbulence"
    if (worst := max(offsets, default=0)) > _KEPT_MEAN_WORTH_A_WARNING:
        yield (
            f"the records' mean velocities differ from the profile by up to {worst:.1%}, and the "
            "field keeps that at their points. A part of a longer field has such means; otherwise "
            "check the speed and angles under `site`"
        )


def _stability_warnings(plan: WindPlan) -> Iterator[str]:
    assert plan.config.turbulence
    flow, top = plan.target.layout.flow, plan.target.layout.z.max()
    air, parts = flow.stability, plan.config.turbulence.components
    if not air.inverse_length:
        return
    if air.zeta(top) > MOST_STABLE * (1 + 1e-9):
        yield (
            f"z / L reaches {air.zeta(top):.3g}, and the forms for stable air hold up to "
            f"{MOST_STABLE:g}; beyond that they are extrapolated"
        )
    is_smooth = {name: isinstance(part.spectrum, Smooth) for name, part in parts.items()}
    if air.inverse_length < 0 and any(is_smooth.values()) and top > (air.mixing_height or np.inf):
        yield "some points lie above site.mixing_height, where the smooth spectrum does not hold"
    if not (any(is_smooth.values()) or isinstance(flow.profile, LogProfile)):
        yield (
            "this profile and these spectra keep their neutral forms, and the stability changes "
            "only the default friction velocity; use the log profile or the smooth spectrum"
        )


def all_warnings(plan: Plan) -> list[str]:
    found = [*before_run(plan), *approximations.after_run(plan)]
    if (wind := plan.wind) and wind.hub:
        drawn = wind.hub_covariance
        found += wind.hub.shortfalls(wind.expected_hub_covariance if drawn is None else drawn)
    return list(dict.fromkeys(found))


def notes(plan: Plan) -> Iterator[str]:
    """Remarks on the config. Unused keys are allowed, so that any config can switch method."""
    yield from plan.config.origin.notes
    if plan.config.measurements and plan.config.points[-1].name == MEASURED_GROUP:
        yield f'the places of records are among the points, in the group "{MEASURED_GROUP}"'
    if plan.wind and (hub := plan.wind.hub):
        place = ", ".join(f"{each:g}" for each in plan.config.all_points.positions[hub.point])
        storm = (
            "; its statistics are exact before the storm modulates them"
            if plan.config.nonstationary
            else ""
        )
        yield f"the hub is point {hub.point}, at [{place}]{storm}"
    if usable := plan.config.output.usable_time:
        yield f"HDF5 and HAWC2 hold the whole duration, and other formats the first {usable:g} s"
    unused = plan.config.simulation.unused_keys(plan.wind.generator if plan.wind else None)
    if plan.wind and plan.wind.blend:
        unused = [key for key in unused if key != "tolerance"]
    if unused:
        method = plan.method if plan.wind else "a sea"
        yield f"{method} does not use simulation.{', simulation.'.join(unused)}"
    yield from approximations.notes(plan)
    if plan.wind:
        yield from standards.notes(plan.wind)


def turbine_warnings(config: Config) -> Iterator[str]:
    """From the config alone, if it has a turbine."""
    turbine, site, turbulence = config.turbine, config.site, config.turbulence
    if turbine and site and turbulence and turbulence.u:
        from windgen.structures.turbine.gust_statistics import from_models
        from windgen.structures.turbine.site import fit_turbine
        from windgen.structures.turbine.spacing_warning import spacing_warnings

        grid = config.grid
        placed = fit_turbine(turbine, config.points, site.flow, list(turbulence.components))
        gusts = from_models(
            turbulence.u, site.flow, turbine.tower.height, (grid.f_low, grid.f_up), grid.duration
        )
        yield from spacing_warnings(placed, gusts)
