"""Warnings about a sea: breaking (Miche 1944), nonlinearity (Ursell 1953), and its sampling."""

import math
from collections.abc import Iterator

from windgen.waves.dispersion import GRAVITY
from windgen.waves.phases import EvolutionaryPhases, usable_times
from windgen.waves.sea import Sea, Waves

_SEA_SHARE_WORTH_A_WARNING = 0.05
_RARE = 1e-4

# Breaking caps Hs at these shares of the depth, of the peak wavelength in deep water, and of
# L tanh(k depth), which joins the two.
_OF_DEPTH = 0.6
_OF_DEEP_WAVELENGTH = 1 / 15
_OF_MICHE_LENGTH = 0.1
# Here Stokes's second harmonic is a quarter of the first, and puts a hump into the trough.
_LARGEST_URSELL = 26
_RARELY_DRY = 1e-6


def beyond_linear_theory(waves: Waves) -> Iterator[str]:
    """A warning for each limit that the sea passes."""
    yield from _breaking_warnings(waves)
    ursell = waves.spectrum.significant_height * waves.peak_wavelength**2 / waves.depth**3
    if ursell > _LARGEST_URSELL:
        yield (
            f"the waves are strongly nonlinear: their Ursell number Hs L^2 / depth^3 is "
            f"{ursell:,.0f}, and the limit is {_LARGEST_URSELL}. Real crests are higher and faster "
            "than these linear ones; check waves.depth, and take design loads from a nonlinear "
            "theory, such as the stream function"
        )
    dry = math.erfc(waves.depth / math.sqrt(2 * waves.spectrum.variance)) / 2
    if dry > _RARELY_DRY:
        yield (
            f"the surface would lie below the sea bed, {waves.depth:g} m down, for "
            f"{100 * dry:.2g}% of the time; lower waves.spectrum.significant_height, or check "
            "waves.depth"
        )


def _breaking_warnings(waves: Waves) -> Iterator[str]:
    height, depth = waves.spectrum.significant_height, waves.depth
    period, length = 1 / waves.spectrum.peak_frequency, waves.peak_wavelength
    steepest = min(
        _OF_DEEP_WAVELENGTH * GRAVITY * period**2 / (2 * math.pi),
        _OF_MICHE_LENGTH * length * math.tanh(2 * math.pi * depth / length),
    )
    if height > _OF_DEPTH * depth:
        yield (
            f"the waves would break: Hs = {height:g} m is {height / depth:.3g} times the depth, "
            f"and the limit is {_OF_DEPTH:g}; lower waves.spectrum.significant_height to "
            f"{min(steepest, _OF_DEPTH * depth):.3g} m or less, or check waves.depth"
        )
    elif height > steepest:
        yield (
            f"the waves would break: Hs = {height:g} m is too steep for a peak period of "
            f"{period:.3g} s in {depth:g} m of water, where the limit is {steepest:.3g} m; lower "
            "waves.spectrum.significant_height, or lengthen its peak_period"
        )


def sea_warnings(sea: Sea, realizations: int) -> Iterator[str]:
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
