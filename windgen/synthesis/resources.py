"""The threads, memory and MPI ranks that a generator may use."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from windgen._util.ranges import aligned_pieces, pieces, share

Item = TypeVar("Item")
Result = TypeVar("Result")
Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]
"""One of the maps of `Workers`, or Python's own `map` for work that is already in a worker."""

PROCESS_BYTES = 80 * 10**6
"""Python and the libraries, before any work."""

_CACHE_FRIENDLY_BYTES = 4 * 10**6


class Communicator:
    """MPI's collective calls, here for one rank. All ranks must make them in the same order."""

    rank = 0
    size = 1

    def share(self, whole: range) -> range:
        return share(whole, self.rank, self.size)

    def rounds(self, count: int, most: int, writing: float) -> Iterator[list[range]]:
        """Runs of rows, one for each rank at a time. Some may be empty.

        The first rank writes them all, and so makes fewer. `writing` is the cost of that for one
        row, over the cost of making it.
        """
        others = most * (self.size - 1)
        first = max(0, round((most - writing * others) / (1 + writing))) if others else most
        for rows in pieces(range(count), first + others):
            own = len(rows) * first // (first + others)
            yield [rows[:own], *(share(rows[own:], i, self.size - 1) for i in range(self.size - 1))]

    def deal(self, bands: range, page: int) -> list[list[range]]:
        """For each rank, runs of bands from all over the range, as their cost varies."""
        if self.size == 1:
            return [[bands]]
        most = max(1, min(page, len(bands) // (4 * self.size)))
        # The lowest lines cost the most, so they are dealt in smaller runs.
        runs = aligned_pieces(bands[: 2 * page], -(-most // 4), page)
        runs += aligned_pieces(bands[2 * page :], most, page)
        return [runs[rank :: self.size] for rank in range(self.size)]

    def allgather(self, item: Item) -> list[Item]:
        return [item]

    def alltoall(self, parts: list[Item]) -> list[Item]:
        """Sends each rank its part, and receives one from each."""
        return parts

    def gather(self, item: Item) -> Iterator[Item]:
        """Rank 0 gets every rank's item, one at a time; the others get none."""
        yield item


@dataclass(frozen=True)
class Resources:
    threads: int
    memory: int
    """Budget for the whole process, in bytes."""
    realizations: int = 1
    """How many will be asked for; with several, factors are worth keeping."""
    scratch_folder: Path | None = None
    """Where coefficients go that do not fit in memory."""
    chunk_bytes: int = _CACHE_FRIENDLY_BYTES
    """The size of a task's main array."""
    comm: Communicator = field(default_factory=Communicator)
    """All its ranks must have the same resources, so that they cut the work alike."""

    def items_per_chunk(self, item_bytes: float, at_least: int = 1) -> int:
        """How many items make a task; `at_least` holds only as far as the budget allows."""
        affordable = max(self.memory - PROCESS_BYTES, 0) / (32 * self.threads * item_bytes)
        return max(1, int(min(max(self.chunk_bytes / item_bytes, at_least), affordable)))


class Workers:
    """Threads that each run NumPy, which releases the interpreter lock."""

    def __init__(self, executor: ThreadPoolExecutor, count: int, comm: Communicator) -> None:
        self._executor = executor
        self._comm = comm
        self._count = count

    def start(self, task: Callable[[Item], Result], items: Iterable[Item]) -> list[Future[Result]]:
        """Queues them all and does not wait. For tasks whose results take little memory."""
        return [self._executor.submit(task, item) for item in items]

    def map(self, task: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Results in order, with few enough ahead of the reader to bound the memory."""
        pending: deque[Future[Result]] = deque()
        for item in items:
            pending.append(self._executor.submit(task, item))
            if len(pending) > 2 * self._count:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    def among_ranks(
        self, task: Callable[[Item], Result], items: Iterable[Item]
    ) -> Iterator[Result]:
        """As `map`, where all ranks ask for the same. Each works out some, and gets them all."""
        comm = self._comm
        if comm.size == 1:
            yield from self.map(task, items)
            return
        items = list(items)
        for run in pieces(range(len(items)), 4 * comm.size * self._count):
            results = comm.allgather(
                [*self.map(task, (items[i] for i in run[comm.rank :: comm.size]))]
            )
            yield from (results[index % comm.size][index // comm.size] for index in range(len(run)))


@lru_cache(1)
def _libraries(imported_modules: int) -> ThreadpoolController:
    """Finding them takes milliseconds, and only an import can bring another."""
    return ThreadpoolController()


@contextmanager
def workers(count: int, threads: int, comm: Communicator | None = None) -> Iterator[Workers]:
    """`count` workers; BLAS gets whatever they leave of `threads`."""
    executor = ThreadPoolExecutor(count)
    with _libraries(len(sys.modules)).limit(limits=max(1, threads // count)):
        try:
            yield Workers(executor, count, comm or Communicator())
        finally:
            executor.shutdown(cancel_futures=True)
