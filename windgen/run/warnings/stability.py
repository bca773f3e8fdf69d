"""Where the models for stable and unstable air do not hold, or are not used."""

from collections.abc import Iterator

import numpy as np

from windgen.models.profiles import LogProfile
from windgen.models.spectra.smooth import Smooth
from windgen.models.stability import MOST_STABLE
from windgen.run.wind_plan import WindPlan


def before_run(plan: WindPlan) -> Iterator[str]:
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
    has_smooth = any(isinstance(part.spectrum, Smooth) for part in parts.values())
    if air.inverse_length < 0 and has_smooth and top > (air.mixing_height or np.inf):
        yield "some points lie above site.mixing_height, where the smooth spectrum does not hold"
    if not (has_smooth or isinstance(flow.profile, LogProfile)):
        yield (
            "this profile and these spectra keep their neutral forms, and the stability changes "
            "only the default friction velocity; use the log profile or the smooth spectrum"
        )
