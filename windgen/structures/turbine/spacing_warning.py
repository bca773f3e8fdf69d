"""Warns when a turbine's points are too far apart for the coherence of the wind."""

from bisect import bisect_left
from collections.abc import Callable, Iterator

import numpy as np

from windgen._util.arrays import Array
from windgen.structures.turbine.gust_statistics import GustStatistics
from windgen.structures.turbine.site import PlacedTurbine, TurbineSite
from windgen.structures.turbine.spacing import RESPONSES, SpacingError

_ERROR_WORTH_A_WARNING = 0.1
# What the advised points may leave: the tower's alone, and the rotor's with them.
_TOWER_ERROR = 0.03
_WHOLE_ERROR = 0.08
_TOWER_COUNTS = (5, 10, 20)
_ROTOR_COUNTS = (5, 7, 9, 11, 13, 17, 21, 25, 31, 41)


def spacing_warnings(placed: PlacedTurbine, gusts: GustStatistics) -> Iterator[str]:
    spacing = SpacingError(placed.turbine, placed.site, gusts)
    errors = spacing.errors(placed.site, placed.site)
    effects = [
        f"of the {name} in {low:.2g} to {high:.2g} Hz about {abs(error):.0%} too "
        f"{'high' if error > 0 else 'low'}"
        for name, (low, high), error in zip(RESPONSES, spacing.bands, errors, strict=True)
        if abs(error) > _ERROR_WORTH_A_WARNING
    ]
    if effects:
        yield (
            "the turbine's points are too far apart for the coherence of u, which makes the sigma "
            f"{', and '.join(effects)}; {_remedy(placed, spacing)}"
        )


def _remedy(placed: PlacedTurbine, spacing: SpacingError) -> str:
    site, turbine = placed.site, placed.turbine
    tower, advice = site, []
    of_rotor = spacing.errors(site, None)

    def of_tower(line: TurbineSite) -> Array:
        return (1 + spacing.errors(site, line)) / (1 + of_rotor) - 1

    if np.abs(of_tower(site)).max() > _TOWER_ERROR:
        count = _fewest(_TOWER_COUNTS, lambda n: of_tower(site.with_tower_line(n)), _TOWER_ERROR)
        count = count or _TOWER_COUNTS[-1]
        tower, step = site.with_tower_line(count), turbine.tower.height / count
        advice.append(f"tower points {step:.2g} m apart, from the top down to z = {step:.2g} m")
    if not advice or np.abs(spacing.errors(site, tower)).max() > _WHOLE_ERROR:
        count = _fewest(
            _ROTOR_COUNTS, lambda n: spacing.errors(site.with_rotor_grid(n), tower), _WHOLE_ERROR
        )
        if count is None:
            closest = 2 * turbine.radius / (_ROTOR_COUNTS[-1] - 1)
            advice.insert(0, f"rotor points less than {closest:.2g} m apart")
        else:
            step = 2 * turbine.radius / (count - 1)
            advice.insert(0, f"rotor points {step:.2g} m apart ({count} x {count})")
    return f"simulate {' and '.join(advice)}"


def _fewest(counts: tuple[int, ...], errors: Callable[[int], Array], most: float) -> int | None:
    index = bisect_left(counts, True, key=lambda count: bool(np.abs(errors(count)).max() <= most))
    return counts[index] if index < len(counts) else None
