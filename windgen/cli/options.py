"""Options that several commands share."""

import json
import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from windgen.errors import InputError

if TYPE_CHECKING:
    from windgen.config.document import Document
    from windgen.run.campaign.files import Campaign

config_argument = click.argument("source", metavar="CONFIG")
set_option = click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="KEY=VALUE",
    help="Override a key, as in simulation.seed=3. Repeatable.",
)
threads_option = click.option(
    "--threads",
    type=click.IntRange(1, 4096),
    metavar="N",
    help="Threads to use. Default: all the cores the process is allowed.",
)
memory_option = click.option(
    "--memory",
    metavar="SIZE",
    help="Memory budget, as in 2GB. Default: half of what the process is allowed.",
)
force_option = click.option("--force", is_flag=True, help="Replace an existing file.")
quiet_option = click.option(
    "-q", "--quiet", is_flag=True, help="No progress and no summary; warnings remain."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")


def read_campaign(source: str, assignments: tuple[str, ...], pattern: str | None) -> "Campaign":
    from windgen.config.sweep import Sweep
    from windgen.run.campaign.files import Campaign

    overrides = read_overrides(assignments)
    sweep = Sweep(read_source(source), overrides)
    return Campaign(sweep, pattern, "wind" if source == "-" else Path(source).stem)


def read_source(source: str) -> "Document":
    from windgen.config.loading import MAX_CONFIG_BYTES, parse_document, read_document

    if source == "-":
        return parse_document(sys.stdin.buffer.read(MAX_CONFIG_BYTES + 1), "<stdin>")
    return read_document(Path(source))


def read_overrides(assignments: tuple[str, ...]) -> dict[str, Any]:
    from windgen.config.yaml_reader import read_yaml

    overrides = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: expected KEY=VALUE, as in simulation.seed=3")
        document = read_yaml(value, f"--set {key}")
        if document.problems:
            raise document.refusal(document.problems)
        overrides[key.strip()] = document.data
    return overrides


def words(listed: str) -> list[str]:
    return [word.strip() for word in listed.split(",")] if listed else []


def require_finite(**values: float | None) -> None:
    """Click's ranges let nan through."""
    for name, value in values.items():
        if value is not None and not math.isfinite(value):
            raise InputError(f"--{name}: expected a finite number, got {value}")


def print_json(data: Any) -> None:
    click.echo(json.dumps(data))


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        click.echo(f"warning: {message}", err=True)
