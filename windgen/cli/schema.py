import json

import click

from windgen import api


@click.command()
def schema() -> None:
    """Print the config's JSON Schema, for editors."""
    click.echo(json.dumps(api.config_schema(), indent=2))
