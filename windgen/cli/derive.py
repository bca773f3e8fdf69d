"""The commands that work out a new file from a stored field."""

from pathlib import Path
from typing import Any

import click

from windgen import api
from windgen.cli import options


def _command(name: str, function: str, purpose: str) -> click.Command:
    @click.command(name, help=f"{purpose}\n\nUses the `{name}` section of the config in FILE.")
    @click.argument("file", type=Path)
    @click.option(
        "-o", "--output", type=Path, metavar="PATH", help=f"Default: FILE's name with -{name}.h5."
    )
    @click.option("--config", metavar="CONFIG", help=f"Take `{name}`, and nothing else, from here.")
    @options.set_option
    @options.force_option
    @options.threads_option
    @options.quiet_option
    def command(file: Path, output: Path | None, **given: Any) -> None:
        click.echo(getattr(api, function)(file, output or f"{file.stem}-{name}.h5", **given).path)

    return command


loads = _command(
    "loads", "compute_loads", "Work out the forces on a structure from a stored field."
)
turbine = _command(
    "turbine", "turbine_response", "Work out a wind turbine's response to a stored field."
)
