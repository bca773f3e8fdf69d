import click

from windgen.cli import options
from windgen.errors import InputError


@click.command()
@options.config_argument
@click.option("-o", "--output", metavar="PATH", help="The path that `simulate` would get.")
@options.set_option
@options.threads_option
@options.memory_option
@options.json_option
def check(
    source: str,
    output: str | None,
    assignments: tuple[str, ...],
    threads: int | None,
    memory: str | None,
    as_json: bool,
) -> None:
    """Validate a config and show what a run would make and need.

    Of a sweep it checks every case, and shows the one that needs most memory.
    """
    from windgen._util.text import format_size
    from windgen.run.campaign.runner import summary_of
    from windgen.run.plan import Plan
    from windgen.run.summary import summary_text

    campaign = options.read_campaign(source, assignments, output)
    summaries = []
    try:
        for task in campaign.tasks[:: campaign.tasks.realizations]:
            plan = Plan(campaign.config(task.case, seeded=False), threads, memory)
            plan.require_memory()
            summaries.append(summary_of(task, plan))
    except InputError:
        campaign.sweep.check(campaign.sweep.cases)  # Names the faults of all cases at once.
        raise
    if as_json:
        for summary in summaries:
            options.print_json(summary)
    else:
        click.echo(summary_text(max(summaries, key=lambda each: each["memory_bytes"])))
        if campaign.tasks[1:]:
            size = format_size(sum(each["file_bytes"] * each["realizations"] for each in summaries))
            first, last = campaign.tasks[0].path, campaign.tasks[-1].path
            click.echo(f"{len(campaign.tasks):,} files of about {size} in all, {first} to {last}")
    options.warn(dict.fromkeys(line for each in summaries for line in each["warnings"]))
