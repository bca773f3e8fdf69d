"""Pictures of a whole field: where its points are, and how its gusts pass."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from windgen.storage.field import Field, mean_change

_MOST_ROWS = 400
_MOST_STEPS = 2400
_MOST_GROUPS_NAMED = 10
_MOST_MEANS = 8
_MEAN_LABELS = "speed, m/s", "direction, degrees from +x"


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


def storm_figure(field: Field, component: str, points: Sequence[int]) -> Figure:
    """The first point has its gusts too, and the others only their mean wind."""
    turns, rows = field.added_angle is not None, np.array(points[:_MOST_MEANS])
    figure = Figure(figsize=(11, 5.4 if turns else 3.2), layout="constrained")
    charts = figure.subplots(1 + turns, sharex=True, squeeze=False)[:, 0]
    shown = slice(None, None, -(-len(field.time) // (10 * _MOST_STEPS)))
    time, change = field.time[shown], mean_change(field, rows, shown)
    speeds = change.speed(field.mean_speed[rows, None]) + 0 * time
    if (gusts := field[component][rows[0], shown]).any():
        label, offset = ("mean + u", speeds[0]) if component == "u" else (component, 0)
        charts[0].plot(time, gusts + offset, "0.7", lw=0.5, label=f"{label}, point {rows[0]}")
    angles = np.unwrap(field.flow_angle[rows, None] + change.added_angle + 0 * time, period=360)
    for axes, lines, name in zip(charts, (speeds, angles), _MEAN_LABELS, strict=False):
        for index, (point, line) in enumerate(zip(rows, lines, strict=True)):
            axes.plot(time, line, "--" if index else "-", label=f"mean, point {point}")
        axes.set_ylabel(name)
        axes.margins(x=0)
        axes.grid(alpha=0.3)
    charts[0].legend()
    charts[-1].set_xlabel("time, s")
    return figure
