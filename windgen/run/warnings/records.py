"""Records that disagree with the rest of the config."""

from collections.abc import Iterator

import numpy as np

from windgen.run.wind_plan import WindPlan

_MEAN_WORTH_A_WARNING = 0.15
_KEPT_MEAN_WORTH_A_WARNING = 0.005
_SKEW_WORTH_A_WARNING = 0.07


def before_run(plan: WindPlan) -> Iterator[str]:
    """A mean that disagrees with the profile would go unnoticed."""
    layout, offsets = plan.target.layout, []
    for record, (point, speeds, *_) in zip(plan.config.measurements, plan.measured, strict=True):
        means = {name: float(np.mean(values)) for name, values in speeds.items()}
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
        is_skew = sideways > _SKEW_WORTH_A_WARNING * speed and not plan.mean.wind.weather.form.turns
        if is_skew and not record.keeps_mean:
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
