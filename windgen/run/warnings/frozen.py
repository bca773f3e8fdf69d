"""What a user of Mann's frozen field may not expect."""

from collections.abc import Iterator

import numpy as np

from windgen.models.standards.iec61400 import Iec61400
from windgen.models.turbulence import COMPONENTS
from windgen.run.wind_plan import WindPlan
from windgen.synthesis.transform import Harmonics

_OTHER_SPEED = 0.05
# Kriging spreads the difference of two records far beyond them, in the model's proportions.
_TOO_UNLIKE, _CLOSEST_PAIRS = 3, 10


def before_run(plan: WindPlan) -> Iterator[str]:
    if not (plan.config.turbulence and plan.config.turbulence.mann):
        return
    layout = plan.target.layout
    speed, low, high = layout.flow.speed, layout.speed.min(), layout.speed.max()
    if not low * (1 - _OTHER_SPEED) <= speed <= high * (1 + _OTHER_SPEED):
        local = " to ".join(dict.fromkeys(f"{each:.3g}" for each in (low, high)))
        yield (
            f"Mann's eddies pass at site.speed, {speed:.3g} m/s, but the mean wind at the points "
            f"is {local} m/s, so their frequencies are off by that ratio; give site.speed at the "
            "height of the structure"
        )
    if plan.conditioning:
        yield from _unlike_records(plan)


def _unlike_records(plan: WindPlan) -> Iterator[str]:
    """Records nearly in line with the wind must be nearly the same, as the field is frozen."""
    target, coherence = plan.target, plan.target.groups[0].coherence
    assert plan.conditioning and coherence and coherence.tensor
    across = (coherence.tensor.y + 1j * coherence.tensor.z)[target.layout.place_of]
    for name in COMPONENTS:
        labels = map(target.label, plan.conditioning.records)
        points = np.array([point for own, point in labels if own == name], np.intp)
        first, second = (points[each] for each in np.triu_indices(len(points), 1))
        gaps = np.abs(across[first] - across[second])
        for pair in np.argsort(gaps)[:_CLOSEST_PAIRS]:
            a, b = first[pair], second[pair]
            ratio = _unlikeness(plan, [target.channel(name, a), target.channel(name, b)])
            if ratio > _TOO_UNLIKE:
                yield (
                    f"the records of {name} at points {a} and {b} lie {gaps[pair]:.2g} m apart "
                    f"across the wind, and differ {ratio:,.0f} times as much as a frozen field "
                    "does there, so the gusts around them come out too strong; keep one of them"
                )
                break


def _unlikeness(plan: WindPlan, channels: list[int]) -> float:
    """The sigma of two records' difference over the model's, once their lag is taken out."""
    (group,) = plan.target.groups
    assert plan.conditioning and group.coherence
    rows = np.searchsorted(group.members[0].indices, channels)
    both = np.array([plan.conditioning.records[each] for each in channels])
    known = np.flatnonzero(np.isfinite(both).all(axis=0))
    if len(known) < 2:
        return 0.0
    dt = known[1] * plan.grid.dt
    harmonics = Harmonics(both[:, known], dt, is_periodic=True)
    f, roots = harmonics.f[1:], group.members[0].roots(harmonics.f[1:], rows)
    first, second = harmonics.coefficients[:, 1:] * np.exp(-1j * np.angle(roots))
    incoherence = 1 - group.coherence.between(rows[:1], rows[1:])(f).real
    expected = np.abs(roots[0]) ** 2 @ incoherence / dt
    return float(np.linalg.norm(first - second) / np.sqrt(max(expected, 1e-30)))


def notes(plan: WindPlan) -> Iterator[str]:
    config, layout = plan.config, plan.target.layout
    if not (config.turbulence and config.turbulence.mann):
        return
    if isinstance(config.standard, Iec61400):
        sigma = plan.target.spectra["u"].whole_variance()[0] ** 0.5
        share = sigma / config.standard.sigma(layout.flow.speed)
        yield f"Mann's model gives u a sigma of {100 * share:.1f} % of the code's sigma1"
    given = config.origin.given.get("turbulence")
    if isinstance(given, dict) and any(given.get(name, True) is None for name in COMPONENTS):
        yield "Mann turbulence always has u, v and w; `export --components` takes some of them"
    if layout.veers:
        yield (
            "Mann's eddies all move along the wind at site.height, and each point's u, v and w "
            "follow its own mean wind"
        )
