"""Writes a report's page, and any of its figures as files of their own."""

from collections.abc import Sequence
from pathlib import Path

from windgen._util.messages import warn
from windgen.report.field_report import build_report, chosen_points
from windgen.report.page import Page
from windgen.report.results_report import build_results_report
from windgen.storage.atomic import atomic_path, check_destination
from windgen.storage.field import Field
from windgen.storage.results import Results
from windgen.verification.targets import open_ensembles
from windgen.verification.verdict import judge


def build_page(source: Field | Results, points: Sequence[str | int]) -> Page:
    name = source.path.name if source.path else "not saved"
    if isinstance(source, Results):
        with source.open_series() as series:
            return build_results_report(source, series, points, name)
    with open_ensembles([source]) as ensembles:
        # With both wind and waves, the points are the wind's.
        chosen = [chosen_points(each, [] if i else points) for i, each in enumerate(ensembles)]
        verdict = judge(ensembles)
        warn([] if verdict.passed else [verdict.headline])
        return build_report(ensembles, verdict, chosen, name)


def save(
    page: Page, path: Path, folder: Path | None, figure_format: str, force: bool
) -> list[Path]:
    figures = (
        {folder / f"{k}.{figure_format}": v for k, v in page.figures.items()} if folder else {}
    )
    for each in figures:
        check_destination(each, force)
    with atomic_path(path, force) as temporary:
        temporary.write_text(page.html(), "utf-8")
    for each, figure in figures.items():
        with atomic_path(each, force) as temporary:
            figure.savefig(temporary, format=figure_format, dpi=150)
    return [path, *figures]
