"""How a campaign and one large field speed up from one single-threaded process to two."""

import sys
from dataclasses import replace
from pathlib import Path

from measure import Job, in_turn, print_table, windgen_job

MPIEXEC = Path(sys.executable).with_name("mpiexec")
SPEEDS = "--set=sweep={site.speed: [8, 10, 12, 14, 16, 18, 20, 22]}"
WORK = {
    "16 IEC fields": (SPEEDS, "--set=simulation.realizations=2"),
    "One field of 2,601 points, by `sfft`": [
        *(f"--set=points.0.grid.{axis}.count=51" for axis in "yz"),
        "--set=simulation.method=sfft",
    ],
    "One field of 10,000 points, by `grid`": [
        f"--set=points.0.grid.{axis}.count=100" for axis in "yz"
    ],
}


def on_ranks(options, count: int) -> Job:
    """Each is bound to a core. Otherwise a lone rank would write on the second one."""
    job = windgen_job("iec-31x31", *options, "--mpi", "--threads=1")
    return replace(job, command=[MPIEXEC, "-bind-to", "core", "-n", count, *job.command])


def print_scaling() -> None:
    rows = []
    for name, options in WORK.items():
        jobs = {"1 rank": on_ranks(options, 1), "2 ranks": on_ranks(options, 2)}
        if SPEEDS in options:
            jobs["--jobs 2"] = windgen_job("iec-31x31", *options, "--jobs=2", "--threads=2")
        costs = in_turn(jobs, 3)
        for how, (seconds, megabytes) in costs.items():
            gain = costs["1 rank"].seconds / seconds
            rows.append((name, how, f"{seconds:.1f}", f"{gain:.2f}", f"{megabytes:.0f}"))
    print_table("Scaling", ("Work", "Run", "Time, s", "Speed-up", "Largest process, MB"), rows)


if __name__ == "__main__":
    print_scaling()
