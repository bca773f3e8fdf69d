import json
from pathlib import Path

import click

from windgen import api
from windgen.cli import options


@click.command()
@click.argument("file", type=Path)
@options.json_option
def info(file: Path, as_json: bool) -> None:
    """Show what a file holds: one of windgen's, or a TurbSim .bts."""
    facts = api.info(file)
    click.echo(json.dumps(facts) if as_json else facts)
