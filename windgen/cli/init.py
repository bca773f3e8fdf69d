import click

from windgen import api
from windgen.errors import InputError


@click.command()
@click.argument("example", required=False)
def init(example: str | None) -> None:
    """Print a commented example config, or list the examples."""
    from windgen._util.text import suggestion
    from windgen.config.yaml_reader import read_yaml

    known = api.example_configs()
    if example is None:
        for name, path in known.items():
            click.echo(f"{name:<14} {read_yaml(path.read_text('utf-8'), name).data['title']}")
    elif example in known:
        click.echo(known[example].read_bytes(), nl=False)
    else:
        raise InputError(f'there is no example "{example}"; {suggestion(example, known)}')
