"""Warnings about the sea."""

from collections.abc import Iterator

from windgen.waves.limits import beyond_linear_theory
from windgen.waves.phases import EvolutionaryPhases, usable_times
from windgen.waves.sea import Sea

_SEA_SHARE_WORTH_A_WARNING = 0.05
_RARE = 1e-4


def of_sea(sea: Sea, realizations: int) -> Iterator[str]:
    yield from beyond_linear_theory(sea.waves)
    share = sea.line_variances.sum() / sea.waves.spectrum.variance
    if abs(share - 1) > _SEA_SHARE_WORTH_A_WARNING:
        yield (
            f"the lines hold {share:.0%} of the sea's variance; use a smaller dt, a longer "
            "duration or a wider band"
        )
    phases = sea.waves.phases
    if not isinstance(phases, EvolutionaryPhases):
        return
    mixed, rounded = usable_times(sea.phase_rates, sea.line_variances)
    remedy = f"keep it between {mixed:.1g} and {rounded:.1g} s"
    if phases.quantile(_RARE) < mixed:
        yield f"T0 is so small that the phases have not mixed, and the waves bunch; {remedy}"
    if phases.quantile(1 - _RARE) > rounded:
        yield f"T0 is so large that rounding decides the phases; {remedy}"
    if phases.t0 is not None and realizations > 1:
        yield "with one t0, every realization has the same sea; give t1, t2 and t3 instead"
