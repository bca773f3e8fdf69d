"""The hub's wind and its products at each step, as TurbSim's .dat and .bin hold them."""

from pathlib import Path

import numpy as np

from windgen._util.arrays import Array
from windgen.interop.rotor_grid import RotorGrid
from windgen.storage.wind_at import WindAt
from windgen.version import __version__


def hub_columns(grid: RotorGrid, hub: int) -> dict[str, Array]:
    """Capitals are along the site's axes, and primes are gusts in those of the mean wind."""
    wind = WindAt(grid.field, grid.components, np.array([hub]))
    x, y, z = wind.velocities(grid.steps)[:, 0].astype(float)
    u, v, w = (each[0].astype(float) for each in wind.gusts(grid.steps))
    products = {"u'w'": u * w, "u'v'": u * v, "v'w'": v * w}
    return {
        "Time": grid.dt * np.arange(len(grid.steps)),
        "U": x,
        "Uh": np.hypot(x, y),
        "Ut": np.linalg.norm([x, y, z], axis=0),
        **{"V": y, "W": z, "u'": u, "v'": v, "w'": w},
        **products,
        "TKE": (u**2 + v**2 + w**2) / 2,
        "CTKE": np.linalg.norm([*products.values()], axis=0) / 2,
    }


def write_hub_text(path: Path, columns: dict[str, Array]) -> None:
    names = " ".join(f"{name:>8}" for name in columns)
    header = f"\nHub-height turbulence parameters, written by windgen {__version__}.\n\n{names}"
    rows = np.column_stack([*columns.values()])
    np.savetxt(path, rows, ["%8.8g"] + ["%8.3f"] * (len(columns) - 1), header=header, comments="")


def write_hub_binary(path: Path, columns: dict[str, Array]) -> None:
    """Each step is a Fortran record, which has its length in bytes at both ends."""
    rows = np.column_stack([*columns.values()]).astype("<f4").view("<i4")
    np.pad(rows, ((0, 0), (1, 1)), constant_values=4 * len(columns)).tofile(path)
