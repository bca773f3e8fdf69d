import importlib.util
from pathlib import Path
from typing import TYPE_CHECKING

import click

from windgen.cli import options
from windgen.errors import InputError

if TYPE_CHECKING:
    from windgen.report.page import Page


@click.command()
@click.argument("file", type=Path)
@click.option("-o", "--output", type=Path, metavar="PATH", help="Default: FILE's name with .html.")
@click.option(
    "--points",
    default="",
    metavar="A,B,...",
    help="Points to chart, by index from 0 or by name. The first is paired with each other.",
)
@click.option("--figures", type=Path, metavar="FOLDER", help="Also save each figure there.")
@click.option(
    "--figure-format", type=click.Choice(["png", "pdf"]), default="png", help="Default: png."
)
@options.force_option
def report(
    file: Path,
    output: Path | None,
    points: str,
    figures: Path | None,
    figure_format: str,
    force: bool,
) -> None:
    """Write one HTML page that shows a field against its target, or loads or a response."""
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError('report needs the extra "plot"; install it with: pip install matplotlib')
    from windgen.storage.atomic import atomic_path, check_destination

    output = output or Path(f"{file.stem}.html")
    check_destination(output, force, sources=[file])
    page, warnings = _page(file, options.words(points))
    saved = (
        {figures / f"{name}.{figure_format}": figure for name, figure in page.figures.items()}
        if figures
        else {}
    )
    for path in saved:
        check_destination(path, force)
    with atomic_path(output, force) as temporary:
        temporary.write_text(page.html(), "utf-8")
    click.echo(output)
    for path, figure in saved.items():
        with atomic_path(path, force) as temporary:
            figure.savefig(temporary, format=figure_format, dpi=150)
        click.echo(path)
    options.warn(warnings)


def _page(file: Path, words: list[str]) -> tuple["Page", list[str]]:
    from windgen.report.field_report import build_report, chosen_points
    from windgen.report.results_report import build_results_report
    from windgen.storage.hdf5 import content_of
    from windgen.storage.results import open_results
    from windgen.verification.opening import open_ensembles
    from windgen.verification.verdict import judge

    if content_of(file) != "field":
        with open_results(file) as results:
            return build_results_report(results, words, file.name), []
    with open_ensembles([file]) as ensembles:
        # With both wind and waves, --points is about the wind.
        chosen = [chosen_points(each, [] if i else words) for i, each in enumerate(ensembles)]
        verdict = judge(ensembles)
        page = build_report(ensembles, verdict, chosen, file.name)
    return page, [] if verdict.passed else [verdict.headline]
