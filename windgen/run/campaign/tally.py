"""What a campaign says while it runs, and how it ends."""

from collections.abc import Callable, Iterable
from typing import Any

from windgen._util.messages import log, warn
from windgen.errors import InputError, WindgenError
from windgen.run.campaign.runner import TaskResult, case_facts
from windgen.run.summary import summary_text

Callback = Callable[[dict[str, Any]], None]


class Tally:
    def __init__(self, total: int, callback: Callback | None) -> None:
        """`total` counts all the campaign's files, whoever makes them."""
        self._is_alone = total == 1
        self._callback = callback or (lambda record: None)
        self._warned: set[str] = set()
        self.errors: list[WindgenError] = []
        self.latest: dict[str, Any] | None = None

    def warn(self, messages: Iterable[str]) -> None:
        """Each only once, however many cases it concerns."""
        new = [each for each in messages if each not in self._warned]
        self._warned.update(new)
        warn(new)

    def add(self, result: TaskResult) -> None:
        task, summary, error = result
        if summary:
            self.latest = summary
            self.warn(summary["warnings"])
            self._callback(summary)
        elif error:
            self.errors.append(error)
            log.error(error if self._is_alone else f"{task.path} failed: {error}")
            if not self._is_alone:
                self._callback({"path": str(task.path), "error": str(error), **case_facts(task)})

    def summarise(self, attempted: int, skipped: int) -> None:
        failed = len(self.errors)
        if self.latest:
            log.info(summary_text(self.latest))
        if attempted != 1 or skipped:
            counts = {"written": attempted - failed, "already done": skipped, "failed": failed}
            said = [f"{n:,} {word}" for word, n in counts.items() if n or word == "written"]
            (log.error if failed else log.info)(", ".join(said))

    def raise_errors(self, attempted: int) -> None:
        """It is the input's fault only if nothing could even start."""
        if self.errors:
            is_input = sum(each.exit_code == 2 for each in self.errors) == attempted
            message = "\n".join(dict.fromkeys(map(str, self.errors)))
            error = (InputError if is_input else WindgenError)(message)
            error.is_logged = True
            raise error
