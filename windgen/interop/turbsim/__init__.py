"""TurbSim's inputs, and the files that it writes."""

import re
from contextlib import suppress
from pathlib import Path


def is_turbsim_input(path: Path) -> bool:
    """By its ending, or else by its first parameters. A pipe is left unread."""
    if (ending := path.suffix.lower()) in (".inp", ".yaml", ".yml", ".h5"):
        return ending == ".inp"
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return bool(re.search(rb"(?im)^\s*[-+]?\d+\s+RandSeed", file.read(2000)))
    return False
