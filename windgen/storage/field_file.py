"""A field's HDF5 file: opening one, and laying out a new one."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from windgen._util.lazy import h5py
from windgen.errors import InputError
from windgen.storage.field import (
    COMPONENTS,
    GAUGE_X,
    MEAN_CHANGES,
    MEASURED_GROUP,
    POINT_COORDINATES,
    POINT_DATA,
    TEXTS,
    Field,
)
from windgen.storage.hdf5 import (
    FORMAT_VERSION,
    add_axis,
    add_dataset,
    add_index,
    add_time_axis,
    content_of,
    name_coordinates,
    open_file,
    plain_attributes,
)

MEAN_CHUNK = 32, 512
_REQUIRED_ATTRIBUTES = {"config", "seed", "realization", "method", "scheme", "dt", "title"}


def open_field(path: str | os.PathLike[str]) -> Field:
    """Opens a file that `simulate` wrote. Close it afterwards, or use it in a `with` block.

    Parameters
    ----------
    path : str or path-like

    Returns
    -------
    Field
        Its histories are read when they are sliced.

    Examples
    --------
    >>> (path,) = windgen.simulate_to_file(windgen.example_configs()["eurocode"])
    >>> with windgen.open_field(path) as field:
    ...     field["u"][:, :600].shape
    (24, 600)
    """
    path = Path(path).expanduser()
    if (content := content_of(path)) != "field":
        raise InputError(f"{path} was written by `windgen {content}`; give the field itself")
    return field_in(open_file(path), path)


def field_in(file: h5py.File, path: Path) -> Field:
    try:
        components = {name: file[name] for name in COMPONENTS if name in file}
        changes = {name: file[name] for name in MEAN_CHANGES if name in file}
        local = {name: each for name, each in changes.items() if each.ndim == 2}
        keys = [*POINT_DATA] if components.keys() - {"eta"} else []
        keys += ["gauge_x"] if "eta" in components else []
        keys += [name for name in changes if name not in local]
        coordinates = {
            key: file[key].asstr()[:].tolist() if key in TEXTS else file[key][:] for key in keys
        }
        attrs = plain_attributes(file.attrs)
        if not components or not attrs.keys() >= _REQUIRED_ATTRIBUTES:
            raise KeyError
        measured = file.get(MEASURED_GROUP, {})
        records = {name: measured[name] for name in COMPONENTS if name in measured}
        return Field.of(file["time"][:], coordinates, components | local, attrs, records, file)
    except (KeyError, OSError, RuntimeError, TypeError, ValueError):
        file.close()
        raise InputError(f"{path} does not hold a whole field") from None


def as_field(source: str | os.PathLike[str] | Field) -> AbstractContextManager[Field]:
    """For a `with` block, which closes the field only if it was opened here."""
    if isinstance(source, Field):
        source.require_open()
        return nullcontext(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a field or the path of one, got {type(source).__name__}")
    return open_field(source)


def lay_out(
    file: h5py.File,
    steps: int,
    dt: float,
    coordinates: Mapping[str, Any],
    shapes: Mapping[str, int],
    dtype: Any,
) -> dict[str, h5py.Dataset]:
    """Write the axes and the coordinates, and return an empty dataset for each of the shapes."""
    time_axis = add_time_axis(file, steps, dt)
    axes = {}
    if "x" in coordinates:
        points = add_index(file, "point", len(coordinates["x"]))
        add_point_data(file, points, {key: coordinates[key] for key in POINT_DATA})
        axes = dict.fromkeys(shapes, points)
    for name in filter(coordinates.__contains__, MEAN_CHANGES):
        add_dataset(file, name, [time_axis], *MEAN_CHANGES[name], data=coordinates[name])
    if MEAN_CHANGES.keys() & {*shapes, *(coordinates.keys() - {"speed_factor"})}:
        file.attrs["format_version"] = FORMAT_VERSION
    chunks = chunks_of(shapes, steps)
    if "eta" in shapes:
        axes["eta"] = add_index(file, "gauge", shapes["eta"])
        add_dataset(file, "gauge_x", [axes["eta"]], *GAUGE_X, data=coordinates["gauge_x"])
    for name in shapes:
        own, meaning = [axes[name], time_axis], (COMPONENTS | MEAN_CHANGES)[name]
        dataset = add_dataset(file, name, own, *meaning, dtype=dtype, chunks=chunks.get(name))
        name_coordinates(dataset, ["gauge_x"] if name == "eta" else POINT_COORDINATES)
    return {name: file[name] for name in shapes}


def chunks_of(shapes: Mapping[str, int], steps: int) -> dict[str, tuple[int, int]]:
    """A change of the mean may be brief, and in chunks the rest of it need not be written."""
    return {
        name: (min(rows, MEAN_CHUNK[0]), min(steps, MEAN_CHUNK[1]))
        for name, rows in shapes.items()
        if name in MEAN_CHANGES
    }


def add_point_data(parent: h5py.Group, points: h5py.Dataset, data: Mapping[str, Any]) -> None:
    for name, values in data.items():
        add_dataset(parent, name, [points], *POINT_DATA[name], data=values)


def record_repairs(file: h5py.File, repairs: Mapping[float, float]) -> None:
    if repairs:
        f, change = np.array(sorted(repairs.items())).T
        group = file.create_group("repair", track_order=True)
        axis = add_axis(group, "frequency", f, "Hz", "frequency of an indefinite coherence matrix")
        add_dataset(group, "change", [axis], "1", "largest change in any coherence", data=change)
