"""Holds coefficients between the pass over frequencies and the pass over channels."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Lock
from typing import IO

import numpy as np

from windgen._util.arrays import Array
from windgen._util.ranges import as_slice, pieces

Shape = tuple[int, int, int]
"""(row, band, term)"""

_ROWS_AT_ONCE = 16


class MemoryStore:
    """`put` takes all rows of some bands, and `get` gives all bands of some rows."""

    def __init__(self, shape: Shape, dtype: np.dtype) -> None:
        self._values = np.empty(shape, dtype)

    def put(self, bands: range, coefficients: Array) -> None:
        self._values[:, as_slice(bands)] = coefficients

    def get(self, rows: range) -> Array:
        return self._values[as_slice(rows)]


class LowerStore:
    """For terms that are the columns of lower triangular matrices. It leaves out most zeros."""

    def __init__(self, shape: Shape, dtype: np.dtype) -> None:
        self._shape, self._dtype = shape, dtype
        runs = pieces(range(shape[0]), _ROWS_AT_ONCE)
        self._blocks = [(run, np.empty((len(run), shape[1], run.stop), dtype)) for run in runs]

    def put(self, bands: range, coefficients: Array) -> None:
        for run, block in self._blocks:
            block[:, as_slice(bands)] = coefficients[as_slice(run), :, : run.stop]

    def get(self, rows: range) -> Array:
        values = np.zeros((len(rows), *self._shape[1:]), self._dtype)
        for index, row in enumerate(rows):
            run, block = self._blocks[row // _ROWS_AT_ONCE]
            values[index, :, : run.stop] = block[row - run.start]
        return values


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


Store = MemoryStore | LowerStore | DiskStore


@contextmanager
def open_store(
    shape: Shape, dtype: np.dtype, is_lower: bool, on_disk: bool, folder: Path | None
) -> Iterator[Store]:
    if not on_disk:
        yield (LowerStore if is_lower else MemoryStore)(shape, dtype)
        return
    with tempfile.TemporaryFile(dir=folder) as file:
        yield DiskStore(shape, dtype, file)
