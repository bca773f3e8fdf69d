"""The method `sfft`: as `fft`, with factors interpolated between a few frequencies."""

from collections.abc import Callable
from dataclasses import replace

from windgen.synthesis.factors.adaptive import AdaptiveSource, working_type
from windgen.synthesis.factors.base import FactorSource
from windgen.synthesis.factors.li import EvenKnots
from windgen.synthesis.generators.base import ErrorBounds, Setup, register
from windgen.synthesis.generators.fft import FftGenerator
from windgen.synthesis.process import Group, GroupCoherence


@register
class SfftGenerator(FftGenerator):
    name = "sfft"

    def __init__(self, setup: Setup) -> None:
        self._is_adaptive = setup.interpolation == "adaptive"
        self.used_keys = ("interpolation", "tolerance" if self._is_adaptive else "knots")
        if self._is_adaptive:
            setup = replace(setup, dtype=working_type(setup.dtype, setup.tolerance))
        else:
            # Li's factors hold the spectra, so components cannot share them.
            apart = [Group((m,), group.coherence) for group in setup.groups for m in group.members]
            setup = replace(setup, groups=apart)
        super().__init__(setup)

    def _source(self, group: Group, coherence: GroupCoherence) -> FactorSource:
        if self._is_adaptive:
            return super()._source(group, coherence)
        setup = self.setup
        common = coherence, setup.grid, setup.dtype, self.diagnostics
        return EvenKnots(group.members[0], *common, setup.interpolation, setup.knots)

    def _general_source(self, group: Group, coherence: GroupCoherence) -> FactorSource:
        setup = self.setup
        return AdaptiveSource(coherence, setup.grid, setup.dtype, self.diagnostics, setup.tolerance)

    def cause_of_errors(self, past_limits: bool) -> tuple[str, str | None] | None:
        if self._is_adaptive:
            return super().cause_of_errors(past_limits)
        return (
            f"{self.setup.interpolation} interpolation on {self.setup.knots} even knots leaves the "
            f"cross-spectra off by up to {100 * self.diagnostics.interpolation_error:.3g} % of "
            "sqrt(S_j S_k)"
        ), "It is meant for comparisons, and adaptive meets the tolerance"

    def error_bounds(self, recorded: Callable[[str], float]) -> ErrorBounds:
        bounds, error = super().error_bounds(recorded), recorded("interpolation_error")
        if self._is_adaptive:
            return bounds
        return ErrorBounds(error, bounds.repair, max(error, bounds.spectra))
