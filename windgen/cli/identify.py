from pathlib import Path

import click

from windgen._util.progress import progress
from windgen.cli import options


@click.command()
@click.argument("records", nargs=-1, required=True, type=Path)
@click.option(
    "--depth",
    type=click.FloatRange(0.01, 1e5),
    metavar="M",
    help="Water depth in m. Required for tables; a windgen file has its own.",
)
@click.option("--gauge", type=click.IntRange(0), default=0, metavar="I", help="In a windgen file.")
@click.option(
    "--tolerance",
    type=click.FloatRange(1e-9, 1),
    default=0.1,
    metavar="RAD",
    help="Largest difference in any of the ten phases. Default: 0.1.",
)
@click.option(
    "--cycles",
    type=click.FloatRange(1, 1e12),
    default=1e9,
    metavar="N",
    help="Turns of the strongest phase to search. Default: 1e9.",
)
@options.quiet_option
@options.json_option
def identify(
    records: tuple[Path, ...],
    depth: float | None,
    gauge: int,
    tolerance: float,
    cycles: float,
    quiet: bool,
    as_json: bool,
) -> None:
    """Find T0 of evolutionary wave phases in records of the sea surface.

    Each of RECORDS is a table with the columns time and eta, or a windgen file. Three or more
    matches also give the distribution of T0. Exits with 1 if no record has a match.
    """
    from windgen.waves.identify import Search, read_phases, search_text

    options.require_finite(depth=depth, tolerance=tolerance, cycles=cycles)
    phases = [read_phases(path, depth, gauge) for path in records]
    with progress("searching", len(records), quiet) as advance:
        found = Search(int(cycles), tolerance).run(records, phases, advance)
    if as_json:
        options.print_json(found)
    else:
        click.echo(search_text(found))
    if all(each["t0"] is None for each in found["records"]):
        raise SystemExit(1)
