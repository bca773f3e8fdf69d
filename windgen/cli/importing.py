from pathlib import Path

import click

from windgen import api


@click.group("import")
def importing() -> None:
    """Turn another tool's input into a config."""


@importing.command()
@click.argument("file", type=Path)
def turbsim(file: Path) -> None:
    """Print the config that is equivalent to a TurbSim input file.

    Any difference from TurbSim is named, in the config and on standard error.
    """
    api.import_turbsim(file, "-")
