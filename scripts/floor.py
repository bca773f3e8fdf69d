"""The least that any NumPy generator must do: draw phases, run the inverse FFTs, write the bytes.

Usage: floor.py CHANNELS LINES STEPS PATH

There is no config, spectrum or coherence. It works as windgen does: in single precision, on
every core.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np


def histories(seed: int, count: int, lines: int, steps: int) -> np.ndarray:
    angles = np.random.PCG64(seed).random_raw((count, lines)).view(np.int64).astype(np.float32)
    angles *= np.pi / 2**63
    spectrum = np.zeros((count, steps // 2 + 1), np.complex64)
    spectrum.real[:, 1 : lines + 1] = np.cos(angles)
    spectrum.imag[:, 1 : lines + 1] = np.sin(angles)
    return np.fft.irfft(spectrum, steps)


def main(channels: int, lines: int, steps: int, path: str) -> None:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    rows = max(4, 500_000 // steps // 4 * 4)
    starts = range(0, channels, rows)
    with h5py.File(path, "w") as file, ThreadPoolExecutor(cores) as pool:
        dataset = file.create_dataset("u", (channels, steps), np.float32)
        blocks = pool.map(
            lambda first: histories(first, min(rows, channels - first), lines, steps), starts
        )
        for first, block in zip(starts, blocks, strict=True):
            dataset[first : first + len(block)] = block


if __name__ == "__main__":
    main(*map(int, sys.argv[1:4]), sys.argv[4])
