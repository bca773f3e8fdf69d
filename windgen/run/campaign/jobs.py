"""Runs tasks in several local processes. One that dies costs only the task that it had."""

import multiprocessing
import pickle
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any

from windgen._util.ranges import share
from windgen._util.signals import exit_on_signals
from windgen._util.tuning import tune_process
from windgen.errors import WindgenError
from windgen.models import plugins
from windgen.run.campaign.runner import Runner, TaskResult
from windgen.run.campaign.tasks import Task
from windgen.storage.atomic import remove_leftovers


def run_in_processes(
    runner: Runner, tasks: Sequence[Task], count: int
) -> Generator[TaskResult, None, None]:
    """Each process starts on its own run of tasks, which keeps a case's realisations together."""
    context = multiprocessing.get_context("spawn")
    queues = [deque(share(range(len(tasks)), i, count)) for i in range(count)]
    busy: dict[Any, tuple[Any, deque[int], Task]] = {}
    processes: dict[Any, Any] = {}
    # It may hold a user's models, so it can be unpickled only after their plugins are loaded.
    pickled = pickle.dumps(runner)

    def assign(queue: deque[int], pipe: Any = None, process: Any = None) -> None:
        longest = queue or max(queues, key=len)
        if not longest:
            return
        if pipe is None:
            pipe, far_end = context.Pipe()
            process = context.Process(target=_serve, args=(plugins.loaded(), pickled, far_end))
            process.start()
            processes[process] = pipe
            far_end.close()
        task = tasks[queue.popleft() if queue else longest.pop()]
        busy[pipe] = process, queue, task
        with suppress(OSError):  # If it has died, reading its answer will tell.
            pipe.send(task)

    try:
        for queue in queues:
            assign(queue)
        while busy:
            ready: list[Any] = wait(list(busy))
            for pipe in ready:
                process, queue, task = busy.pop(pipe)
                try:
                    result = pipe.recv()
                    assign(queue, pipe, process)
                except (EOFError, OSError):
                    process.join()
                    remove_leftovers([task.path])
                    result = TaskResult(task, None, _death(process.exitcode))
                    assign(queue)
                yield result
    finally:
        for process, pipe in processes.items():
            process.terminate()
            pipe.close()  # One that misses the signal would wait for a task for ever.
        for process in processes:
            process.join()


def _death(code: int) -> WindgenError:
    advice = "; if it ran out of memory, lower --jobs or --memory" if code == -9 else ""
    return WindgenError(f"its process ended with code {code}{advice}")


def _serve(loaded: plugins.Loaded, pickled: bytes, pipe: Connection) -> None:
    exit_on_signals()
    tune_process()
    plugins.load_again(loaded)
    runner = pickle.loads(pickled)
    with suppress(EOFError, BrokenPipeError, ConnectionResetError):
        while True:
            pipe.send(runner.run(pipe.recv()))
