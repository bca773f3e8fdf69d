import re
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from windgen._util.progress import progress
from windgen.cli import options
from windgen.errors import InputError
from windgen.run.campaign.tally import Outcomes, overall

if TYPE_CHECKING:
    from windgen.run.campaign.files import Campaign
    from windgen.run.campaign.tasks import Tasks


@dataclass(frozen=True)
class _Request:
    source: str
    output: str | None
    assignments: tuple[str, ...]
    force: bool
    threads: int | None
    memory: str | None
    jobs: int
    shard: str | None
    resume: bool
    mpi: bool
    quiet: bool
    as_json: bool


@click.command()
@options.config_argument
@click.option(
    "-o",
    "--output",
    metavar="PATH",
    help="The HDF5 file to write. It may hold {realization}, {case} and swept keys.",
)
@options.set_option
@options.force_option
@options.threads_option
@options.memory_option
@click.option(
    "--jobs",
    type=click.IntRange(1),
    default=1,
    metavar="N",
    help="Make files in N processes, which share the threads and the memory.",
)
@click.option("--shard", metavar="I/N", help="Make only share I of N, counted from 0.")
@click.option("--resume", is_flag=True, help="Skip files that are whole and from this config.")
@click.option("--mpi", is_flag=True, help="Share the work among the ranks of mpiexec or srun.")
@options.quiet_option
@options.json_option
def simulate(**given: Any) -> None:
    """Simulate a config's wind and waves, and write them to HDF5.

    CONFIG is a YAML file, or - for standard input. Prints each path written.
    """
    request = _Request(**given)
    if request.mpi and request.jobs > 1:
        raise InputError("--jobs and --mpi both start processes; keep one of the two")
    if code := (_on_ranks if request.mpi else _locally)(request):
        raise SystemExit(code)


def _prepared(request: _Request) -> tuple["Campaign", "Tasks", int]:
    from windgen.run.campaign.files import CampaignOptions

    shard = None
    if request.shard is not None:
        match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", request.shard)
        if not match or int(match[1]) >= int(match[2]):
            raise InputError(
                f"--shard {request.shard}: expected I/N with I from 0 to N - 1, as in 0/8"
            )
        shard = int(match[1]), int(match[2])
    campaign = options.read_campaign(request.source, request.assignments, request.output)
    selection = CampaignOptions(shard, request.resume, request.force, [Path(request.source)])
    return campaign, *campaign.select(selection)


def _locally(request: _Request) -> int:
    from windgen._util.machine import allowed_cores
    from windgen.run.campaign.runner import Runner
    from windgen.run.plan import memory_budget

    threads = request.threads or allowed_cores()
    memory = memory_budget(request.memory)
    campaign, tasks, skipped = _prepared(request)
    jobs = max(1, min(request.jobs, threads, len(tasks)))
    runner = Runner(campaign, threads // jobs, memory // jobs)
    outcomes = Outcomes(len(campaign.tasks), request.as_json)
    if threads < min(request.jobs, len(tasks)):
        outcomes.warn([f"running {jobs} jobs, one for each of the threads allowed"])
    with progress("simulating", len(tasks), request.quiet) as advance:
        if jobs == 1:
            for report in runner.run(tasks, advance, outcomes.warn):
                outcomes.add(report)
        else:
            from windgen.run.campaign.jobs import run_in_processes

            with closing(run_in_processes(runner, tasks, jobs)) as reports:
                for report in reports:
                    outcomes.add(report)
                    advance(1)
    outcomes.conclude(outcomes.exit_codes, skipped, request.quiet)
    return overall(outcomes.exit_codes)


def _on_ranks(request: _Request) -> int:
    from windgen._util.ranges import as_slice
    from windgen.run.campaign.mpi import MpiCommunicator
    from windgen.run.campaign.runner import Runner
    from windgen.run.plan import memory_budget

    ranks = MpiCommunicator()
    with ranks.ending_together():
        ranks.on_root(lambda: memory_budget(request.memory))
        campaign, tasks, skipped = ranks.on_root(lambda: _prepared(request))
        runner = Runner(campaign, *ranks.resources(request.threads, request.memory))
        outcomes = Outcomes(len(campaign.tasks), request.as_json)
        is_split = ranks.splits(campaign, tasks)
        if not is_split:
            if ranks.rank == 0 and 0 < len(tasks) < ranks.size:
                outcomes.warn(["sr and ar cannot split a field, so some ranks stay idle"])
            tasks = tasks[as_slice(ranks.share(range(len(tasks))))]
        with progress("simulating", len(tasks), request.quiet or ranks.rank > 0) as advance:
            run = ranks.run_together if is_split else Runner.run
            for report in run(runner, tasks, advance):
                outcomes.add(report)
        allgather = ranks.allgather((outcomes.exit_codes, outcomes.latest))
        codes = [code for each, _ in allgather for code in each]
        if ranks.rank == 0:
            outcomes.latest = next((latest for _, latest in allgather if latest), None)
            outcomes.conclude(codes, skipped, request.quiet)
        ranks.allgather(None)  # A launcher ends all ranks once one has left with an error.
    return overall(codes)
