"""Small configs that tests vary."""

import copy
import shutil
from pathlib import Path

import numpy as np

import windgen

ROOT = Path(__file__).parents[1]
CONFIGS = ROOT / "configs"
BRIDGE = ROOT / "docs" / "bridge"
SCHEMES = ["single", "ding", "deodatis"]

SITE = {"speed": 30, "height": 50, "roughness": 0.05}
DAVENPORT = {"model": "davenport", "cx": 3, "cy": 10, "cz": 8}
KAIMAL = {"spectrum": "kaimal", "coherence": DAVENPORT}
SHEARED = {**KAIMAL, "phase": {"model": "shear", "coefficient": 5.5}}
INCOHERENT = {"spectrum": "kaimal", "coherence": "none"}
MANN = {"mann": {"alpha_epsilon": 0.3, "length": 30, "gamma": 3.9}}
PAPER = {"model": "jonswap", "significant_height": 3, "bandwidth": 0.1}


def line(count, start=(0, 0, 50), end=(0, 200, 50)):
    return [{"line": {"start": list(start), "end": list(end), "count": count}}]


def cloud(count, seed=0):
    xyz = np.random.default_rng(seed).uniform([-40, -60, 15], [40, 60, 120], (count, 3))
    return [{"xyz": xyz.round(2).tolist()}]


def sea(simulation=None, **waves):
    return {
        "waves": {"spectrum": PAPER, "depth": 30, **waves},
        "simulation": {"N": 512, "dt": 1, "seed": 3, **(simulation or {})},
        "output": {"dtype": "float64"},
    }


def case(points=None, turbulence=None, site=None, dtype="float64", **simulation):
    settings = {"method": "fft", "dt": 0.5, "N": 16, "seed": 7, **simulation}
    config = {
        "site": {**SITE, **(site or {})},
        "points": points or line(4),
        "turbulence": turbulence or {"u": KAIMAL},
        "simulation": {key: value for key, value in settings.items() if value is not None},
        "output": {"dtype": dtype},
    }
    return copy.deepcopy(config)


# One for each kind of factor.
LAYOUTS = {
    "chain": {"points": [{"xyz": [[0, y, 50] for y in (0, 3, 20, 21, 90)]}]},
    "shuffled line": {"points": [{"xyz": [[0, y, 50] for y in (20, 0, 90, 3, 21)]}]},
    "chain in skew wind": {"points": line(5), "site": {"flow_angle": 25}},
    "shared factor": {"points": cloud(4), "turbulence": dict.fromkeys("uvw", KAIMAL)},
    "sheared tower": {"points": line(6, (0, 0, 10), (0, 0, 150)), "turbulence": {"u": SHEARED}},
    "independent": {"points": cloud(3), "turbulence": {"u": KAIMAL, "v": INCOHERENT}},
    "skew coupled cloud": {
        "points": cloud(5),
        "site": {"flow_angle": 35},
        "turbulence": {"u": SHEARED, "v": KAIMAL, "w": SHEARED, "uw": KAIMAL},
    },
}


def channels(field):
    """All histories, shaped (channel, time)."""
    return np.vstack([values[:] for values in field.components.values()])


def run(config, overrides=None, **options):
    return channels(windgen.simulate(windgen.load_config(config, overrides), **options))


def copy_example(name, folder):
    """Its inputs alone, since a reader of the manual may have left outputs beside them."""
    for path in (ROOT / "docs" / name).iterdir():
        if path.stem == "model" or path.suffix == ".yaml":
            shutil.copy(path, folder)
