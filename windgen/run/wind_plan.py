"""The wind of one case: its target and its generator."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from windgen._util.arrays import Array
from windgen.config import Config
from windgen.config.settings import GENERATOR_KEYS
from windgen.run.mean_plan import MeanPlan
from windgen.storage.hub import hub_point
from windgen.synthesis import accuracy
from windgen.synthesis.accuracy import Errors
from windgen.synthesis.generators import Generator
from windgen.synthesis.process import Setup, Variances
from windgen.synthesis.resources import Resources, workers
from windgen.synthesis.scheme_errors import scheme_errors
from windgen.wind.conditioning import Conditioning, MeasuredPoint
from windgen.wind.evolution import EvolutionaryBlend, choose_blend
from windgen.wind.hub import Hub
from windgen.wind.storm_records import StormConditioning, less_storm
from windgen.wind.target import WindTarget


class WindPlan:
    def __init__(self, config: Config, resources: Resources) -> None:
        self.config = config
        self.grid = config.grid
        self.dtype = np.dtype(config.output.dtype)
        self.target = config.target()
        self.mean = MeanPlan(config.varying_mean(), config.all_points.positions, self.grid)
        self.speed_factor = self.mean.in_time.get("speed_factor")
        """The mean speed at each step over `site.speed`, if it varies alike at all points."""
        self.blend: EvolutionaryBlend | None = None
        """The speeds whose stationary fields make up an evolutionary one."""
        if config.nonstationary and config.nonstationary.turbulence == "evolutionary":
            self.blend = choose_blend(
                config.target,
                self.target.layout.positions,
                self.grid,
                self.mean.in_time["speed_factor"],
                config.simulation.tolerance,
            )
            resources = replace(resources, realizations=1)
        resources = replace(
            resources, memory=resources.memory - self.mean.memory(resources.threads)
        )
        self.conditioning = self._conditioning() if config.measurements else None
        settings = config.simulation
        self._setup = Setup(
            self.target.groups,
            self.target.layout.positions,
            self.grid,
            self.dtype,
            resources,
            **{key: getattr(settings, key) for key in GENERATOR_KEYS},
            blended=[self.stationary_targets[end].groups for end in (0, -1)] if self.blend else (),
        )
        self.generator = settings.generator.create(self._setup)
        self.hub_covariance: Array | None = None
        """Of the latest realisation's components at the hub, before they were mixed."""

    def _conditioning(self) -> Conditioning | StormConditioning:
        if not self.mean.scales_gusts:
            return Conditioning(self.measured, self.target, self.grid)
        shares = self.blend.shares(self.mean.in_time["speed_factor"]) if self.blend else np.ones(1)
        steady = self.target.layout.speed[self.target.layout.place_of]
        return StormConditioning(
            self.measured,
            steady,
            self.stationary_targets,
            shares,
            self.mean.speed_factor,
            self.grid,
        )

    @cached_property
    def measured(self) -> list[MeasuredPoint]:
        """The records as if their wind had kept its steady mean."""
        weather, positions = self.mean.wind.weather, self.config.all_points.positions
        return [
            less_storm(each, weather, positions[each.point], self.grid.dt)
            for each in self.config.measured_points
        ]

    @cached_property
    def hub(self) -> Hub | None:
        """If each record must have exact statistics there."""
        assert self.config.turbulence
        stresses, names = self.config.turbulence.stresses, self.target.components
        if not stresses and self.config.simulation.normalize != "hub":
            return None
        points = self.config.all_points
        point = hub_point(points.positions, points.groups, self.target.layout.flow.height)
        if stresses:
            return Hub(point, names, None, stresses.plain())
        whole = [self.stationary_variances[name][0, 0, point] for name in names]
        return Hub(point, names, np.array(whole), {})

    @cached_property
    def expected_hub_covariance(self) -> Array:
        """Before any mixing, and without a storm's modulation."""
        assert self.hub
        kind = 0 if self.config.simulation.normalize == "band" else 1
        return np.diag(
            [each[0, kind, self.hub.point] for each in self.stationary_variances.values()]
        )

    @cached_property
    def member_doubts(self) -> list[str]:
        """Kept, since finding members is slow, and each realisation's summary repeats these."""
        if not (loads := self.config.loads):
            return []
        from windgen.structures.loads.groups import group_members
        from windgen.structures.loads.wind_loads import WindLoad

        return [
            doubt
            for name, model in loads.groups.items()
            if isinstance(model, WindLoad)
            for doubt in group_members(name, model, self.config.points).doubts
        ]

    @cached_property
    def scheme_errors(self) -> Errors:
        with workers(1, 1):
            return accuracy.worst(*(scheme_errors(each, self.grid) for each in self.target.groups))

    @cached_property
    def stationary_targets(self) -> list[WindTarget]:
        """The targets whose fields are blended; without evolution, only the one."""
        if self.blend is None:
            return [self.target]
        return [self.config.target(each) for each in self.blend.factors]

    def generators(self) -> Iterator[Generator]:
        """One for each stationary target, made when the one before has run."""
        if self.blend is None:
            yield self.generator
            return
        for target in self.stationary_targets:
            yield (generator := type(self.generator)(replace(self._setup, groups=target.groups)))
            self.generator.diagnostics.include(generator.diagnostics)

    def mixture(self, steps: slice = slice(None), weights: Array | None = None) -> Array:
        """The share of each stationary target in the spectra, on average over some steps.

        `weights` for those steps replace their plain mean.
        """
        if self.speed_factor is None:
            return np.ones(1)
        factor = self.speed_factor[steps]
        shares = factor[None] ** 2
        if self.blend:
            shares = self.blend.shares(factor) * shares / self.blend.factors[:, None] ** 2
        return shares.mean(axis=1) if weights is None else shares @ weights

    @property
    def figures(self) -> dict[str, Any]:
        figures: dict[str, Any] = self.generator.diagnostics.figures()
        if self.mean.wind.events:
            figures["events"] = self.mean.wind.summary()
        if self._setup.tensor:
            figures["frozen_speed"] = self.target.layout.flow.speed
        if self.blend:
            figures |= {"terms": len(self.blend.factors), "evolution_error": self.blend.error}
            figures |= accuracy.figures(self.blend.errors, "evolution_")
        figures |= accuracy.figures(self.scheme_errors, "scheme_")
        if self.hub and self.hub_covariance is not None:
            figures["hub_mixing"] = self.hub.mixing(self.hub_covariance).ravel().tolist()
        return figures | ({"records": len(self.conditioning.records)} if self.conditioning else {})

    @cached_property
    def stationary_variances(self) -> dict[str, Array]:
        """Variances over all frequencies and within the band, shaped (target, 2, point)."""
        return {
            name: np.array(
                [
                    [spectrum.whole_variance(), spectrum.resolved_variance(self.grid)]
                    for spectrum in (target.spectra[name] for target in self.stationary_targets)
                ]
            )[:, :, self.target.layout.place_of]
            for name in self.target.components
        }

    @cached_property
    def variances(self) -> dict[str, Variances]:
        """Averaged over time, and without the effect of any records."""
        parts = [np.tensordot(self.mixture(), own, 1) for own in self.stationary_variances.values()]
        whole, resolved = np.swapaxes(parts, 0, 1)
        if self.mean.scales_each_point:
            whole, resolved = (
                each * self.mean.survey.squared_factors for each in (whole, resolved)
            )
        target = whole if self.config.simulation.normalize in ("band", "sample") else resolved
        if self.hub:
            target = self.hub.mixing(self.expected_hub_covariance) ** 2 @ target
        return dict(
            zip(self.target.components, map(Variances, whole, resolved, target), strict=True)
        )

    @property
    def coordinates(self) -> dict[str, Any]:
        points, layout = self.config.all_points, self.target.layout
        return {
            **dict(zip("xyz", points.positions.T.copy(), strict=True)),
            "group": points.groups,
            "name": points.names,
            "mean_speed": layout.speed[layout.place_of],
            "flow_angle": layout.angle[layout.place_of],
            "inclination": layout.inclination[layout.place_of],
            **self.mean.in_time,
        }
