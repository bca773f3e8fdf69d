"""Fills in a profile or spectra that are to be estimated from the records."""

from functools import partial
from typing import Any

import numpy as np

from windgen.errors import InputError
from windgen.models.parameters import Problem, Problems, problems_of
from windgen.models.turbulence import COMPONENTS
from windgen.wind.estimates import estimated_profile, estimated_spectrum, spectra_by_height

MEASURED, MEASURED_BY_HEIGHT = "measured", "measured_by_height"


def with_estimates(
    data: dict[str, Any], records: list[dict[str, Any]], dt: float = 1
) -> dict[str, Any]:
    filled = dict(data)
    problems: list[Problem] = []

    def profile() -> None:
        own = [(each["at"][2], each["u"].mean()) for each in records if "u" in each]
        table = estimated_profile([z for z, _ in own], [mean for _, mean in own])
        middle = sorted(z for z, _ in own)[len(own) // 2]
        filled["site"] = {"height": middle, **data["site"], "profile": table}

    def spectrum(name: str) -> None:
        own = [each for each in records if name in each]
        f_up = min((each["f_up"] or np.inf for each in own), default=0)
        if len({each["dt"] for each in own}) > 1:
            raise InputError("needs records with one time step; set their fill_gusts to false")
        samples, steps = [each[name] for each in own], (own[0]["dt"] if own else 1, f_up, dt)
        if _estimate_asked(data, "turbulence", name, "spectrum") == MEASURED:
            table = estimated_spectrum(samples, *steps)
        else:
            table = spectra_by_height([each["at"][2] for each in own], samples, *steps)
        turbulence = filled["turbulence"]
        filled["turbulence"] = {**turbulence, name: {**turbulence[name], "spectrum": table}}

    if _estimate_asked(data, "site", "profile") == MEASURED:
        problems += problems_of(("site", "profile"), profile)
    for name in COMPONENTS:
        if _estimate_asked(data, "turbulence", name, "spectrum") in (MEASURED, MEASURED_BY_HEIGHT):
            problems += problems_of(("turbulence", name, "spectrum"), partial(spectrum, name))
    if problems:
        raise Problems(problems)
    return filled


def _estimate_asked(value: Any, *keys: str) -> str:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    name = value.get("model") if isinstance(value, dict) and len(value) == 1 else value
    return name.lower() if isinstance(name, str) else ""
