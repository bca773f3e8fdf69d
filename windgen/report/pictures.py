"""Pictures of a whole field: where its points are, and how its gusts pass."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from windgen.storage.field import Field

_MOST_ROWS = 400
_MOST_STEPS = 2400
_MOST_GROUPS_NAMED = 10


def layout_figure(field: Field, marked: Sequence[int]) -> Figure:
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    front, plan, profile = figure.subplots(1, 3, width_ratios=[5, 3, 2])
    groups = np.array(field.group)
    names = list(dict.fromkeys(field.group))
    size = np.clip(3000 / len(groups), 1, 14)
    # Show the elevation in which the structure is wider.
    across = "y" if np.ptp(field.y) >= np.ptp(field.x) else "x"
    for axes, first, second, title in ((front, across, "z", "Elevation"), (plan, "x", "y", "Plan")):
        a, b = getattr(field, first), getattr(field, second)
        for name in names if len(names) <= _MOST_GROUPS_NAMED else [None]:
            chosen = slice(None) if name is None else groups == name
            axes.scatter(a[chosen], b[chosen], size, label=f" {name or 'points'}")
        for point in marked:
            axes.plot(a[point], b[point], "ko", fillstyle="none")
            axes.annotate(str(point), (a[point], b[point]), (5, 5), textcoords="offset points")
        axes.set(title=title, xlabel=f"{first}, m", ylabel=f"{second}, m")
        axes.margins(0.12)
    front.set_ylim(0, 1.15 * field.z.max())
    for text in front.legend(fontsize=8, loc="best").get_texts():
        text.set_parse_math(False)
    plan.set_aspect("equal", adjustable="datalim")
    angle = np.radians(np.median(field.flow_angle))
    half = 0.1 * np.array([np.cos(angle), np.sin(angle)])
    centre = np.array([0.17, 0.17])
    arrow = {"arrowstyle": "->", "color": "C3"}
    plan.annotate("", tuple(centre + half), tuple(centre - half), "axes fraction", arrowprops=arrow)
    plan.text(0.17, 0.3, "wind", color="C3", ha="center", transform=plan.transAxes)
    upward = np.argsort(field.z)
    profile.plot(field.mean_speed[upward], field.z[upward], ".-", markersize=3)
    profile.set(
        title="Mean speed",
        xlabel="m/s",
        xlim=(0, 1.15 * field.mean_speed.max()),
        ylim=front.get_ylim(),
    )
    return figure


def space_time_figure(field: Field, components: Sequence[str]) -> Figure:
    figure = Figure(figsize=(11, 0.6 + 2.2 * len(components)), layout="constrained")
    every_axes = figure.subplots(len(components), sharex=True, squeeze=False)[:, 0]
    stride, steps = -(-len(field.x) // _MOST_ROWS), min(len(field.time), _MOST_STEPS)
    for axes, name in zip(every_axes, components, strict=True):
        shown = field[name][::stride, :steps]
        limit = 3 * float(shown.std()) or 1.0
        extent = (0, steps * field.attrs["dt"], -0.5, len(field.x) - 0.5)
        image = axes.imshow(
            shown, "RdBu_r", vmin=-limit, vmax=limit, aspect="auto", origin="lower", extent=extent
        )
        figure.colorbar(image, label=f"{name}, m/s", pad=0.01)
        axes.set_ylabel("point")
        axes.yaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    every_axes[-1].set_xlabel(
        f"time, s (the first {steps:,} steps)" if steps < len(field.time) else "time, s"
    )
    return figure


def storm_figure(field: Field, component: str, point: int) -> Figure:
    assert field.speed_factor is not None
    figure = Figure(figsize=(11, 3.2), layout="constrained")
    axes = figure.subplots()
    shown = slice(None, None, -(-len(field.time) // (10 * _MOST_STEPS)))
    time, mean = field.time[shown], field.mean_speed[point] * field.speed_factor[shown]
    label, offset = ("mean + u", mean) if component == "u" else (component, 0)
    axes.plot(time, field[component][point, shown] + offset, lw=0.5, label=label)
    axes.plot(time, mean, "k", label="mean")
    axes.set(title=f"Point {point}", xlabel="time, s", ylabel="m/s")
    axes.margins(x=0)
    axes.legend()
    return figure
