"""MPI ranks share out the files, or, if there are fewer files than ranks, split each field."""

import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from windgen._util.machine import allowed_cores, core_set
from windgen._util.messages import log
from windgen.errors import InputError, WindgenError
from windgen.run.campaign.files import Campaign
from windgen.run.campaign.runner import Runner, TaskResult, as_failure
from windgen.run.campaign.tasks import Task
from windgen.run.plan import memory_budget
from windgen.storage.atomic import remove_leftovers
from windgen.synthesis.process import Progress
from windgen.synthesis.resources import Communicator, Item

Answer = TypeVar("Answer")

_LAUNCHED_RANKS = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_PAUSE = 1e-4


class MpiCommunicator(Communicator):
    def __init__(self) -> None:
        try:
            from mpi4py import MPI
            from mpi4py.util import pkl5
        except (ImportError, RuntimeError):
            raise InputError(
                '--mpi needs the extra "mpi" and an MPI library; install them with: pip install '
                "mpi4py, and without a cluster's own library also: pip install mpich"
            ) from None
        self._world = pkl5.Intracomm(MPI.COMM_WORLD)  # It sends arrays without copying them.
        self.rank, self.size = self._world.rank, self._world.size
        launched = max(int(os.environ.get(name) or 1) for name in _LAUNCHED_RANKS)
        if self.size == 1 < launched:
            raise InputError(
                f"{launched} ranks were started, but each is alone: mpi4py uses another MPI "
                "library than the launcher; try srun --mpi=pmi2, or that library's mpiexec"
            )
        node = self._world.Split_type(MPI.COMM_TYPE_SHARED)
        own = core_set()
        self._on_node = node.size
        self._on_cores = sum(bool(own & other) for other in node.allgather(own))

    def alltoall(self, parts: list[Item]) -> list[Item]:
        _wait_for(self._world.Ibarrier().Test)
        return self._world.alltoall(parts)

    def gather(self, item: Item) -> Iterator[Item]:
        if self.rank:
            _wait_for(self._world.Irecv(bytearray(), 0).Test)  # The first rank calls each in turn.
            self._world.send(item, 0)
            return
        yield item
        for rank in range(1, self.size):
            self._world.Send(b"", rank)
            _wait_for(partial(self._world.Iprobe, rank))
            yield self._world.recv(source=rank)

    def allgather(self, item: Item) -> list[Item]:
        _wait_for(self._world.Ibarrier().Test)
        return self._world.allgather(item)

    def on_root(self, work: Callable[[], Answer]) -> Answer:
        """Rank 0 does the work, and every rank gets its result or its error."""
        answer: Any = None
        if self.rank == 0:
            try:
                answer = work()
            except WindgenError as error:
                answer = as_failure(error)
        answer = self._world.bcast(answer)
        if isinstance(answer, WindgenError):
            raise _SharedError(answer)
        return answer

    @contextmanager
    def ending_together(self) -> Iterator[None]:
        """A rank that stopped alone would leave the others waiting for it for ever."""
        try:
            yield
        except _SharedError as shared:
            if self.rank == 0:
                log.error(shared.error)
            self._world.barrier()
            shared.error.is_logged = True
            raise shared.error from None
        except BaseException as error:
            if isinstance(error, WindgenError | MemoryError):
                print(f"rank {self.rank}: {as_failure(error)}", file=sys.stderr)
            elif not isinstance(error, SystemExit | BrokenPipeError):
                traceback.print_exc()
            sys.stderr.flush()
            self._world.Abort(code if isinstance(code := getattr(error, "code", 1), int) else 1)

    def resources(self, threads: int | None, memory: str | int | None) -> tuple[int, int]:
        """Threads and bytes for each rank, the same on all."""
        own_threads = threads or max(1, allowed_cores() // self._on_cores)
        own_memory = memory_budget(memory, 1 if memory else self._on_node)
        return min(self.allgather(own_threads)), min(self.allgather(own_memory))

    def splits(self, campaign: Campaign, tasks: Sequence[Task]) -> bool:
        generators = (campaign.config(task.case).simulation.generator for task in tasks)
        return len(tasks) < self.size and all(each.splits_over_ranks for each in generators)

    def run_together(self, runner: Runner, task: Task, progress: Progress) -> TaskResult | None:
        """All ranks share the field. The first writes it, and alone returns the result."""
        try:
            plan, failure = runner.plan(task, self), None
            task.path.parent.mkdir(parents=True, exist_ok=True)
        except (WindgenError, OSError) as error:
            failure = as_failure(error)
        if failures := [each for each in self.allgather(failure) if each]:
            return TaskResult(task, None, failures[0]) if self.rank == 0 else None
        if self.rank == 0:
            return runner.write(task, plan, progress)
        try:
            for generator in plan.wind.generators() if plan.wind else ():
                list(generator.blocks(plan.wind_stream(task.realization), progress))
        except BaseException:
            remove_leftovers([task.path])  # The first rank is about to be killed.
            raise
        return None


def _wait_for(is_done: Callable[[], bool]) -> None:
    """MPI's own waits spin, and so take the core from the rank's workers."""
    while not is_done():
        time.sleep(_PAUSE)


class _SharedError(Exception):
    """An error that every rank knows of."""

    def __init__(self, error: WindgenError) -> None:
        self.error = error
