"""A field of wind or waves, in memory or in its file."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.lazy import h5py
from windgen._util.text import Words, aligned
from windgen.errors import InputError
from windgen.models.mean_change import MeanChange
from windgen.storage.hdf5 import (
    FORMAT_VERSION,
    Location,
    add_axis,
    add_dataset,
    add_index,
    add_time_axis,
    content_of,
    name_coordinates,
    open_file,
    plain_attributes,
    row_reader,
)

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

POINT_DATA = {
    "x": ("m", "x coordinate"),
    "y": ("m", "y coordinate"),
    "z": ("m", "height above the ground"),
    "group": ("1", "name of the point's group"),
    "name": ("1", "label of the point"),
    "mean_speed": ("m s-1", "mean wind speed"),
    "flow_angle": ("degree", "direction of the mean wind, counter-clockwise from +x"),
    "inclination": ("degree", "upward tilt of the mean wind"),
}
MEASURED_GROUP = "measurements"
"""The group of the points that were added for records, and the HDF5 group of their samples."""
_REQUIRED_ATTRIBUTES = {"config", "seed", "realization", "method", "scheme", "dt", "title"}
_TEXTS = ("group", "name")
POINT_COORDINATES = ("x", "y", "z", *_TEXTS)
MEAN_CHANGES = {
    "speed_factor": ("1", "factor on mean_speed at each time"),
    "added_speed": ("m s-1", "added to mean_speed times any speed_factor"),
    "added_angle": ("degree", "added to flow_angle"),
}
MEAN_CHUNK = 32, 512
GAUGE_X = ("m", "x coordinate of the gauge")
COMPONENTS = {
    "u": ("m s-1", "velocity fluctuation along the mean wind"),
    "v": ("m s-1", "velocity fluctuation to the left of the mean wind"),
    "w": ("m s-1", "upward velocity fluctuation, normal to the mean wind"),
    "eta": ("m", "elevation of the sea surface"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Field(Mapping[str, Any]):
    """One realisation of wind or waves, from `simulate` or `open_field`.

    It maps the name of each component to its histories: `u`, `v` and `w` are fluctuations in m/s,
    shaped (point, time), and `eta` is the sea surface in m, shaped (gauge, time). From
    `open_field` these are h5py datasets, which read only what is sliced.

    Attributes
    ----------
    time : ndarray, shape (time,)
        In s, from 0.
    x, y, z : ndarray, shape (point,)
        Positions in m; z is the height above the ground.
    group, name : list of str
        Each point's group, and its own label.
    mean_speed : ndarray, shape (point,)
        In m/s.
    flow_angle, inclination : ndarray, shape (point,)
        The direction of the mean wind, and so of u, in degrees.
    gauge_x : ndarray, shape (gauge,)
        In m.
    speed_factor, added_speed, added_angle : shape (time,) or (point, time), or None
        If the mean wind varies, its speed is `mean_speed` times `speed_factor` plus `added_speed`,
        and its direction is `flow_angle` plus `added_angle`. u, v and w follow that wind.
    attrs : dict
        The file's root attributes, such as `seed`, `dt` and `config`.
    records : dict
        With `measurements`, their total speeds under `u`, `v` and `w`, shaped (record, time). A
        record has nan where it has no sample.
    path : Path or None
        Its file, if it has one.

    Examples
    --------
    >>> field = windgen.simulate(windgen.example_configs()["eurocode"])
    >>> list(field), "w" in field, field["u"].shape
    (['u'], False, (24, 6000))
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
    speed_factor: Any = None
    records: Mapping[str, Any] = field(default_factory=dict)
    added_speed: Any = None
    added_angle: Any = None
    _location: Location | None = None
    _file: h5py.File | None = None

    @classmethod
    def of(
        cls,
        time: Array,
        coordinates: Mapping[str, Any],
        histories: Mapping[str, Any],
        attrs: dict[str, Any],
        records: Mapping[str, Any],
        file: h5py.File | None = None,
    ) -> Field:
        """Without wind there are no points, and without waves no gauges."""
        empty: dict[str, Any] = {
            key: [] if key in _TEXTS else np.empty(0) for key in (*POINT_DATA, "gauge_x")
        }
        values = empty | {key: copy(each) for key, each in coordinates.items()}
        values |= {name: each for name, each in histories.items() if name in MEAN_CHANGES}
        components = {name: each for name, each in histories.items() if name in COMPONENTS}
        if file:
            values |= {"_file": file, "_location": Location(Path(file.filename))}
        return cls(time, components=components, attrs=attrs, records=records, **values)

    @property
    def path(self) -> Path | None:
        return self._location.path if self._location else None

    def __getitem__(self, component: str) -> Any:
        if component not in self.components:
            raise KeyError(f"the field has no {component!r}, only {', '.join(self.components)}")
        self.require_open()
        return self.components[component]

    def __contains__(self, component: object) -> bool:
        return component in self.components

    def __iter__(self) -> Iterator[str]:
        return iter(self.components)

    def __len__(self) -> int:
        return len(self.components)

    # A mapping would compare its arrays, which have no one truth value.
    __eq__, __hash__ = object.__eq__, object.__hash__

    def __repr__(self) -> str:
        from windgen.storage.description import describe

        if self.is_closed:
            return "<Field, closed>"
        heading = f"<Field {self.attrs['title']!r}>" if self.attrs["title"] else "<Field>"
        return "\n".join([heading, *aligned(list(describe(self).items()))])

    @property
    def is_closed(self) -> bool:
        return self._file is not None and not self._file

    def require_open(self) -> None:
        if self.is_closed:
            raise InputError(f"{self.path} is closed; use the field inside its `with` block")

    def velocity(
        self, points: Words = None, *, start: float | None = None, end: float | None = None
    ) -> Array:
        """The total velocity along x, y and z: the mean wind of each moment, with its gusts.

        Parameters
        ----------
        points : int, str or a sequence of them, optional
            Indices from 0, names or groups. Default: all.
        start, end : float, optional
            In s. The window runs from `start` up to but not including `end`.

        Returns
        -------
        ndarray, shape (3, point, time)
            In m/s. A component that was not simulated has no gusts.

        Examples
        --------
        >>> field = windgen.simulate(windgen.example_configs()["downburst"])
        >>> vx, vy, vz = field.velocity("conductor", end=300)
        >>> vx.shape
        (41, 3000)
        """
        from windgen.storage.velocity import total_velocity

        return total_velocity(self, points, start, end)

    def to_xarray(self) -> xarray.Dataset:
        """A copy of the whole field, laid out as xarray opens its file. Needs the extra `xarray`.

        Returns
        -------
        xarray.Dataset
            With the dimensions `point`, `time` and `gauge`. The points' x, y, z, name and group
            are coordinates, and every variable has its `units`.

        Examples
        --------
        >>> wind = windgen.simulate(windgen.example_configs()["eurocode"]).to_xarray()
        >>> wind.u.where(wind.z > 100, drop=True).z.values.tolist()
        [105.0, 110.0, 115.0, 120.0]
        """
        from windgen.storage.notebook import as_dataset

        return as_dataset(self)

    def plot(self, points: Words = None, components: Words = None) -> Figure:
        """Draws histories against time, one chart for each component. Needs the extra `plot`.

        Parameters
        ----------
        points : int, str or a sequence of them, optional
            Indices from 0, names or groups. Default: the first, the middle and the last.
        components : str or a sequence of str, optional
            Default: all. `vx`, `vy` and `vz` are the total velocity.

        Returns
        -------
        matplotlib.figure.Figure
            Made by pyplot, so a notebook shows it, and so does `pyplot.show()`.

        Examples
        --------
        >>> field = windgen.simulate(windgen.example_configs()["eurocode"])
        >>> field.plot(points=[0, 23]).savefig("gusts.png")
        """
        from windgen.storage.notebook import plot_histories

        return plot_histories(self, points, components)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def __enter__(self) -> Field:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def wind_components(field: Field) -> list[str]:
    return [name for name in field.components if name != "eta"]


def stored_sections(field: Field) -> dict[str, Any]:
    """Its config, unchecked."""
    import yaml

    return yaml.load(field.attrs["config"], getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def stored_change(field: Field) -> MeanChange:
    """With the field's own datasets, unread."""
    parts = {name: getattr(field, name) for name in MEAN_CHANGES}
    return MeanChange(**{name: part for name, part in parts.items() if part is not None})


def mean_change(field: Field, points: Indices, steps: slice = slice(None)) -> MeanChange:
    parts = {
        name: part[steps] if part.ndim == 1 else row_reader(points)(part, steps)
        for name, part in stored_change(field).varying.items()
    }
    return MeanChange(**parts)


def sample_type(field: Field) -> np.dtype:
    return next(iter(field.components.values())).dtype


def is_periodic(field: Field, component: str = "u") -> bool:
    """Whether the record's end runs on into its start."""
    period = field.attrs.get("sea_period" if component == "eta" else "period", np.inf)
    periods = len(field.time) * field.attrs["dt"] / period
    return bool(periods > 0.5 and abs(periods - round(periods)) < 1e-9)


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
            key: file[key].asstr()[:].tolist() if key in _TEXTS else file[key][:] for key in keys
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
