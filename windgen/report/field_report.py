"""What a checker needs to see of a field, in the order they would ask for it."""

from collections.abc import Sequence

import numpy as np

from windgen.errors import InputError
from windgen.report.charts import PairCharts
from windgen.report.page import Page
from windgen.report.pictures import layout_figure, space_time_figure, storm_figure
from windgen.storage.description import describe
from windgen.storage.field import varying_parts
from windgen.storage.results import field_series
from windgen.storage.selection import rows_named
from windgen.verification.ensemble import Ensemble
from windgen.verification.verdict import Verdict

_MOST_TABLE_POINTS = 10
_MOST_CONFIG_LINES = 300
_MOST_POINTS = 100


def chosen_points(ensemble: Ensemble, words: Sequence[str | int]) -> list[int]:
    """Indices from 0, or names. By default the first point, and one a little way from it."""
    positions = ensemble.positions
    count, available = len(positions), field_series(ensemble.fields[0])
    series = next(each for each in available if (each.row_kind == "gauge") == ensemble.is_sea)
    if not words:
        nearest = np.argsort(np.linalg.norm(positions - positions[0], axis=1), kind="stable")
        return [0, int(nearest[min(1 if ensemble.is_sea else 3, count - 1)])]
    points = []
    for word in words:
        if not (found := rows_named([series], word)[0]):
            raise InputError(
                f'--points: "{word}" is no point\'s name, nor an index from 0 to {count - 1}'
            )
        points += found
    if len(points) > _MOST_POINTS:
        raise InputError(f"--points: that is {len(points):,} points; chart up to {_MOST_POINTS}")
    return points if points[1:] else [points[0], (points[0] + 1) % count]


def build_report(
    ensembles: Sequence[Ensemble], verdict: Verdict, points: Sequence[list[int]], name: str
) -> Page:
    field = ensembles[0].fields[0]
    page = Page(field.attrs["title"] or name)
    page.add("p", verdict.headline, "good" if verdict.passed else "bad")
    for fault in verdict.faults:
        page.add("p", fault)
    page.add_table([("file", name), *describe(field).items()], has_header=False)
    if not verdict.faults:
        for ensemble, chosen in zip(ensembles, points, strict=True):
            _add_charts(page, ensemble, chosen)
        _add_checks(page, verdict)
    add_inputs(page, field.attrs["config"])
    return page


def add_inputs(page: Page, config: str) -> None:
    page.add("h2", "Inputs")
    lines = config.splitlines()
    if len(lines) > _MOST_CONFIG_LINES:
        half = _MOST_CONFIG_LINES // 2
        lines[half:-half] = ["# ... shortened; the file's `config` attribute holds all of it"]
    page.add("pre", "\n".join(lines))


def _add_charts(page: Page, ensemble: Ensemble, points: list[int]) -> None:
    field = ensemble.fields[0]
    # Steady wind has nothing to chart.
    gusty = [name for name, own in ensemble.variances.items() if own.target.any()]
    if ensemble.is_sea:
        page.add("h2", "The sea")
    else:
        page.add("h2", "Points")
        page.add_figure("layout", layout_figure(field, points), "Where the points are")
        if gusty:
            page.add("h2", "The field")
            picture = space_time_figure(field, gusty)
            page.add_figure("field", picture, "Each point's fluctuation against time")
        if varying_parts(field):
            _add_storm(page, ensemble, points)
    if ensemble.records:
        measured = ", ".join(map(str, sorted({point for _, point in ensemble.records})))
        page.add(
            "p",
            f"The field passes through records at the points {measured}, and near them it follows "
            "those more than the targets below. The checks allow for that.",
        )
    page.add_table(_extremes_rows(ensemble, points))
    for component in gusty:
        for other in points[1:]:
            title = f"{component} at {ensemble.noun}s {points[0]} and {other}"
            page.add("h2", title)
            charts = PairCharts(ensemble, component, (points[0], other))
            page.add_figure(f"{component}-{points[0]}-{other}", charts.figure(), title)


def _add_storm(page: Page, ensemble: Ensemble, points: list[int]) -> None:
    field = ensemble.fields[0]
    is_scaled = field.speed_factor is not None
    page.add("h2", "The storm" if is_scaled else "The mean wind")
    figure = storm_figure(field, ensemble.components[0], list(dict.fromkeys(points)))
    page.add_figure("storm", figure, "The mean wind and the gusts against time")
    page.add("p", "Below, u, v and w are the gusts about this mean wind, and turn with it.")
    if is_scaled:
        page.add(
            "p",
            "Their targets are means over time, and a whole storm is not normally distributed. "
            "The checks allow for the changes.",
        )


def _add_checks(page: Page, verdict: Verdict) -> None:
    page.add(
        "p",
        "The target is the continuous spectrum between the cut-offs. One record scatters round it, "
        "most at low frequencies and long lags; the checks below allow for that.",
    )
    page.add("h2", "The sample against what its generator should give")
    page.add("p", verdict.scope)
    page.add_table(verdict.check_rows())
    page.add("h2", "The generator against the continuous target")
    page.add_table(verdict.variance_rows())
    page.add_table(list(verdict.departures.items()), has_header=False)


def _extremes_rows(ensemble: Ensemble, marked: list[int]) -> list[list[str]]:
    field, units = ensemble.fields[0], ensemble.units
    spread = np.linspace(0, ensemble.point_count - 1, _MOST_TABLE_POINTS).astype(int).tolist()
    header = [f"min, {units}", f"max, {units}", f"variance, ({units})²", "target"]
    rows = [["", ensemble.noun, "name", "position, m", *header]]
    for name, extremes in ensemble.extremes[0].items():
        aim = ensemble.variances[name].target
        for point in sorted({*marked, *spread}):
            place = ", ".join(f"{each:.5g}" for each in ensemble.positions[point])
            figures = (extremes.lowest, extremes.highest, extremes.variance, aim)
            label = "" if ensemble.is_sea else field.name[point] or field.group[point]
            rows.append(
                [name, str(point), label, place, *(f"{each[point]:.3f}" for each in figures)]
            )
    return rows
