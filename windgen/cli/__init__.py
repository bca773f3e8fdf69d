"""The command line. Commands import the numerics when they run, which keeps `--help` instant."""

import gc
import os
import sys
from typing import Any

import click

from windgen._util.signals import exit_on_signals
from windgen.cli.check import check
from windgen.cli.derive import loads, turbine
from windgen.cli.export import export
from windgen.cli.identify import identify
from windgen.cli.importing import importing
from windgen.cli.info import info
from windgen.cli.init import init
from windgen.cli.report import report
from windgen.cli.schema import schema
from windgen.cli.simulate import simulate
from windgen.cli.verify import verify
from windgen.errors import WindgenError
from windgen.version import __version__

_SIGPIPE = 13


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except WindgenError as error:
            click.echo(error, err=True)
            ctx.exit(error.exit_code)
        except BrokenPipeError:
            # The reader has gone, as with `| head`. Python would complain once more on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(128 + _SIGPIPE)
        except OSError as error:
            # Such as a file that is damaged further in, or standard output on a full disk.
            click.echo(f"reading or writing failed: {error}", err=True)
            ctx.exit(1)
        except MemoryError:
            click.echo("out of memory; set --memory to what is really free", err=True)
            ctx.exit(1)


@click.group(
    cls=_Commands,
    commands=[
        check,
        export,
        identify,
        importing,
        info,
        init,
        loads,
        report,
        schema,
        simulate,
        turbine,
        verify,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="windgen")
def cli() -> None:
    """Correlated turbulent wind histories, from YAML to HDF5.

    \b
    To start:
      windgen init runyang > site.yaml
      windgen simulate site.yaml
    """


def main() -> None:
    exit_on_signals()
    # Imports make many objects and little garbage; scanning them costs a tenth of a short run.
    gc.set_threshold(200_000)
    try:
        cli(prog_name="windgen")
    finally:
        gc.freeze()
