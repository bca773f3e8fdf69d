"""The cores and memory that this process may use."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from windgen.errors import whole_number

_ASSUMED_MEMORY = 8 * 10**9


def core_set() -> set[int]:
    has_mask = hasattr(os, "sched_getaffinity")
    return os.sched_getaffinity(0) if has_mask else set(range(os.cpu_count() or 1))


def allowed_cores() -> int:
    """Cores left by the affinity mask (taskset, SLURM) and by a container's quota."""
    # Not every cluster holds a job to its cores with a mask.
    limits = [len(core_set()), _slurm("CPUS_ON_NODE") or len(core_set())]
    for quota, period in _cgroup_settings("cpu.max"):
        if quota.isdigit():
            limits.append(-(-int(quota) // int(period)))
    return min(limits)


def thread_count(given: int | None) -> int:
    return allowed_cores() if given is None else whole_number("threads", given, 1)


def allowed_memory() -> int:
    """Bytes of physical memory, or a container's or scheduler's limit where that is lower."""
    try:
        limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    except (AttributeError, ValueError, OSError):
        limits = [_ASSUMED_MEMORY]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        limits += [int(words[0]) for words in _cgroup_settings(name) if words[0].isdigit()]
    megabytes = _slurm("MEM_PER_NODE") or _slurm("MEM_PER_CPU") * _slurm("CPUS_ON_NODE")
    return min([*limits, megabytes * 2**20] if megabytes else limits)


def _slurm(name: str) -> int:
    text = os.environ.get(f"SLURM_{name}", "")
    return int(text) if text.isdecimal() else 0


def _cgroup_settings(name: str) -> Iterator[list[str]]:
    """The words of a setting in this process's control group and in each group above it."""
    root = Path("/sys/fs/cgroup")
    folders = {root}
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            group = Path(line.split(":", 2)[2].lstrip("/"))
            folders.update(root / part for part in (group, *group.parents))
    for folder in folders:
        with suppress(OSError):
            if words := (folder / name).read_text().split():
                yield words
