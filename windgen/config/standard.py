"""Fills a config in from its `standard`. Whatever the user gave is kept."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from windgen._util.registry import as_registered
from windgen.config.site import Site
from windgen.models import Coherence, Profile, Spectrum
from windgen.models.parameters import Problems
from windgen.models.registry import Model
from windgen.models.standards import Standard
from windgen.models.standards.base import Defaults, Extent
from windgen.models.turbulence import COMPONENTS, Turbulence
from windgen.models.values import read_number
from windgen.wind.layout import Layout
from windgen.wind.points import MAX_POINTS, PointGroup, Points, point_groups
from windgen.wind.streamlines import share_streamlines

FAMILIES: dict[str, type[Model]] = {
    "profile": Profile,
    "spectrum": Spectrum,
    "coherence": Coherence,
}
"""The keys under which a standard fills in models."""


@dataclass
class StandardMerge:
    """How the user's values and the standard's were put together. Keys are dotted."""

    extent: Extent | None = None
    given: set[str] = field(default_factory=set)
    """The keys that the user gave, down to the parameters of models."""
    changes: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The user's parameters in each model that is otherwise the standard's."""

    def defaults(self, standard: Standard, site: Mapping[str, float]) -> Defaults:
        try:
            if self.extent is None:
                return standard.defaults(site)
            return standard.defaults_at(site, self.extent)
        except Problems as error:
            raise Problems(each.placed_under("standard") for each in error.problems) from None

    def merged(
        self, section: str, own: Mapping[str, Any], usual: Mapping[str, Any], layout: Layout | None
    ) -> dict[str, Any]:
        """The user's `site`, or one part of `turbulence`, over the standard's."""
        filled = {**usual, **own}
        for key, value in own.items():
            if (changes := _changes(key, value, usual.get(key), layout)) is not None:
                value = self.changes[f"{section}.{key}"] = changes
                filled[key] = usual[key] | changes
            self.given.update(_keys_in(f"{section}.{key}", value))
        return filled


def with_standard(sections: dict[str, Any], context: Any) -> tuple[dict[str, Any], StandardMerge]:
    """The sections filled in. Its `Problems` leave out those that parsing the config will find."""
    site = _as_mapping(sections.get("site"))
    turbulence = _as_mapping(Turbulence.expand(sections.get("turbulence")))
    if site is None or turbulence is None or (numbers := _site_numbers(site)) is None:
        raise Problems([])
    try:
        standard = Standard.parse(sections["standard"])
    except Problems:
        raise Problems([]) from None
    site = {key: value for key, value in site.items() if value is not None}
    # The points' heights and streamlines are the same with or without the rules that they call for.
    draft = StandardMerge()
    draft_site = draft.merged("site", site, draft.defaults(standard, numbers)[0], None)
    groups = point_groups(sections.get("points"), context)
    layout = _layout(groups, sections.get("measurements"), draft_site, context) if groups else None
    if layout and standard.speed_key and "min_height" in draft.changes.get("site.profile", ()):
        # The code's speed must be taken where the changed profile still follows its law.
        numbers.setdefault("height", max(layout.flow.height, layout.flow.profile.lowest_height))
    merge = StandardMerge(_extent(layout) if layout else None)
    usual_site, usual_turbulence = merge.defaults(standard, numbers)
    for name in _parts_to_fill(turbulence, usual_turbulence):
        own, usual = turbulence.get(name, {}), usual_turbulence.get(name, {})
        if (own or usual) and isinstance(own, Mapping):
            turbulence[name] = merge.merged(f"turbulence.{name}", own, usual, layout)
    filled = {"site": merge.merged("site", site, usual_site, layout), "turbulence": turbulence}
    return sections | filled | ({"points": groups} if groups else {}), merge


def _parts_to_fill(own: Mapping[str, Any], usual: Mapping[str, Any]) -> Sequence[str]:
    """Mann's tensor and the three components each replace the other as a whole."""
    if own.get("mann") is not None:
        return ["mann"]
    has_all = all(own.get(name) for name in COMPONENTS)
    return ["mann"] if "mann" in usual and not has_all and "mann" not in own else COMPONENTS


def _changes(key: str, own: Any, usual: Any, layout: Layout | None) -> dict[str, Any] | None:
    """The parameters to put over the standard's model, or None if the user's model replaces it.

    A named model that can serve as it stands is taken as it stands. Stored configs rely on that.
    """
    own = {"model": own} if isinstance(own, str) else own
    if not isinstance(own, Mapping) or not isinstance(usual, Mapping):
        return None
    name = own.get("model")
    name = as_registered(name, FAMILIES[key].registry) if isinstance(name, str) else name
    if name is not None and (name != usual["model"] or _is_complete(FAMILIES[key], own, layout)):
        return None
    return {parameter: value for parameter, value in own.items() if parameter != "model"}


def _is_complete(family: type[Model], given: Mapping[str, Any], layout: Layout | None) -> bool:
    try:
        model = family.parse(dict(given))
        if layout and isinstance(model, Coherence):
            with np.errstate(all="ignore"):
                try_coherence(model, layout)
    except Problems:
        return False
    return True


def try_coherence(model: Coherence, layout: Layout) -> None:
    """Raises `Problems` if the model lacks a parameter that these points need."""
    if layout.veers:  # Each pair then has axes of its own, so any pair may need another decay.
        some = np.unique(np.linspace(0, len(layout) - 1, 1000).astype(np.intp))
        model.between(layout.pairs(some[:, None], some))
    model.between(layout.from_first())


def _keys_in(key: str, value: Any) -> Iterator[str]:
    yield key
    if isinstance(value, Model):
        value = value.plain()
    if isinstance(value, Mapping):
        yield from (f"{key}.{parameter}" for parameter in value)
    elif isinstance(value, str):
        yield f"{key}.model"


def _site_numbers(site: Mapping[str, Any]) -> dict[str, float] | None:
    numbers = {}
    for key in ("speed", "height", "roughness"):
        if site.get(key) is not None:
            with suppress(ValueError):
                numbers[key] = read_number(site[key])
            if not 1e-9 <= numbers.get(key, 0) <= 1e5:
                return None
    return numbers


def _layout(
    groups: list[PointGroup], records: Any, site: dict[str, Any], context: Any
) -> Layout | None:
    """With the places of records, which are simulated too."""
    if sum(group.count for group in groups) > MAX_POINTS:
        return None
    places = [each["at"] for each in records] if isinstance(records, list) else []
    positions = np.vstack([Points.of(groups).positions, *places])
    with suppress(Problems), np.errstate(all="ignore"):
        return Layout(positions, Site.parse(site, context).flow)
    return None


def _extent(layout: Layout) -> Extent:
    return Extent(float(layout.z.min()), float(layout.z.max()), share_streamlines(layout))


def _as_mapping(section: Any) -> dict[str, Any] | None:
    return dict(section or {}) if section is None or isinstance(section, Mapping) else None
