"""How a job tells its user of things: notes go to a logger, and warnings to Python's own."""

import logging
import sys
import warnings
from collections.abc import Iterable

from windgen.errors import WindgenWarning

log = logging.getLogger("windgen")
log.addHandler(logging.NullHandler())


def warn(messages: Iterable[str]) -> None:
    """Each once, at the line of the user's code that called windgen."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("windgen."):
        level, frame = level + 1, frame.f_back
    for message in dict.fromkeys(messages):
        warnings.warn(message, WindgenWarning, stacklevel=level)
