"""A field of wind or waves, in memory or in its file."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from windgen._util.arrays import Array
from windgen.errors import InputError
from windgen.storage.hdf5 import (
    add_axis,
    add_dataset,
    add_time_axis,
    content_of,
    open_file,
    plain_attributes,
)

_POINT_DATA = {
    "x": ("m", "x coordinate"),
    "y": ("m", "y coordinate"),
    "z": ("m", "height above the ground"),
    "group": ("1", "name of the point's group"),
    "name": ("1", "label of the point"),
    "mean_speed": ("m s-1", "mean wind speed"),
    "flow_angle": ("degree", "direction of the mean wind, counter-clockwise from +x"),
    "inclination": ("degree", "upward tilt of the mean wind"),
}
_REQUIRED_ATTRIBUTES = {"config", "seed", "realization", "method", "scheme", "dt", "title"}
_TEXTS = ("group", "name")
COMPONENTS = {
    "u": ("m s-1", "velocity fluctuation along the mean wind"),
    "v": ("m s-1", "velocity fluctuation to the left of the mean wind"),
    "w": ("m s-1", "upward velocity fluctuation, normal to the mean wind"),
    "eta": ("m", "elevation of the sea surface"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Field:
    """One realisation. `field["u"]` holds fluctuations in m/s, shaped (point, time).

    With waves, `field["eta"]` holds elevations in m, shaped (gauge, time). From `open_field`
    those are h5py datasets, which read only what is sliced.
    """

    time: Array
    x: Array
    y: Array
    z: Array
    group: list[str]
    name: list[str]
    mean_speed: Array
    flow_angle: Array
    inclination: Array
    gauge_x: Array
    components: dict[str, Any]
    attrs: dict[str, Any]
    speed_factor: Array | None = None
    """If the mean speed varies: the factor on `mean_speed` at each time."""
    _file: h5py.File | None = field(default=None)

    @classmethod
    def of(
        cls,
        time: Array,
        coordinates: Mapping[str, Any],
        components: dict[str, Any],
        attrs: dict[str, Any],
        file: h5py.File | None = None,
    ) -> "Field":
        """Without wind there are no points, and without waves no gauges."""
        empty: dict[str, Any] = {
            key: [] if key in _TEXTS else np.empty(0) for key in (*_POINT_DATA, "gauge_x")
        }
        return cls(time, **{**empty, **coordinates}, components=components, attrs=attrs, _file=file)

    def __getitem__(self, component: str) -> Any:
        if component not in self.components:
            raise KeyError(f"the field has no {component!r}, only {', '.join(self.components)}")
        return self.components[component]

    def __repr__(self) -> str:
        return f"<Field {' '.join(self.components)}: {len(self.x)} points, {len(self.time)} steps>"

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def __enter__(self) -> "Field":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def wind_components(field: Field) -> list[str]:
    return [name for name in field.components if name != "eta"]


def sample_type(field: Field) -> np.dtype:
    return next(iter(field.components.values())).dtype


def is_periodic(field: Field, component: str = "u") -> bool:
    """Whether the record's end runs on into its start."""
    period = field.attrs.get("sea_period" if component == "eta" else "period", np.inf)
    periods = len(field.time) * field.attrs["dt"] / period
    return bool(periods > 0.5 and abs(periods - round(periods)) < 1e-9)


def open_field(path: str | os.PathLike[str]) -> Field:
    """Open a file that `simulate` wrote. Close it afterwards, or use it in a `with` block."""
    if (content := content_of(Path(path))) != "field":
        raise InputError(f"{path} was written by `windgen {content}`; give the field itself")
    file = open_file(Path(path))
    try:
        components = {name: file[name] for name in COMPONENTS if name in file}
        keys = [*_POINT_DATA] * bool(components.keys() - {"eta"}) + ["gauge_x"] * ("eta" in file)
        keys += ["speed_factor"] * ("speed_factor" in file)
        coordinates = {
            key: file[key].asstr()[:].tolist() if key in _TEXTS else file[key][:] for key in keys
        }
        attrs = plain_attributes(file.attrs)
        if not components or not attrs.keys() >= _REQUIRED_ATTRIBUTES:
            raise KeyError
        return Field.of(file["time"][:], coordinates, components, attrs, file)
    except (KeyError, OSError, RuntimeError, TypeError, ValueError):
        file.close()
        raise InputError(f"{path} does not hold a whole field") from None


def lay_out(
    file: h5py.File,
    steps: int,
    dt: float,
    coordinates: Mapping[str, Any],
    shapes: Mapping[str, int],
    dtype: Any,
) -> dict[str, h5py.Dataset]:
    """Write the axes and the coordinates, and return an empty dataset for each component."""
    time_axis = add_time_axis(file, steps, dt)
    axes = {}
    if "x" in coordinates:
        points = add_axis(
            file, "point", np.arange(len(coordinates["x"])), "1", "index of the point"
        )
        add_point_data(file, points, {key: coordinates[key] for key in _POINT_DATA})
        axes = dict.fromkeys(shapes, points)
    if "speed_factor" in coordinates:
        description, data = "factor on mean_speed at each time", coordinates["speed_factor"]
        add_dataset(file, "speed_factor", [time_axis], "1", description, data=data)
    if "eta" in shapes:
        axes["eta"] = add_axis(file, "gauge", np.arange(shapes["eta"]), "1", "index of the gauge")
        data = coordinates["gauge_x"]
        add_dataset(file, "gauge_x", [axes["eta"]], "m", "x coordinate of the gauge", data=data)
    return {
        name: add_dataset(file, name, [axes[name], time_axis], *COMPONENTS[name], dtype=dtype)
        for name in shapes
    }


def add_point_data(parent: h5py.Group, points: h5py.Dataset, data: Mapping[str, Any]) -> None:
    for name, values in data.items():
        add_dataset(parent, name, [points], *_POINT_DATA[name], data=values)


def record_repairs(file: h5py.File, repairs: Mapping[float, float]) -> None:
    if repairs:
        f, change = np.array(sorted(repairs.items())).T
        group = file.create_group("repair", track_order=True)
        axis = add_axis(group, "frequency", f, "Hz", "frequency of an indefinite coherence matrix")
        add_dataset(group, "change", [axis], "1", "largest change in any coherence", data=change)
