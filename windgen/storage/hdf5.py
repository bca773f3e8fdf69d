"""The conventions of every HDF5 file that windgen writes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.lazy import h5py
from windgen._util.ranges import as_slice, pieces_within
from windgen.errors import InputError
from windgen.storage.atomic import atomic_path, temporary_beside
from windgen.version import __version__

FORMAT_VERSION = 2
"""The latest. A file has it only if a reader of version 1 would take its mean wind wrongly."""
_VALUES_AT_ONCE = 10**6
_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def versions() -> dict[str, Any]:
    return {
        "format_version": 1,
        "windgen_version": __version__,
        "numpy_version": np.__version__,
        "h5py_version": h5py.__version__,
        "hdf5_version": h5py.version.hdf5_version,
    }


@contextmanager
def create_file(path: Path, force: bool) -> Iterator[h5py.File]:
    with atomic_path(path, force) as temporary:
        # Locking fails on NFS and Lustre, and nobody else knows the temporary name.
        file = h5py.File(temporary, "x", locking=False, track_order=True)
        try:
            file.attrs.update(versions())
            yield file
        except BaseException:
            # On a full disk closing fails too, and would hide the cause.
            with suppress(Exception):
                file.close()
            raise
        try:
            file.close()
        except RuntimeError as error:
            raise OSError(str(error)) from None


@contextmanager
def scratch_arrays(
    path: Path,
    shapes: Mapping[str, tuple[int, int]],
    dtype: np.dtype,
    chunks: Mapping[str, tuple[int, int]],
) -> Iterator[dict[str, Any]]:
    """Arrays on disk while the file `path` is made. They are never kept.

    Those with `chunks` hold zeros at first.
    """
    with temporary_beside(path) as temporary:
        file = h5py.File(temporary, "x", locking=False)
        try:
            yield {
                name: file.create_dataset(name, shape, dtype, chunks=chunks.get(name))
                for name, shape in shapes.items()
            }
        finally:
            with suppress(Exception):
                file.close()


def open_file(path: Path) -> h5py.File:
    try:
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        file = h5py.File(path, "r", locking=False)
    except OSError:
        fault = "is cut short or damaged" if is_cut_short(path) else "is not an HDF5 file"
        raise InputError(f"{path} {fault}; expected a file written by windgen") from None
    try:
        version = file.attrs.get("format_version") if "windgen_version" in file.attrs else None
    except (OSError, KeyError, RuntimeError):
        file.close()
        raise InputError(f"{path} is damaged; make it again") from None
    if not isinstance(version, int | np.integer) or not 1 <= version <= FORMAT_VERSION:
        file.close()
        if not isinstance(version, int | np.integer):
            raise InputError(f"{path} was not written by windgen")
        raise InputError(
            f"{path} has format version {version}, and this windgen reads up to "
            f"{FORMAT_VERSION}; upgrade windgen"
        )
    return file


def add_axis(
    parent: h5py.Group, name: str, values: Any, units: str, long_name: str
) -> h5py.Dataset:
    axis = add_dataset(parent, name, (), units, long_name, data=values)
    axis.make_scale(name)
    return axis


def add_index(parent: h5py.Group, name: str, count: int) -> h5py.Dataset:
    return add_axis(parent, name, np.arange(count), "1", f"index of the {name}")


def add_time_axis(file: h5py.File, steps: int, dt: float) -> h5py.Dataset:
    """Written in pieces, so that a long record needs no more memory than a short one."""
    axis = file.create_dataset("time", (steps,), float)
    axis.attrs.update(units="s", long_name="time")
    axis.make_scale("time")
    for start in range(0, steps, 2**18):
        stop = min(start + 2**18, steps)
        axis[start:stop] = np.arange(start, stop) * dt
    return axis


def add_dataset(
    parent: h5py.Group,
    name: str,
    axes: Sequence[h5py.Dataset],
    units: str,
    long_name: str,
    *,
    data: Any = None,
    dtype: Any = None,
    chunks: tuple[int, int] | None = None,
) -> h5py.Dataset:
    """With `data` (a list is taken as text), or empty with a `dtype`.

    Chunks that are never written take no room, and read as zeros.
    """
    if isinstance(data, list):
        data = np.array(data, h5py.string_dtype())
    shape = tuple(map(len, axes)) if data is None else None
    dataset = parent.create_dataset(name, shape, dtype, data, chunks=chunks)
    dataset.attrs.update(units=units, long_name=long_name)
    for dimension, axis in zip(dataset.dims, axes, strict=False):
        dimension.attach_scale(axis)
    return dataset


def name_coordinates(dataset: h5py.Dataset, names: Iterable[str]) -> None:
    """Marks those of its siblings that label its rows, as NetCDF does and xarray reads."""
    if present := [name for name in names if name in dataset.parent]:
        dataset.attrs["coordinates"] = " ".join(present)


def put_rows(array: Any, rows: Indices, start: int, values: Array) -> None:
    """Write ascending rows from column `start` on, each unbroken run in one piece."""
    columns = slice(start, start + values.shape[1])
    for first, end in _runs(rows):
        array[rows[first] : rows[end - 1] + 1, columns] = values[first:end]


def get_rows(array: Any, rows: Indices, columns: slice = slice(None)) -> Array:
    """Read rows in any order, each unbroken run in one piece."""
    parts = [array[rows[first] : rows[end - 1] + 1, columns] for first, end in _runs(rows)]
    return parts[0] if len(parts) == 1 and parts[0].flags.owndata else np.vstack(parts)


def row_reader(rows: Indices) -> Callable[[Any, slice], Array]:
    """Reads some columns of these rows, however they are ordered. It may return a view."""
    if (np.diff(rows) == 1).all():
        return lambda array, columns: array[rows[0] : rows[-1] + 1, columns]
    ascending, places = np.unique(rows, return_inverse=True)
    return lambda array, columns: get_rows(array, ascending, columns).take(places, axis=0)


def value_range(array: Any) -> list[float]:
    """Its lowest and highest value. It is read a few rows at a time."""
    runs = pieces_within(range(len(array)), _VALUES_AT_ONCE, array.size // len(array))
    ends = np.array([[(part := array[as_slice(run)]).min(), part.max()] for run in runs])
    return [float(ends.min()), float(ends.max())]


def _runs(rows: Indices) -> Iterator[tuple[int, int]]:
    return pairwise([0, *(np.flatnonzero(np.diff(rows) != 1) + 1), len(rows)])


def plain_attributes(attributes: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: value.tolist() if hasattr(value, "tolist") else value
        for key, value in attributes.items()
    }


def content_of(path: Path) -> str:
    """`field`, or the command that worked the file out from one."""
    with open_file(path) as file:
        return str(file.attrs.get("content", "field"))


def is_hdf5(path: Path) -> bool:
    """A pipe is not, and is left unread."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(_SIGNATURE)) == _SIGNATURE
    return False


def is_cut_short(path: Path) -> bool:
    """Whether this is the start of an HDF5 file, or an empty one, as a failed copy leaves."""
    try:
        with path.open("rb") as file:
            if not _SIGNATURE.startswith(file.read(len(_SIGNATURE))):
                return False
    except OSError:
        return False
    try:
        h5py.File(path, "r", locking=False).close()
    except OSError:
        return True
    return False


class Location:
    """A file's path, which stays right when the working folder changes."""

    def __init__(self, path: Path) -> None:
        self._given, self._absolute = path, path.absolute()

    @property
    def path(self) -> Path:
        return self._given if self._given.absolute() == self._absolute else self._absolute
