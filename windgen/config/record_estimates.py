"""Fills in a profile or spectra that are to be estimated from the records."""

from functools import partial
from typing import Any

import numpy as np

from windgen.config.schema import Config
from windgen.errors import InputError
from windgen.models.parameters import Problem, Problems, problems_of
from windgen.models.spectra import Spectrum
from windgen.models.turbulence import COMPONENTS
from windgen.wind.estimates import estimated_profile, estimated_spectrum, spectra_by_height
from windgen.wind.storm_records import less_storm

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
        table, turbulence = _spectrum(data, name, records, dt), filled["turbulence"]
        filled["turbulence"] = {**turbulence, name: {**turbulence[name], "spectrum": table}}

    if _estimate_asked(data, "site", "profile") == MEASURED:
        problems += problems_of(("site", "profile"), profile)
    for name in _estimated_components(data):
        problems += problems_of(("turbulence", name, "spectrum"), partial(spectrum, name))
    if problems:
        raise Problems(problems)
    return filled


def with_storm_estimates(config: Config, data: dict[str, Any]) -> Config:
    """Estimates the spectra again without the storm, whose mean only a whole config gives."""
    if not (config.measurements and config.turbulence):
        return config
    storm, dt = config.varying_mean().weather, config.grid.dt
    if storm.form.turns and _estimate_asked(data, "site", "profile") == MEASURED:
        message = "cannot be estimated while the wind turns against the records' axes; give a model"
        raise Problems([Problem(("site", "profile"), message)])
    if not (storm.form.varying and (names := _estimated_components(data))):
        return config
    if config.nonstationary and config.nonstationary.turbulence == "evolutionary":
        message = (
            "evolutionary needs spectra at every speed, and an estimate has one; use modulated"
        )
        raise Problems([Problem(("nonstationary", "turbulence"), message)])
    records = []
    for entry, measured in zip(config.measurements, config.measured_points, strict=True):
        place, time = np.array(entry.at), np.arange(config.grid.steps)[:: measured.stride] * dt
        factor = np.ravel(storm.at_points(place[None], time).speed_factor)
        speeds = less_storm(measured, storm, place, dt).speeds
        gusts = {name: np.subtract(own, np.mean(own)) / factor for name, own in speeds.items()}
        records.append({"at": entry.at, "dt": entry.dt, "f_up": entry.f_up, **gusts})
    parts = {
        name: config.turbulence.components[name].model_copy(
            update={"spectrum": Spectrum.parse(_spectrum(data, name, records, dt))}
        )
        for name in names
    }
    return config.model_copy(update={"turbulence": config.turbulence.model_copy(update=parts)})


def _spectrum(data: dict[str, Any], name: str, records: list[dict[str, Any]], dt: float) -> Any:
    own = [each for each in records if name in each]
    f_up = min((each["f_up"] or np.inf for each in own), default=0)
    if len({each["dt"] for each in own}) > 1:
        raise InputError("needs records with one time step; set their fill_gusts to false")
    samples, steps = [each[name] for each in own], (own[0]["dt"] if own else 1, f_up, dt)
    if _estimate_asked(data, "turbulence", name, "spectrum") == MEASURED:
        return estimated_spectrum(samples, *steps)
    return spectra_by_height([each["at"][2] for each in own], samples, *steps)


def _estimated_components(data: dict[str, Any]) -> list[str]:
    asked = {name: _estimate_asked(data, "turbulence", name, "spectrum") for name in COMPONENTS}
    return [name for name in asked if asked[name] in (MEASURED, MEASURED_BY_HEIGHT)]


def _estimate_asked(value: Any, *keys: str) -> str:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    name = value.get("model") if isinstance(value, dict) and len(value) == 1 else value
    return name.lower() if isinstance(name, str) else ""
