from pathlib import Path

import click

from windgen.cli import options
from windgen.errors import InputError

_ENDINGS = {
    "bts": ".bts",
    "bladed": ".wnd",
    "hawc2": ".htc",
    "csv": ".csv",
    "opensees": "-opensees",
    "abaqus": ".inp",
    "mat": ".mat",
}


@click.command()
@click.argument("file", type=Path)
@click.option(
    "--format", "kind", type=click.Choice(list(_ENDINGS)), help="Default: by -o's ending."
)
@click.option(
    "-o",
    "--output",
    metavar="PATH",
    help="A file, a folder for opensees, or - for standard output. Default: after FILE's name.",
)
@click.option("--points", default="", metavar="A,B,...", help="Indices, ranges, names or groups.")
@click.option("--components", default="", metavar="A,B,...", help="As in u,w or deck/fx.")
@click.option("--start", type=float, metavar="S", help="First time, in s.")
@click.option("--end", type=float, metavar="S", help="The time to stop before, in s.")
@click.option(
    "--mean/--no-mean",
    default=None,
    help="Add the mean speed or the static load. Default: for opensees and abaqus.",
)
@click.option(
    "--hub-height",
    type=float,
    metavar="M",
    help="For grids. Default: site.height if it is within the grid, else the centre.",
)
@click.option(
    "--box-front",
    type=click.Choice(["first_plane", "last_plane"]),
    help="For hawc2: first_plane as OpenFAST reads it (default), or last_plane as hipersim does.",
)
@options.force_option
@options.quiet_option
def export(
    file: Path,
    kind: str | None,
    output: str | None,
    points: str,
    components: str,
    start: float | None,
    end: float | None,
    mean: bool | None,
    hub_height: float | None,
    box_front: str | None,
    force: bool,
    quiet: bool,
) -> None:
    """Write wind, waves, loads or a response in another tool's format."""
    from windgen.interop.exporter import Export
    from windgen.interop.selection import Selection

    options.require_finite(start=start, end=end, **{"hub-height": hub_height})
    kind = kind or next(
        (k for k, v in _ENDINGS.items() if (output or "").lower().endswith(v)), None
    )
    if kind is None:
        raise InputError(f"add --format with one of {', '.join(_ENDINGS)}")
    path = None if output == "-" else Path(output or file.stem + _ENDINGS[kind]).expanduser()
    if path and not path.name and kind != "opensees":
        raise InputError(f"-o {output}: give the name of a file to write")
    selection = Selection(options.words(components), options.words(points), start, end)
    job = Export(file, kind, path, selection, mean, hub_height, box_front, force)
    job.run()
    for each in job.written:
        click.echo(each)
    for note in job.notes * (not quiet):
        click.echo(f"note: {note}", err=True)
    options.warn(job.warnings)
