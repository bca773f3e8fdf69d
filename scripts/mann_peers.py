"""configs/mann.yaml in windgen, hipersim and mannrs: their times, and their errors."""

import argparse
import importlib.util
import sys
from collections import defaultdict
from collections.abc import Callable

import numpy as np

import windgen
from measure import CONFIGS, Job, print_table, run, windgen_job
from windgen.run.plan import Plan
from windgen.synthesis.factors.box.source import BoxSource

SIZES, STEPS, LENGTH, SPEED = (8192, 32, 32), (0.85, 5.8, 5.8), 33.6, 10
_OUR_SEEDS, _THEIR_SEEDS = 20, 3

# Each keeps its tensor from seed to seed, and writes the three files of a HAWC2 box.
_HIPERSIM = f"""
import sys
from hipersim import MannSpectralTensor
tensor = MannSpectralTensor(0.1, {LENGTH}, 3.9, {SIZES}, {STEPS}, n_cpu=int(sys.argv[2]))
for seed in range(int(sys.argv[1])):
    for name, values in zip("uvw", tensor.generate(seed + 1).uvw):
        values.astype("<f4", copy=False).tofile(f"{{seed}}{{name}}.bin")
"""
_MANNRS = f"""
import sys
from mannrs import Stencil
(Nx, Ny, Nz), (dx, dy, dz) = {SIZES}, {STEPS}
stencil = Stencil(L={LENGTH}, gamma=3.9, Lx=Nx * dx, Ly=Ny * dy, Lz=Nz * dz, Nx=Nx, Ny=Ny, Nz=Nz,
                  sinc_thres=float(sys.argv[2])).build(parallel=True)
for seed in range(int(sys.argv[1])):
    box = stencil.turbulence(0.1, seed + 1, parallel=True)
    for name in "UVW":
        getattr(box, name).tofile(f"{{seed}}{{name}}.bin")
"""
_PEERS = {
    "hipersim, one process": ("hipersim", _HIPERSIM, 1),
    "hipersim, two processes": ("hipersim", _HIPERSIM, 2),
    "mannrs": ("mannrs", _MANNRS, 3),
    "mannrs, without its correction of long gusts": ("mannrs", _MANNRS, 0),
}


def print_times(rounds: int) -> None:
    ours = {"windgen": (), "windgen, to HAWC2": ("--format=hawc2",)}
    jobs = [
        ((name, _OUR_SEEDS), windgen_job("mann", *each, realizations=_OUR_SEEDS))
        for name, each in ours.items()
    ]
    # Short runs scatter the most, so they run again after each of the peers'.
    single = [((name, 1), windgen_job("mann", *each)) for name, each in ours.items()]
    jobs += single
    for name, (package, code, setting) in _PEERS.items():
        if not importlib.util.find_spec(package):
            print(f"Skipping {name}: it is not installed.")
            continue
        for count in (1, _THEIR_SEEDS):
            jobs += [((name, count), Job([sys.executable, "-c", code, count, setting])), *single]
    costs = defaultdict(list)
    for key, job in jobs * rounds:
        costs[key].append(run(job))
    rows = []
    for name, count in (key for key in list(costs) if key[1] > 1):
        (first, megabytes), (many, _) = (np.median(costs[name, n], axis=0) for n in (1, count))
        further = (many - first) / (count - 1)
        rows.append((name, f"{first:.2f}", f"{further:.2f}", f"{megabytes:,.0f}"))
    header = "Run", "One box, s", "Each further seed, s", "Peak memory, MB"
    print_table("A Mann box of 8,192 x 32 x 32", header, rows)


def print_growth() -> None:
    rows = []
    for steps, side in ((8192, 32), (8192, 64), (16384, 128)):
        sides = (f"--set=points.0.grid.{axis}.count={side}" for axis in "yz")
        cost = run(windgen_job("mann", *sides, "--memory=2GB", duration=round(0.085 * steps, 6)))
        each = 1e9 * cost.seconds / (3 * steps * side**2)
        size = f"{steps:,} x {side} x {side}"
        rows.append((size, f"{cost.seconds:.1f}", f"{each:.0f}", f"{cost.megabytes:,.0f}"))
    header = "Box", "Time, s", "For each sample, ns", "Peak memory, MB"
    print_table("Larger boxes, with --memory 2GB", header, rows)


Covariances = Callable[[int], np.ndarray]
"""From a line's number to each component's cross-spectra over its target spectrum.

They are shaped (component, dy, dz), for all the distances of `_OFFSETS` in y and in z.
"""

_OFFSETS = np.arange(-31, 32)
_PAIRS = np.maximum(_OFFSETS, 0), np.maximum(-_OFFSETS, 0)


def _ours(plan: Plan) -> Covariances:
    setup = plan.wind.generator.setup
    factors = list(
        BoxSource(setup.groups[0], setup, plan.wind.generator.diagnostics).work_out(None)
    )

    def at(line: int) -> np.ndarray:
        factor = next(each for bands, each in factors if line - 1 in bands)
        return factor.covariances(line * plan.grid.spacing, [_PAIRS] * 2)[[0, 2, 5], :-1, :-1]

    return at


def _hipersim(plan: Plan, compensation: int) -> Covariances:
    from hipersim import MannSpectralTensor

    tensor = MannSpectralTensor(0.1, LENGTH, 3.9, SIZES, STEPS, HighFreqComp=compensation)
    roots, spectra = tensor.spectral_vars, plan.wind.target.spectra

    def at(line: int) -> np.ndarray:
        powers = 0.1 * (np.abs(roots[:, :, line].astype(complex)) ** 2).sum(axis=1)
        f, spacing = np.array([line * plan.grid.spacing]), plan.grid.spacing
        wanted = np.array([each.table(f) for each in spectra.values()]) * spacing / 2
        return np.fft.fft2(powers)[:, _OFFSETS[:, None], _OFFSETS] / wanted

    return at


def print_errors() -> None:
    """Expected values, from each generator's own factors, so without sampling error."""
    plan = Plan(windgen.load_config(CONFIGS / "mann.yaml"))
    generators = {"windgen": _ours(plan)}
    if importlib.util.find_spec("hipersim"):
        generators |= {f"hipersim, HighFreqComp {n}": _hipersim(plan, n) for n in (0, 1)}
    first, second = (
        np.arange(3)[:, None, None] * 1024 + each[:, None] + 32 * each for each in _PAIRS
    )
    target = plan.wind.target.groups[0].coherence.between(first, second)
    lines = np.unique(np.geomspace(1, 4095, 200).round().astype(int))
    f = lines * plan.grid.spacing
    variances = np.vstack([each.table(f) for each in plan.wind.target.spectra.values()])
    variances = variances * np.diff(np.concatenate([[0.5], (lines[1:] + lines[:-1]) / 2, [4096.5]]))
    rows = []
    for name, at in generators.items():
        made = [at(line) for line in lines]
        ratios = np.array([each[:, 31, 31].real for each in made]).T
        errors = np.max(
            [
                np.abs(each / ratio[:, None, None] - target(np.array(own))).max(axis=(1, 2))
                for each, ratio, own in zip(made, ratios.T, f, strict=True)
            ],
            axis=0,
        )
        held = (ratios * variances).sum(axis=1) / variances.sum(axis=1)
        columns = (", ".join(f"{value:.3f}" for value in each) for each in (held, errors))
        rows.append((name, f"{ratios.min():.3f} to {ratios.max():.3f}", *columns))
    header = "Generator", "Spectra over the target", "Variance held: u, v, w", "Coherence error"
    print_table(f"Errors of that box, at {len(lines)} lines and over all pairs", header, rows)


def print_all(rounds: int) -> None:
    print_times(min(rounds, 3))
    print_growth()
    print_errors()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    print_all(parser.parse_args().rounds)
