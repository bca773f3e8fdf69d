"""Runs a campaign in this process, in several, or on MPI ranks. Each returns the paths written."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from windgen._util.machine import thread_count
from windgen._util.progress import progress
from windgen._util.ranges import as_slice
from windgen.run.campaign.files import Campaign
from windgen.run.campaign.runner import Runner
from windgen.run.campaign.tally import Callback, Tally
from windgen.run.campaign.tasks import Tasks
from windgen.run.plan import memory_budget


class Launch(NamedTuple):
    prepare: Callable[[], tuple[Campaign, Tasks, int]]
    """Gives the campaign, the tasks to run, and the number that are done already."""
    threads: int | None
    memory: str | int | None
    shows_progress: bool
    callback: Callback | None

    def locally(self, most_jobs: int) -> list[Path]:
        threads, memory = thread_count(self.threads), memory_budget(self.memory)
        campaign, tasks, skipped = self.prepare()
        jobs = max(1, min(most_jobs, threads, len(tasks)))
        runner = Runner(campaign, threads // jobs, memory // jobs)
        tally = Tally(len(campaign.tasks), self.callback)
        if threads < min(most_jobs, len(tasks)):
            tally.warn([f"running {jobs} jobs, one for each of the threads allowed"])
        with progress("simulating", len(tasks), self.shows_progress) as advance:
            if jobs == 1:
                for task in tasks:
                    tally.add(runner.run(task, advance, tally.warn))
            else:
                from windgen.run.campaign.jobs import run_in_processes

                with closing(run_in_processes(runner, tasks, jobs)) as results:
                    for result in results:
                        tally.add(result)
                        advance(1)
        tally.summarise(len(tasks), skipped)
        tally.raise_errors(len(tasks))
        if campaign.table:
            campaign.table.write()
        return campaign.paths(tasks)

    def on_ranks(self) -> list[Path]:
        from windgen.run.campaign.mpi import MpiCommunicator

        comm = MpiCommunicator()
        with comm.ending_together():
            comm.on_root(lambda: (thread_count(self.threads), memory_budget(self.memory)))
            campaign, tasks, skipped = comm.on_root(self.prepare)
            runner = Runner(campaign, *comm.resources(self.threads, self.memory))
            tally = Tally(len(campaign.tasks), self.callback)
            is_split = comm.splits(campaign, tasks)
            own = tasks if is_split else tasks[as_slice(comm.share(range(len(tasks))))]
            if not is_split and comm.rank == 0 and 0 < len(tasks) < comm.size:
                tally.warn(["this method cannot split a field, so some ranks stay idle"])
            with progress("simulating", len(own), self.shows_progress and not comm.rank) as advance:
                run = partial(comm.run_together, runner) if is_split else runner.run
                for task in own:
                    if result := run(task, advance):
                        tally.add(result)
            errors, latest = zip(*comm.allgather((tally.errors, tally.latest)), strict=True)
            tally.errors = [error for of_rank in errors for error in of_rank]
            tally.latest = next(filter(None, latest), None)
            if comm.rank == 0:
                tally.summarise(len(tasks), skipped)
                if campaign.table and not tally.errors:
                    campaign.table.write()
            comm.allgather(None)  # A launcher ends all ranks once one has left with an error.
        tally.raise_errors(len(tasks))
        return campaign.paths(tasks)
