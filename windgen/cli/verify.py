import json
from pathlib import Path

import click

from windgen import api
from windgen.cli import options


@click.command()
@click.argument("files", nargs=-1, required=True, type=Path)
@options.json_option
def verify(files: tuple[Path, ...], as_json: bool) -> None:
    """Test a field's statistics against its target.

    Several FILES of one config are tested together, as an ensemble. Exits with 1 on a mismatch,
    or if the field is too approximate to confirm.
    """
    verdict = api.verify(*files)
    click.echo(json.dumps(verdict.plain()) if as_json else verdict)
    if not verdict.passed:
        raise SystemExit(1)
