from pathlib import Path

import click

from windgen.cli import options


@click.command()
@click.argument("file", type=Path)
@options.json_option
def info(file: Path, as_json: bool) -> None:
    """Show what a file holds: one of windgen's, or a TurbSim .bts."""
    from windgen._util.text import aligned
    from windgen.interop.turbsim import bts
    from windgen.storage import description
    from windgen.storage.field import open_field
    from windgen.storage.hdf5 import content_of
    from windgen.storage.results import open_results

    if bts.is_bts(file):
        facts = bts.bts_facts(file)
        phrases = bts.describe_bts(facts)
    elif content_of(file) == "field":
        with open_field(file) as field:
            facts, phrases = description.facts(field), description.describe(field)
    else:
        with open_results(file) as results:
            facts = description.results_facts(results)
            phrases = description.describe_results(results)
    if as_json:
        options.print_json({"path": str(file), **facts})
    else:
        click.echo("\n".join([facts["title"] or str(file), *aligned(list(phrases.items()))]))
