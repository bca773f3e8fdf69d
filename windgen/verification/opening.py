"""Opens fields, and checks that they are independent realisations of one config."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from windgen.config import Config, parse_config
from windgen.errors import InputError
from windgen.run.plan import Plan
from windgen.storage.field import Field, as_field
from windgen.verification.ensemble import Ensemble
from windgen.verification.targets import sea_ensemble, wind_ensemble

FieldSource = str | os.PathLike[str] | Field


@contextmanager
def open_ensembles(sources: Sequence[FieldSource]) -> Iterator[list[Ensemble]]:
    """The wind, the sea, or both."""
    if not sources:
        raise InputError("there is no field to verify")
    with ExitStack() as stack:
        fields = [stack.enter_context(as_field(each)) for each in sources]
        names = [str(field.path or f"field {i}") for i, field in enumerate(fields)]
        plan = Plan(_common_config(fields, names))
        wind = [wind_ensemble(fields, plan.wind)] if plan.wind else []
        yield wind + ([sea_ensemble(fields, plan.sea)] if plan.sea else [])


def _common_config(fields: Sequence[Field], names: Sequence[str]) -> Config:
    configs: dict[str, Config] = {}
    drawn: dict[Any, str] = {}
    for field, name in zip(fields, names, strict=True):
        text = field.attrs["config"]
        if text not in configs:
            configs[text] = parse_config(text, f"the config in {name}")
            if _physics(configs[text]) != _physics(configs[fields[0].attrs["config"]]):
                raise InputError(
                    f"{name} and {names[0]} come from different configs; verify them apart"
                )
        stream = configs[text].simulation.stream
        draws = {"seed and realization": (field.attrs["seed"], field.attrs["realization"], stream)}
        for key in (draws | ({"T0": field.attrs["t0"]} if "t0" in field.attrs else {})).items():
            if key in drawn:
                raise InputError(
                    f"{name} has the same {key[0]} as {drawn[key]}; an ensemble needs independent "
                    "fields"
                )
            drawn[key] = name
    return configs[fields[0].attrs["config"]]


def _physics(config: Config) -> dict[str, Any]:
    plain = config.plain() | {"title": None, "output": None}
    plain["simulation"] |= {"seed": None, "realizations": None, "stream": None}
    return plain
