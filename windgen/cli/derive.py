"""The commands that work out a new file from a stored field."""

from importlib import import_module
from pathlib import Path

import click

from windgen.cli import options


def _command(name: str, purpose: str) -> click.Command:
    @click.command(name, help=f"{purpose}\n\nUses the `{name}` section of the config in FILE.")
    @click.argument("file", type=Path)
    @click.option(
        "-o", "--output", type=Path, metavar="PATH", help=f"Default: FILE's name with -{name}.h5."
    )
    @click.option(
        "--config", "source", metavar="CONFIG", help=f"Take `{name}`, and nothing else, from here."
    )
    @options.set_option
    @options.force_option
    @options.threads_option
    @options.quiet_option
    def command(
        file: Path,
        output: Path | None,
        source: str | None,
        assignments: tuple[str, ...],
        force: bool,
        threads: int | None,
        quiet: bool,
    ) -> None:
        from windgen._util.machine import allowed_cores
        from windgen.storage.field import open_field
        from windgen.structures.job import Job

        output = output or Path(f"{file.stem}-{name}.h5")
        overrides = options.read_overrides(assignments)
        other = options.read_source(source) if source else None
        sources = [file, Path(source)] if source else [file]
        with open_field(file) as field:
            job = Job(field, sources, other, overrides, output, force, threads or allowed_cores())
            outcome = import_module(f"windgen.structures.{name}.file").write(job)
        click.echo(output)
        if not quiet:
            click.echo(outcome.summary, err=True)
        options.warn(outcome.warnings)

    return command


loads = _command("loads", "Work out the forces on a structure from a stored field.")
turbine = _command("turbine", "Work out a wind turbine's response to a stored field.")
