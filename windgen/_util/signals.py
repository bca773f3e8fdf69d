"""Stops on a signal by an exception, so that temporary files are removed on the way out."""

import signal
import sys
import threading
from types import FrameType
from typing import Any


class Stopped(SystemExit):
    def __init__(self, number: int) -> None:
        super().__init__(128 + number)
        self.number = number


def _stop(number: int, frame: FrameType | None) -> None:
    if not isinstance(sys.exc_info()[1], Stopped):  # Let a clean-up under way finish.
        raise Stopped(number)


def _repeat_if_swallowed(event: Any) -> None:
    """Python drops an exception raised inside a destructor, and h5py runs many of those."""
    if isinstance(event.exc_value, Stopped):
        threading.Timer(0.01, signal.raise_signal, [event.exc_value.number]).start()
    else:
        sys.__unraisablehook__(event)


def exit_on_signals() -> None:
    sys.unraisablehook = _repeat_if_swallowed
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        # One that is ignored, as under nohup, stays so.
        if (number := getattr(signal, name, None)) and (
            name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN
        ):
            signal.signal(number, _stop)
