"""A simulated field as the records of a finer one, as a wind farm's boxes need."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windgen._util.arrays import Array
from windgen.models.registry import Unsuitable
from windgen.tables.records.record import SAME_POINT, Place, Record, RecordFile

_MOST_BEYOND = 32
_ALONG_X = 10.0
"""In degrees."""
_SAME_TIME = 1e-3
"""As a share of a step."""


def near(positions: Array, is_carried: bool, places: Sequence[Place]) -> list[int]:
    """The places within the points' extent, and the nearest few beyond, which screen the rest."""
    own = np.array([[each or 0.0 for each in place] for place in places])
    gaps = np.abs(own - own.clip(positions.min(axis=0), positions.max(axis=0)))
    distances = np.linalg.norm(gaps[:, 1:] if is_carried else gaps, axis=1).round(6)
    count = (distances <= SAME_POINT).sum() + _MOST_BEYOND
    return sorted(np.argsort(distances, kind="stable")[:count].tolist())


def advected(file: RecordFile, positions: Array | None, notes: list[str]) -> list[Record]:
    """The records where the hub's wind carries them to the points' plane, as in OpenFAST."""
    if file.simulated is None:
        raise Unsuitable("advect", f"is for a stored field or a .bts, not {file.format}; remove it")
    if file.simulated.x is None or positions is None or np.ptp(positions[:, 0]) > SAME_POINT:
        raise Unsuitable("advect", "needs the field at one x, and valid points at one x")
    if not file.simulated.period:
        raise Unsuitable("advect", "needs a periodic field; simulate one whole period of it")
    x, time = float(positions[0, 0]), file.records[0].time
    delay, dt = (x - file.simulated.x) / file.simulated.hub_speed, time[1] - time[0]
    notes.append(
        f"carried to x = {x:g} m at {file.simulated.hub_speed:.6g} m/s, so {delay:.6g} s late"
    )
    if abs(delay / dt - round(delay / dt)) > _SAME_TIME:
        file.warnings.append(
            f"{delay:.6g} s is no whole number of its steps, so a solver that interpolates it "
            "linearly finds a smoother wind than this one passes through. They agree where x is a "
            f"multiple of {file.simulated.hub_speed * dt:.6g} m"
        )
    if abs(angle := _direction(file.records[len(file.records) // 2])) > _ALONG_X:
        file.warnings.append(
            f"its wind blows at {angle:.0f} degrees to x, but as in OpenFAST it is carried along x"
        )
    turns = np.exp(-2j * np.pi * np.fft.rfftfreq(len(time), dt) * delay)
    return [
        replace(
            record,
            at=(x, *record.at[1:]),
            speeds={
                name: np.fft.irfft(np.fft.rfft(values) * turns, len(time))
                for name, values in record.speeds.items()
            },
        )
        for record in file.records
    ]


def _direction(record: Record) -> float:
    """Of its mean wind, in degrees from x."""
    u, v = (np.mean(record.speeds.get(name, 0.0)) for name in "uv")
    return float(np.angle((u + 1j * v) * np.exp(1j * np.radians((record.angles or [0])[0])), True))
