"""Runs tasks in this process."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from windgen.errors import InputError, WindgenError
from windgen.run.campaign.files import Campaign
from windgen.run.campaign.tasks import Task
from windgen.run.file_format import FileFormat
from windgen.run.plan import Plan
from windgen.run.realization import WrittenFile
from windgen.run.summary import summarise
from windgen.run.warnings import before_run, turbine_warnings
from windgen.synthesis.process import Progress
from windgen.synthesis.resources import Communicator


class TaskResult(NamedTuple):
    task: Task
    summary: dict[str, Any] | None
    """None if it failed."""
    error: WindgenError | None = None


class Runner:
    """Keeps the latest case's plan, so that its realisations share their factors."""

    def __init__(self, campaign: Campaign, threads: int | None, memory: str | int | None) -> None:
        self._campaign = campaign
        self._resources = threads, memory
        self._latest: tuple[int, Plan] | None = None

    def plan(self, task: Task, comm: Communicator | None = None) -> Plan:
        """Raises `InputError` if the task cannot run."""
        if self._latest is None or self._latest[0] != task.case.index:
            self._latest = None
            config = self._campaign.config(task.case)
            self._latest = task.case.index, Plan(config, *self._resources, task.path.parent, comm)
        plan = self._latest[1]
        plan.require_memory()
        self._campaign.format(task.case).check(plan, task.path, task.replaces)
        return plan

    def write(self, task: Task, plan: Plan, progress: Progress) -> TaskResult:
        kind = self._campaign.format(task.case)
        result = kind.write(plan, task.realization, task.path, task.replaces, progress)
        return TaskResult(task, summary_of(task, plan, kind, result))

    def run(
        self,
        task: Task,
        progress: Progress = lambda share: None,
        warn: Callable[[Iterable[str]], None] = lambda messages: None,
    ) -> TaskResult:
        """A failure is returned, not raised, so that the other tasks still run."""
        try:
            plan = self.plan(task)
            warn(before_run(plan))
            return self.write(task, plan, progress)
        except (WindgenError, MemoryError) as error:
            self._latest = None
            return TaskResult(task, None, as_failure(error))


def as_failure(error: Exception) -> WindgenError:
    if isinstance(error, MemoryError):
        return WindgenError("out of memory; set --memory to what is really free")
    # A new exception holds no frames, and can pass between processes.
    return (InputError if isinstance(error, InputError) else WindgenError)(str(error))


def summary_of(
    task: Task, plan: Plan, kind: FileFormat, result: WrittenFile | None = None
) -> dict[str, Any]:
    summary = summarise(plan, kind.size(plan.config), result) | case_facts(task)
    # This takes up to a second, so a campaign does it once. `windgen turbine` does it for any file.
    if task.case.index == task.realization == 0:
        where = f"in the first case ({task.case}), " if str(task.case) else ""
        summary["warnings"] += [where + each for each in turbine_warnings(plan.config)]
    return summary


def case_facts(task: Task) -> dict[str, Any]:
    return {"case": task.case.index, "sweep": task.case.plain()} if str(task.case) else {}


def preview(
    campaign: Campaign, threads: int | None, memory: str | int | None
) -> list[dict[str, Any]]:
    """The summary of each case, without running any."""
    tasks, count, summaries = campaign.tasks, campaign.tasks.realizations, []
    try:
        for first, last in zip(tasks[::count], tasks[count - 1 :: count], strict=True):
            plan = Plan(campaign.config(first.case, seeded=False), threads, memory)
            plan.require_memory()
            (kind := campaign.format(first.case)).try_out(plan)
            paths = {"first_path": str(first.path), "last_path": str(last.path)}
            summaries.append(summary_of(first, plan, kind) | paths)
    except InputError:
        campaign.sweep.check(campaign.sweep.cases)  # Names the faults of all cases at once.
        raise
    return summaries
