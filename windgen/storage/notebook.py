"""A field in the forms that a notebook wants: an xarray Dataset, and a quick plot."""

from typing import TYPE_CHECKING, Any

import numpy as np

from windgen._util.text import Words, as_words
from windgen.errors import require_extra
from windgen.storage import field as layout
from windgen.storage.field import Field
from windgen.storage.results import field_series
from windgen.storage.selection import Selection
from windgen.storage.velocity import series_for

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_MOST_IN_A_LEGEND = 10


def as_dataset(field: Field) -> "xarray.Dataset":
    require_extra("xarray", "xarray", "to_xarray")
    import xarray

    field.require_open()
    variables: dict[str, Any] = {}

    def add(name: str, dims: Any, values: Any, units: str, long_name: str) -> None:
        variables[name] = dims, np.array(values), {"units": units, "long_name": long_name}

    add("time", "time", field.time, "s", "time")
    for axis, size in (("point", len(field.x)), ("gauge", len(field.gauge_x))):
        if size:
            add(axis, axis, np.arange(size), "1", f"index of the {axis}")
    for name, meaning in layout.POINT_DATA.items() if len(field.x) else ():
        add(name, "point", getattr(field, name), *meaning)
    if len(field.gauge_x):
        add("gauge_x", "gauge", field.gauge_x, *layout.GAUGE_X)
    for name, part in layout.varying_parts(field).items():
        add(name, ("point", "time")[-part.ndim :], part, *layout.MEAN_CHANGES[name])
    for each in field_series(field):
        add(each.path, (each.row_kind, "time"), each.values, each.units, each.long_name)
    coordinates = [name for name in (*layout.POINT_COORDINATES, "gauge_x") if name in variables]
    return xarray.Dataset(variables, attrs=field.attrs).set_coords(coordinates)


def plot_histories(field: Field, points: Words, components: Words) -> "Figure":
    require_extra("matplotlib", "plot", "plot")
    from matplotlib import pyplot

    field.require_open()
    selection = Selection(as_words(components), as_words(points))
    chosen = selection.series(series_for(field, selection))
    figure = pyplot.figure(figsize=(10, 0.8 + 2.2 * len(chosen)), layout="constrained")
    charts = figure.subplots(len(chosen), sharex=True, squeeze=False)[:, 0]
    for axes, (series, rows) in zip(charts, chosen, strict=True):
        rows = rows if selection.points else np.unique(rows[[0, len(rows) // 2, -1]])
        is_sea = series.path == "eta"
        for row, history in zip(rows, series.read(rows), strict=True):
            place = f"x = {field.gauge_x[row]:g}" if is_sea else f"z = {field.z[row]:.4g}"
            label = f"{series.row_kind} {row} {series.labels[row]}".rstrip() + f", {place} m"
            axes.plot(field.time, history, linewidth=0.6, label=label)
        axes.set_ylabel(f"{series.path}, {'m' if is_sea else 'm/s'}")
        axes.margins(x=0)
        if len(rows) <= _MOST_IN_A_LEGEND:
            for text in axes.legend(loc="upper left", bbox_to_anchor=(1, 1)).get_texts():
                text.set_parse_math(False)
    charts[-1].set_xlabel("time, s")
    figure.suptitle(field.attrs["title"], parse_math=False)
    return figure
