"""Random TurbSim inputs, with their profiles, spectra and time series."""

from pathlib import Path
from typing import Any

import numpy as np

from windgen.interop.turbsim.layouts import LAYOUTS

_MODELS = "IECKAI IECKAI IECKAI IECVKM API SMOOTH SMOOTH USRVKM USRINP TIDAL RIVER TIMESR NONE"
_OUTPUTS = "WrBHHTP WrFHHTP WrADHH WrBLFF WrADTWR WrHAWCFF WrFMTFF"


def write_input(folder: Path, values: dict[str, Any]) -> Path:
    lines = [
        f"{values.get(name, 'default')}  {name}" if name else "---" for name in LAYOUTS[0].slots()
    ]
    (path := folder / "case.inp").write_text("\n".join(lines) + "\n")
    return path


def random_input(rng: np.random.Generator, folder: Path) -> dict[str, Any]:
    """Writes the side files, and returns the values of the parameters."""

    def pick(*choices: Any) -> Any:
        return choices[rng.integers(len(choices))]

    def between(low: float, high: float) -> float:
        return float(f"{rng.uniform(low, high):.3g}")

    def maybe(value: Any, otherwise: Any = "default") -> Any:
        return pick(value, otherwise)

    model = pick(*_MODELS.split())
    is_water = model in ("TIDAL", "RIVER")
    hub = between(8, 30) if is_water else between(20, 160)
    dt, height = pick(0.1, 0.15, 0.25, 0.35, 0.5, 1), between(0.3 * hub, 2 * hub)
    duration = pick(200, 600, between(150, 1000)) * (2 * dt)
    profiles = {"TIDAL": ["H2L"], "USRVKM": ["USR"], "TIMESR": ["TS", "PL", "LOG"]}
    reference = hub * 2.5 if is_water else 10 if model == "API" else pick(10, hub, hub / 2)
    standard = pick(1, 1, 1, 3, 2, "1-ED2", "1-ED3") if model == "IECKAI" else pick(1, 1, "1-Ed3")
    is_new = standard in (3, "1-ED3", "1-Ed3") or (standard == 1 and model != "IECVKM")
    kind = maybe(pick("1ETM", "3ETM", "2EWM1", "1EWM50"), "NTM") if is_new else "NTM"
    values = {
        "Echo": False,
        "RandSeed1": rng.integers(-(2**31), 2**31),
        "RandSeed2": pick("RanLux", "RanLux", "RNSNLW", rng.integers(2**31)),
        **{flag: rng.random() < 0.3 for flag in _OUTPUTS.split()},
        **{"WrADFF": True, "WrACT": False, "ScaleIEC": 0 if model == "API" else pick(0, 0, 1, 2)},
        **{"NumGrid_Z": rng.integers(2, 8), "NumGrid_Y": rng.integers(2, 8), "TimeStep": dt},
        "AnalysisTime": round(duration, 2),
        "UsableTime": pick("ALL", "ALL", round(duration, 2), between(0.3 * duration, duration)),
        **{
            "HubHt": hub,
            "GridHeight": height,
            "GridWidth": maybe(between(0.3 * hub, 3 * hub), height),
        },
        **{"VFlowAng": pick(0, 0, between(-20, 20)), "HFlowAng": pick(0, 0, between(-100, 100))},
        **{"TurbModel": model, "UserFile": "user.txt", "ProfileFile": "profiles.txt"},
        **{"IECstandard": standard, "IEC_WindType": kind, "ETMc": maybe(between(1.5, 3))},
        "IECturbc": pick(
            "A", "B", "C" if is_new else "A", between(2, 25) if kind == "NTM" else "B"
        ),
        "WindProfileType": pick(
            "default", *profiles.get(model, ["PL", "LOG", "IEC", "USR", "API"])
        ),
        **{"RefHt": reference, "URef": between(1, 3) if is_water else between(4, 28)},
        **{"PLExp": maybe(between(0.05, 0.35)), "Z0": maybe(pick(0.001, 0.05, 0.3))},
        **{
            "Latitude": maybe(between(10, 70)),
            "RICH_NO": pick(0, between(-1, 0), between(0, 0.25)),
        },
        "UStar": maybe(between(0.04, 0.12) if is_water else between(0.2, 0.9)),
        **{"ZI": maybe(between(400, 2000)), "CohExp": pick("default", 0, between(0, 0.8))},
    }
    for pair, low, high in (("UW", -0.4, 0.1), ("UV", -0.2, 0.2), ("VW", -0.1, 0.1)):
        values[f"PC_{pair}"] = pick(
            "default", "none", between(low, high) / (100 if is_water else 1)
        )
    for number in (1, 2, 3):
        kinds = ["GENERAL", "IEC", "NONE"] + (["API"] if number == 1 and reference == 10 else [])
        values[f"SCMod{number}"] = maybe(pick(*kinds))
        decay = between(3, 20)
        values[f"InCDec{number}"] = maybe(pick(decay, f'"{decay} {between(0, 0.003)}"'))
    _write_side_files(rng, folder, values)
    return values


def _write_side_files(rng: np.random.Generator, folder: Path, values: dict[str, Any]) -> None:
    def table(name: str, rows: Any) -> None:
        head = ["-"] * 3 + [len(rows), *rng.uniform(0.6, 1.2, 3).round(2)] + ["-"] * 4
        np.savetxt(folder / name, rows, "%.5g", header="\n".join(map(str, head)), comments="")

    hub, speed, count = values["HubHt"], values["URef"], rng.integers(1, 6)
    z = np.sort(rng.uniform(0.1, 2.2, count)) * hub
    speeds = speed * (z / hub) ** 0.2
    angles = rng.uniform(-25, 25, count) % 360 * rng.integers(2)
    others = rng.uniform(1, 2, count), rng.uniform(30, 200, count)
    table("profiles.txt", np.column_stack([z, speeds, angles, *others]))
    f = np.geomspace(rng.uniform(0.001, 0.01), rng.uniform(0.5, 20), rng.integers(3, 40))[:, None]
    times = np.array([20, 8, 2])
    table("user.txt", np.hstack([f, [8, 5, 2] * times / (1 + 6 * f * times) ** (5 / 3)]))
    if values["TurbModel"] != "TIMESR":
        return
    # TurbSim needs even steps in single precision, and the records' own length.
    steps, dt, width = 1200, max(values["TimeStep"] // 0.25 * 0.25, 0.25), rng.integers(1, 4)
    values |= {"TimeStep": dt, "AnalysisTime": steps * dt}
    values["UsableTime"] = "ALL" if values["UsableTime"] == "ALL" else 0.6 * steps * dt
    shape = (1 + 60 * np.fft.rfftfreq(steps, dt)) ** (-5 / 6)
    gusts = np.fft.irfft(np.fft.rfft(rng.normal(size=(count, 3, steps))) * shape)
    gusts *= rng.uniform(0.06, 0.15, (count, 3, 1)) * speed / gusts.std(axis=2, keepdims=True)
    means = speeds[:, None] * np.column_stack([np.ones(count), rng.uniform(-0.2, 0.2, (count, 2))])
    columns = (gusts + means[:, :, None])[:, :width].reshape(-1, steps)
    head = ["-"] * 3 + [f"{width} nComp", count, rng.integers(count) + 1, "-", "-"]
    head += [f"0 {each:.2f}" for each in z] + ["-"] * 3
    rows = np.column_stack([dt * np.arange(steps), *columns])
    np.savetxt(folder / "user.txt", rows, "%.4f", header="\n".join(map(str, head)), comments="")
