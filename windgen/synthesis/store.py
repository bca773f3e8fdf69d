"""Holds coefficients between the pass over frequencies and the pass over channels."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Lock
from typing import IO

import numpy as np

from windgen._util.arrays import Array
from windgen._util.ranges import as_slice

Shape = tuple[int, int, int]
"""(row, band, term)"""


class MemoryStore:
    """`put` takes all rows of some bands, and `get` gives all bands of some rows."""

    def __init__(self, shape: Shape, dtype: np.dtype) -> None:
        self._values = np.empty(shape, dtype)

    def put(self, bands: range, coefficients: Array) -> None:
        self._values[:, as_slice(bands)] = coefficients

    def get(self, rows: range) -> Array:
        return self._values[as_slice(rows)]


class DiskStore:
    """Appends each chunk as it comes. A memory map would count against the process's memory."""

    def __init__(self, shape: Shape, dtype: np.dtype, file: IO[bytes]) -> None:
        self._shape = shape
        self._dtype = dtype
        self._file = file
        self._chunks: list[tuple[range, int]] = []
        self._lock = Lock()

    def put(self, bands: range, coefficients: Array) -> None:
        data = np.ascontiguousarray(coefficients, self._dtype).data
        with self._lock:
            self._chunks.append((bands, self._file.tell()))
            self._file.write(data)

    def get(self, rows: range) -> Array:
        _, band_count, terms = self._shape
        values = np.empty((len(rows), band_count, terms), self._dtype)
        for bands, position in self._chunks:
            row_bytes = len(bands) * terms * self._dtype.itemsize
            with self._lock:
                self._file.seek(position + rows.start * row_bytes)
                data = self._file.read(len(rows) * row_bytes)
            chunk = np.frombuffer(data, self._dtype)
            values[:, as_slice(bands)] = chunk.reshape(len(rows), len(bands), terms)
        return values


Store = MemoryStore | DiskStore


@contextmanager
def open_store(
    shape: Shape, dtype: np.dtype, on_disk: bool, folder: Path | None
) -> Iterator[Store]:
    if not on_disk:
        yield MemoryStore(shape, dtype)
        return
    with tempfile.TemporaryFile(dir=folder) as file:
        yield DiskStore(shape, dtype, file)
