"""Runs TurbSim and windgen on seeded random inputs, and fails if they differ without a message.

Usage: turbsim_comparison.py TURBSIM [COUNT [FIRST]]
"""

import re
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import windgen
from turbsim_cases import random_input, write_input
from windgen._util.arrays import Array
from windgen.tables.records.turbsim import BTS_HEADER, BtsHeader

SEEDS = 12
FALSE_ALARM = 1e-6
"""For each statistic. A run of 240 inputs has about 7,000."""
INDEPENDENT = {"ScaleIEC": 0} | dict.fromkeys(
    ["SCMod1", "SCMod2", "SCMod3", "PC_UW", "PC_UV", "PC_VW"], "NONE"
)
# The words of a message that accounts for each kind of difference.
_OF_STATISTICS = "TurbSim blends|InCDec|API coherence|API models|PC_VW|reach only|RefPtID|smoothed"
EXCUSES: dict[str, str | None] = {
    "refusal": "TurbSim refuses|cannot run|making it valid",
    "header": "UsableTime",
    "files": None,
    "mean": None,
    "mean, named row": "backward|rounding picks",
    "expected sigma": "API models|rounding picks",
    "variance": _OF_STATISTICS,
    "stress": _OF_STATISTICS,
    "coherence": _OF_STATISTICS,
}
_NOT_FINITE = "its .bts is not finite"


class Output(NamedTuple):
    header: BtsHeader
    wind: Array
    """Shaped (step, z, y, component)."""
    summary: str
    names: list[str]


def run(program: str | None, folder: Path, values: dict[str, Any]) -> tuple[Output | None, str]:
    """Without a program, windgen runs. Returns the output, if any, and all that was said."""
    for each in folder.glob("case*"):
        each.unlink()
    path = write_input(folder, values)
    if program:
        result = subprocess.run([program, path], capture_output=True, text=True)
        said, has_run = result.stdout, "terminated normally" in result.stdout
    else:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                has_run, said = bool(windgen.simulate_to_file(path, threads=1)), ""
            except windgen.InputError as error:
                has_run, said = False, f"cannot run: {error}"
        said += "\n".join(str(each.message) for each in caught)
    if not has_run:
        return None, said
    data = (bts := path.with_suffix(".bts")).read_bytes()
    try:
        header = BtsHeader.of(bts, data, len(data))
    except windgen.InputError:  # TurbSim ends normally on a field that is not finite.
        return None, _NOT_FINITE
    stored = np.frombuffer(data, "<i2", offset=BTS_HEADER.size + header.text_length)
    stored = stored.reshape(header.steps, -1, 3)[:, : header.nz * header.ny]
    wind = (stored - np.array(header.scales[1::2])) / header.scales[::2]
    names = sorted(each.name for each in folder.glob("case*") if each.stat().st_size)
    shaped = wind.reshape(-1, header.nz, header.ny, 3)
    return Output(header, shaped, path.with_suffix(".sum").read_text("latin-1"), names), said


def rows_under(summary: str, heading: str) -> Array:
    """The first table of numbers after a heading of the .sum."""
    table = re.search(r"(?m)(^[ \d.-]*\d[ \d.-]*\n)+", summary.partition(heading)[2])
    assert table
    rows = [re.findall(r"-?\d*\.\d+", row) for row in table[0].splitlines()]
    return np.array(rows, float)


def exact_differences(theirs: Output, ours: Output, said: str) -> dict[str, float]:
    """Each over its limit."""
    a, b = (np.array(each.header[:11]) for each in (theirs, ours))
    found = {"files": 2.0 * (theirs.names != ours.names)}
    found["header"] = np.abs((a - b) / (1e-5 * np.abs(a) + 2e-5)).max()
    profiles = [rows_under(each.summary, "Mean Wind Speed Profile") for each in (theirs, ours)]
    # TurbSim lists the hub again if that lies between two columns. Both round to 0.01 m/s.
    apart = np.abs(profiles[0][:, None, 4:] - profiles[1][None, :, 4:]).max(axis=2)
    is_level = np.abs(profiles[0][:, :1] - profiles[1][:, 0]) < 0.06
    z, errors = profiles[0][:, 0], np.where(is_level, apart, np.inf).min(axis=1) / 0.0101
    if theirs.header.kind == 8 and found["header"] < 1:
        z = np.append(z, theirs.header.lowest_z + theirs.header.dz * np.arange(theirs.header.nz))
        of_rows = np.abs(theirs.wind.mean(axis=0) - ours.wind.mean(axis=0)).max(axis=(1, 2))
        errors = np.append(errors, of_rows / 0.01)
    is_named = np.zeros(len(z), bool)
    for word, height in re.findall(r"(at|up to) z = (\S+) m", said):
        is_named |= (z - float(height) if word == "up to" else np.abs(z - float(height))) < 0.06
    found["mean"] = errors[~is_named].max(initial=0)
    return found | ({"mean, named row": errors[is_named].max()} if is_named.any() else {})


def sigma_difference(theirs: Output, ours: Output) -> float:
    """Of independent points, whose sigmas do not scatter; over the limit of 1 %."""
    a, b = (
        np.array([rows_under(each.summary, f"points for the {name}")[:, 1:] for name in "uvw"])
        for each in (theirs, ours)
    )
    return float((np.abs(a - b) / (0.01 * a + 1e-3)).max())


def statistics(wind: Array) -> dict[str, Array]:
    gusts = wind - wind.mean(axis=0)
    covariance = np.einsum("tzyi,tzyj->zij", gusts, gusts) / (len(gusts) * gusts.shape[2])
    lines = np.fft.rfft(gusts * np.hanning(len(gusts))[:, None, None, None], axis=0)[1:]
    coherences = []
    for band in np.split(lines, [4, 16, 64])[:3]:
        for a, b in ((band[:, 1:], band[:, :-1]), (band[:, :, 1:], band[:, :, :-1])):
            power = (np.abs(a) ** 2 + np.abs(b) ** 2).sum(axis=(0, 1, 2)) / 2
            coherences.append((a * b.conj()).real.sum(axis=(0, 1, 2)) / (power + 1e-3))
    return {
        "variance": covariance[[0, len(covariance) // 2, -1]].diagonal(axis1=1, axis2=2).ravel(),
        "stress": covariance.mean(axis=0)[[0, 0, 1], [2, 1, 2]],
        "coherence": np.ravel(coherences),
    }


def sampled_differences(theirs: list[Output], ours: list[Output]) -> dict[str, float]:
    """Each over its sampling error by Student's t, on top of 1 % in sigma."""
    samples = [[statistics(each.wind) for each in own] for own in (theirs, ours)]
    found = {}
    for kind in samples[0][0]:
        a, b = (np.array([each[kind] for each in own]) for own in samples)
        error = np.sqrt((a.var(axis=0, ddof=1) + b.var(axis=0, ddof=1)) / SEEDS)
        allowed = stats.t.isf(FALSE_ALARM / 2, 2 * SEEDS - 2) * error + 1e-3
        allowed += 0.02 * a.mean(axis=0) if kind == "variance" else 0
        found[kind] = (np.abs(a.mean(axis=0) - b.mean(axis=0)) / allowed).max()
    return found


def compare(program: str, number: int) -> tuple[str, dict[str, float], str]:
    """The model, each difference over its limit, and what windgen said."""
    with tempfile.TemporaryDirectory() as name:
        values = random_input(np.random.default_rng(number), folder := Path(name))

        def both(changes: dict[str, Any]) -> tuple[Any, Any, str]:
            return run(program, folder, values | changes)[0], *run(None, folder, values | changes)

        if run(program, folder, values)[1] == _NOT_FINITE:
            return values["TurbModel"], {}, ""
        theirs, ours, said = both({})
        if not (theirs and ours):
            return values["TurbModel"], {"refusal": 2.0 * bool(theirs or ours)}, said
        found = exact_differences(theirs, ours, said)
        found["expected sigma"] = sigma_difference(*both(INDEPENDENT)[:2])
        plain = {key: False for key in values if key.startswith("Wr") and key != "WrADTWR"}
        runs = [
            both(plain | {"WrADFF": True, "RandSeed1": 1000 * number + k}) for k in range(SEEDS)
        ]
        found |= sampled_differences([each[0] for each in runs], [each[1] for each in runs])
        return values["TurbModel"], found, "\n".join([said, *(each[2] for each in runs)])


def main(program: str, count: str = "240", first: str = "0") -> int:
    numbers, tally = range(int(first), int(first) + int(count)), Counter[tuple[str, str]]()
    with ProcessPoolExecutor() as pool:
        results = pool.map(compare, [program] * len(numbers), numbers)
        for number, (model, found, said) in zip(numbers, results, strict=True):
            if not found:
                print(f"{number} {model}: TurbSim ends normally, but {_NOT_FINITE}")
            for kind, size in found.items():
                outcome = "said" if re.search(EXCUSES[kind] or "(?!)", said) else "SILENT"
                tally[kind, outcome if not size <= 1 else "same"] += 1
                if not size <= 1:
                    why = said.partition("\n")[0][:150] if kind == "refusal" else ""
                    print(f"{number} {model}: {kind} {size:.3g} times the limit, {outcome} {why}")
    print(f"{'':16}{'same':>8}{'said':>8}{'silent':>8}")
    for kind in EXCUSES:
        print(f"{kind:16}" + "".join(f"{tally[kind, x]:8}" for x in ("same", "said", "SILENT")))
    return any(outcome == "SILENT" for _, outcome in tally)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
