"""Any file's histories by name, and the files that are worked out from a field."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.errors import InputError
from windgen.storage.field import COMPONENTS, Field
from windgen.storage.hdf5 import add_dataset, get_rows, open_file, plain_attributes

NODAL = ("fx", "fy", "fz", "mx", "my", "mz")
_DETAILS = ("x", "y", "z", "length", "radius", "blade_index")


@dataclass(frozen=True)
class Series:
    """Histories of one quantity."""

    path: str
    units: str
    long_name: str
    values: Any
    """Shaped (row, time), or (time) for a single history."""
    row_kind: str
    """The name of the first axis, if there is one."""
    numbers: Indices
    """Each row's value on that axis."""
    labels: list[str]
    static: Array | None
    """What each row's history leaves out."""
    groups: list[str]
    details: dict[str, Array]
    """Other numbers for each row, such as its coordinates."""

    static_factor: Array | None = None
    """Its factor at each time, if it varies."""

    def mean(self, rows: Indices, steps: slice) -> Array:
        """The static part, to add to what `read` gives."""
        assert self.static is not None
        return self.static[rows, None] * (
            1 if self.static_factor is None else self.static_factor[steps]
        )

    def read(self, rows: Indices, steps: slice = slice(None)) -> Array:
        return get_rows(self.values, rows, steps) if self.row_kind else self.values[steps][None]


@dataclass(frozen=True)
class Results:
    attrs: dict[str, Any]
    steps: int
    series: list[Series]


def add_history(
    parent: h5py.Group,
    name: str,
    rows: h5py.Dataset | None,
    units: str,
    long_name: str,
    dtype: np.dtype,
    static: Array | None = None,
) -> h5py.Dataset:
    """An empty dataset over the file's time, and beside it any static part."""
    axes = [] if rows is None else [rows]
    if static is not None:
        add_dataset(parent, f"static_{name}", axes, units, f"static {long_name}", data=static)
        long_name += ", less the static part"
    return add_dataset(parent, name, [*axes, parent.file["time"]], units, long_name, dtype=dtype)


@contextmanager
def open_results(path: Path) -> Iterator[Results]:
    with open_file(path) as file:
        try:
            series = [
                _series(group, name)
                for group in file["/"].values()
                if isinstance(group, h5py.Group)
                for name, dataset in group.items()
                if not dataset.is_scale and dataset.dims[dataset.ndim - 1][0].name == "/time"
            ]
            results = Results(plain_attributes(file.attrs), len(file["time"]), series)
        except (KeyError, OSError, RuntimeError):
            raise InputError(f"{path} is damaged; work it out again from its field") from None
        yield results


def _series(group: h5py.Group, name: str) -> Series:
    dataset = group[name]
    axis = dataset.dims[0][0] if dataset.ndim == 2 else None
    numbers = np.zeros(1, np.intp) if axis is None else axis[:]
    return Series(
        dataset.name.removeprefix("/"),
        dataset.attrs["units"],
        dataset.attrs["long_name"],
        dataset,
        "" if axis is None else axis.name.rpartition("/")[2],
        numbers,
        group["name"].asstr()[:].tolist() if "name" in group else [""] * len(numbers),
        group[f"static_{name}"][:] if f"static_{name}" in group else None,
        [group.name.removeprefix("/")] * len(numbers),
        {key: group[key][:] for key in _DETAILS if key in group and axis is not None},
    )


def field_series(field: Field) -> list[Series]:
    of_points = {key: getattr(field, key) for key in ("x", "y", "z", "mean_speed", "flow_angle")}
    unnamed = [""] * len(field.gauge_x)
    return [
        Series(
            name,
            *COMPONENTS[name],
            values,
            row_kind="gauge" if name == "eta" else "point",
            numbers=np.arange(len(values)),
            labels=unnamed if name == "eta" else field.name,
            static=field.mean_speed if name == "u" else None,
            groups=unnamed if name == "eta" else field.group,
            details={"gauge_x": field.gauge_x} if name == "eta" else of_points,
            static_factor=field.speed_factor,
        )
        for name, values in field.components.items()
    ]
