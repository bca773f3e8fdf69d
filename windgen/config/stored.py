"""A section that is applied to a stored field, from the field's own config or from another."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from windgen._util.text import suggestion
from windgen.config.document import Document, texts_in, write_yaml
from windgen.config.loading import ConfigSource, as_document, prepare, stored_document
from windgen.config.schema import Config
from windgen.config.settings import Simulation
from windgen.config.site import Site
from windgen.errors import InputError
from windgen.models.events import Event
from windgen.models.flow import Flow
from windgen.models.parameters import Parameters, Problem, Problems
from windgen.models.standards import Standard
from windgen.models.storm import Nonstationary
from windgen.models.turbulence import Turbulence
from windgen.storage.field import Field, stored_sections
from windgen.wind.points import PointGroup
from windgen.wind.varying_mean import VaryingMean

if TYPE_CHECKING:
    from windgen.structures.turbine.gust_statistics import GustStatistics

Section = TypeVar("Section", bound=Parameters)
Fitted = TypeVar("Fitted")


@dataclass(frozen=True)
class StoredConfig:
    """Only the sections asked for are parsed, so a user's own spectrum is no obstacle."""

    field: Field

    @cached_property
    def _document(self) -> Document:
        return stored_document(self.field)

    @cached_property
    def point_groups(self) -> list[PointGroup]:
        return [PointGroup.parse(each) for each in self._document.data.get("points") or ()]

    def section(self, name: str, kind: type[Section]) -> Section | None:
        given = self._document.data.get(name)
        try:
            return None if given is None else kind.parse(given)
        except Problems as error:
            raise self._document.refusal([each.under(name) for each in error.problems]) from None

    def varying_mean(self) -> VaryingMean:
        """It gives the mean wind between the field's points too."""
        field, site = self.field, self.section("site", Site)
        assert site
        events = [Event.parse(each) for each in self._document.data.get("events") or ()]
        return VaryingMean.of(
            site.flow,
            len(field.time) * field.attrs["dt"],
            self.section("nonstationary", Nonstationary),
            events,
            self.section("standard", Standard) if events else None,
            np.column_stack([field.x, field.y, field.z]),
            field.group,
        )

    def gusts_at(self, flow: Flow, z: float) -> "GustStatistics | None":
        """None for a field from a user's own model that is not registered here."""
        from windgen.structures.turbine.gust_statistics import from_models

        with suppress(InputError):
            turbulence = self.section("turbulence", Turbulence)
            simulation = self.section("simulation", Simulation)
            if turbulence and turbulence.u and simulation:
                duration = len(self.field.time) * self.field.attrs["dt"]
                return from_models(turbulence.u, flow, z, simulation.band, duration)
        return None

    def with_section(self, name: str, section: Parameters) -> str:
        """As YAML, with one section replaced."""
        return write_yaml({**stored_sections(self.field), name: section.plain()})

    def fit(
        self,
        name: str,
        kind: type[Section],
        fit: Callable[[Section], Fitted],
        other: ConfigSource | None,
        overrides: Mapping[str, Any] | None,
    ) -> tuple[Section, Fitted]:
        """A section, from `other` or else from the field's config; and `fit` applied to it."""
        for key in overrides or ():
            if key.partition(".")[0] != name:
                raise InputError(f"--set {key}: the field is made; only {name} can still change")
        own = Document(self._document.name, self._document.data)
        document = own if other is None else as_document(other)
        context = prepare(document, overrides)
        problems = document.problems + [
            Problem((key,), f"unknown key; {suggestion(key, Config.model_fields)}")
            for key in document.data
            if key not in Config.model_fields
        ]
        if any(text.partition(".")[0] == name for text in texts_in(document.data.get("sweep"))):
            message = (
                f"changes {name} from case to case; leave out --config, as each file has its own"
            )
            problems.append(Problem(("sweep",), message))
        try:
            if document.data.get(name) is None:
                advice = (
                    "add it" if other is not None else "pass a config that has it with --config"
                )
                raise Problems([Problem((), f"missing; {advice}")])
            section = kind.parse(document.data[name], context)
            fitted = fit(section)
        except Problems as error:
            problems += [problem.placed_under(name) for problem in error.problems]
        if problems:
            raise document.refusal(problems)
        return section, fitted
