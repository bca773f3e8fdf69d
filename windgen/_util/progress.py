"""Progress on standard error: a bar in a terminal, an occasional plain line in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_LINES = 30


@contextmanager
def progress(label: str, total: float, is_shown: bool) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with each amount of work done."""
    if not is_shown:
        yield lambda amount: None
    elif sys.stderr.isatty():
        from tqdm import tqdm

        layout = "{desc} {percentage:3.0f}% |{bar}| {elapsed}, {remaining} left"
        with tqdm(total=total, desc=label, bar_format=layout, leave=False, delay=0.3) as bar:

            def advance(amount: float) -> None:
                bar.update(min(amount, total - bar.n))

            yield advance
    else:
        start = last = time.monotonic()
        done = 0.0

        def log(amount: float) -> None:
            nonlocal done, last
            done += amount
            if (now := time.monotonic()) - last >= _SECONDS_BETWEEN_LINES:
                last = now
                print(f"{label}: {done / total:.0%} after {now - start:.0f} s", file=sys.stderr)

        yield log
