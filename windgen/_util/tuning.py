"""Settings that suit a process which runs one command and ends. A library must not make them."""

import gc
import os
import sys
from contextlib import suppress

# glibc's numbers for mallopt.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


def tune_process() -> None:
    # Imports make many objects and little garbage; scanning them costs a tenth of a short run.
    gc.set_threshold(200_000)
    # OpenBLAS's idle threads would spin, and take a core from ours.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "12")
    # Pydantic would search every installed package for plugins of its own.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    if sys.platform == "linux":
        _keep_freed_memory()


def _keep_freed_memory() -> None:
    """Otherwise each task's arrays go back to the system, and the next task faults them in anew."""
    with suppress(ImportError, OSError, AttributeError):
        import ctypes

        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_MMAP_THRESHOLD, 16 * 2**20)
        mallopt(_TRIM_THRESHOLD, 64 * 2**20)
        mallopt(_ARENA_MAX, 1)  # Threads' own arenas would still give memory back.
