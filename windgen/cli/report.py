from pathlib import Path
from typing import Any

import click

from windgen import api
from windgen.cli import options


@click.command()
@click.argument("file", type=Path)
@click.option(
    "-o", "--output", "path", type=Path, metavar="PATH", help="Default: FILE's name with .html."
)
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
def report(file: Path, **given: Any) -> None:
    """Write one HTML page that shows a field against its target, or loads or a response."""
    for path in api.write_report(file, **given):
        click.echo(path)
