"""What `simulate` says while a campaign runs, and how it ends."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

from windgen.cli import options

if TYPE_CHECKING:
    from windgen.run.campaign.runner import TaskResult


class Outcomes:
    def __init__(self, total: int, as_json: bool) -> None:
        self._is_alone = total == 1
        self._as_json = as_json
        self._warned: set[str] = set()
        self.exit_codes: list[int] = []
        self.latest: dict[str, Any] | None = None

    def warn(self, messages: Iterable[str]) -> None:
        """Each only once, however many cases it concerns."""
        new = [each for each in messages if each not in self._warned]
        self._warned.update(new)
        options.warn(new)

    def add(self, report: "TaskResult") -> None:
        from windgen.run.campaign.runner import case_facts

        task, summary, error = report
        self.exit_codes.append(error.exit_code if error else 0)
        if summary:
            self.latest = summary
            self.warn(summary["warnings"])
        else:
            click.echo(error if self._is_alone else f"{task.path} failed: {error}", err=True)
        if self._as_json and (summary or not self._is_alone):
            failure = {"path": str(task.path), "error": str(error), **case_facts(task)}
            options.print_json(summary or failure)
        elif summary:
            click.echo(task.path)

    def conclude(self, exit_codes: list[int], skipped: int, quiet: bool) -> None:
        """`exit_codes` are those of all the processes' tasks."""
        from windgen.run.summary import summary_text

        failed = sum(map(bool, exit_codes))
        if self.latest and not quiet:
            click.echo(summary_text(self.latest), err=True)
        if skipped + len(exit_codes) != 1 or skipped:
            counts = {
                "written": len(exit_codes) - failed,
                "already done": skipped,
                "failed": failed,
            }
            if failed or not quiet:
                said = [f"{n:,} {word}" for word, n in counts.items() if n or word == "written"]
                click.echo(", ".join(said), err=True)


def overall(exit_codes: list[int]) -> int:
    """2 only if nothing could even start."""
    return 2 if set(exit_codes) == {2} else int(any(exit_codes))
