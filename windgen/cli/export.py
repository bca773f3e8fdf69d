from functools import partial
from pathlib import Path
from typing import Any

import click

from windgen import api
from windgen.cli import many, options


@click.command(cls=options.WithFormats)
@many.files_argument
@click.option(
    "-o",
    "--output",
    "path",
    metavar="PATH",
    help=f"A file, a folder for opensees or openfoam, or - for standard output. {many.OUTPUT_HELP}",
)
@click.option(
    "--points",
    default="",
    metavar="A,B,...",
    help="Indices, ranges, names or groups. name: or index: before a number says which.",
)
@click.option("--components", default="", metavar="A,B,...", help="As in u,w or deck/fx.")
@click.option("--start", type=float, metavar="S", help="First time, in s.")
@click.option("--end", type=float, metavar="S", help="The time to stop before, in s.")
@options.force_option
@options.quiet_option
def export(files: tuple[Path, ...], path: str | None, **given: Any) -> None:
    """Write wind, waves, loads or a response in another tool's format."""
    from windgen.interop.exporter import find_exporter

    kind = find_exporter(given["format"], path or "")
    pattern = many.pattern_of(path, kind.endings[0], kind.writes_folder and not files[1:])
    many.for_each(files, pattern, partial(api.export, **given))
