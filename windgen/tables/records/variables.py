"""NetCDF, HDF5 and MATLAB files, whose variables become the columns of a log."""

from __future__ import annotations

import io
import math
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from windgen._util.arrays import Array
from windgen._util.lazy import h5py
from windgen.errors import InputError
from windgen.tables.headings import find_column
from windgen.tables.records import damage
from windgen.tables.records.clock import from_stamps
from windgen.tables.units import LENGTHS, TIMES, plain_unit

MAX_VALUES = 50_000_000
"""Unpacked, in one variable; or in all of a MAT file of version 5, which is read whole."""
_MOST_VARIABLES = 20_000
_MOST_COLUMNS_IN_ONE = 500
_DAMAGED = "is damaged, or of a kind that cannot be read; save its numbers again, or as CSV"
_ATTRIBUTES = (
    *("units", "Units", "NAME", "_Unsigned", "scale_factor", "add_offset"),
    *("_FillValue", "missing_value", "valid_min", "valid_max", "valid_range"),
)
HDF5 = b"\x89HDF"


class _Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    load: Callable[[], Any]
    attributes: Mapping[str, Any] = {}
    dimensions: tuple[str, ...] = ()

    def text(self, key: str) -> str:
        value = self.attributes.get(key, self.attributes.get(key.title(), ""))
        value = value.ravel()[0] if isinstance(value, np.ndarray) and value.size else value
        return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)

    def values(self) -> Array:
        """Unpacked as NetCDF's conventions say, with nan for missing values."""
        if math.prod(self.shape) > MAX_VALUES:
            raise InputError(f"{self.name} has more than {MAX_VALUES:,} values; save a part of it")
        try:
            stored = np.asarray(self.load()).reshape(self.shape)
            values = stored.astype(float)
            if self.text("_Unsigned").lower() == "true" and stored.dtype.kind == "i":
                values %= 2.0 ** (8 * stored.itemsize)
            low, high = self.attributes.get("valid_range", (-np.inf, np.inf))
            low, high = (
                self.attributes.get("valid_min", low),
                self.attributes.get("valid_max", high),
            )
            values[(stored < np.float64(low)) | (stored > np.float64(high))] = np.nan
            for key in self.attributes.keys() & {"_FillValue", "missing_value"}:
                # It may be written as text, or in another precision.
                for mark in np.ravel(self.attributes[key]).astype(float):
                    values[np.isclose(values, mark, 2e-7, 0)] = np.nan
            scale, offset = (
                np.ravel(self.attributes.get(key, usual))[0]
                for key, usual in (("scale_factor", 1), ("add_offset", 0))
            )
            return values * scale + offset
        except Exception:  # A damaged file fails in any of the many layers that read it.
            raise InputError(_DAMAGED) from None


def open_variables(data: bytes, time_name: str) -> tuple[str, Variables] | None:
    """None if it is no such file."""
    if data.startswith(b"CDF\x05"):
        raise InputError("is NetCDF's CDF-5, which is not read; convert it with nccopy -k nc4")
    formats = {
        "NetCDF": (data.startswith((b"CDF\x01", b"CDF\x02")), _classic_netcdf),
        "NetCDF-4 or HDF5": (data.startswith(HDF5), _hdf5),
        "MATLAB": (data.startswith(b"MATLAB "), _hdf5 if data[512:516] == HDF5 else _matlab),
    }
    for format, (fits, reader) in formats.items():
        if fits:
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")  # They concern variables that are not numbers.
                    variables = list(reader(io.BytesIO(data)))
            except InputError:
                raise
            except Exception:
                raise InputError(_DAMAGED) from None
            return format, Variables(variables, time_name)
    return None


def _classic_netcdf(file: io.BytesIO) -> Iterator[_Variable]:
    from scipy.io import netcdf_file

    for name, own in netcdf_file(file, mmap=False).variables.items():
        if own.data.dtype.kind in "fiu":
            yield _Variable(name, own.shape, own.data.view, own._attributes, own.dimensions)


def _hdf5(file: io.BytesIO) -> Iterator[_Variable]:
    root, names = damage.open_hdf5(file.getvalue()), list[str]()
    root.visit(names.append)  # This follows no link to another file.
    for name in names[:_MOST_VARIABLES]:
        own = root[name]
        if not isinstance(own, h5py.Dataset) or own.dtype.kind not in "fiuV" or not own.shape:
            continue
        attributes = {key: own.attrs[key] for key in _ATTRIBUTES if key in own.attrs}
        # NetCDF-4 keeps a dimension that has no values as an empty dataset.
        is_bare = "not a netCDF variable" in str(attributes.get("NAME"))
        if is_bare or own.external or own.is_virtual or name.startswith("#"):
            continue
        for part in own.dtype.names or ():
            if own.dtype[part].kind in "fiu":
                yield _Variable(f"{name}/{part}", own.shape, partial(own.__getitem__, part))
        if own.dtype.kind != "V":
            dimensions = tuple(each[0].name.rpartition("/")[2] if each else "" for each in own.dims)
            yield _Variable(name, own.shape, partial(own.__getitem__, ()), attributes, dimensions)


def _matlab(file: io.BytesIO) -> Iterator[_Variable]:
    from scipy.io import loadmat, whosmat

    if sum(math.prod(shape) for _, shape, _ in whosmat(file)) > MAX_VALUES:
        raise InputError(f"holds more than {MAX_VALUES:,} values; save only the record's")
    if not damage.is_a_sound_mat(file.getvalue(), most_bytes=16 * MAX_VALUES):
        raise InputError(_DAMAGED)
    yield from _fields("", loadmat(file, simplify_cells=True))


def _fields(prefix: str, struct: Mapping[str, Any]) -> Iterator[_Variable]:
    for name, value in struct.items():
        if isinstance(value, dict):
            yield from _fields(f"{prefix}{name}/", value)
        elif isinstance(value, np.ndarray) and value.dtype.kind in "fiu":
            yield _Variable(
                prefix + name,
                value.shape,
                value.view,
                {"units": struct.get("units", "") if name == "val" else ""},
            )


def _short(name: str) -> str:
    """Without its group; but a struct that holds one series in `val` lends it its name."""
    return re.sub(r"/(?:val|values?|data)$", "", name).rpartition("/")[2]


class Variables:
    """Those that run along the time. A matrix gives a column for each height or number."""

    def __init__(self, variables: list[_Variable], time_name: str) -> None:
        self.headings: list[str] = []
        self.units: list[str] = []
        self.titles: list[str] = []
        self._columns: list[Callable[[], Array]] = []
        variables = [each for each in variables if math.prod(each.shape) > 1]
        if not variables:
            raise InputError("holds no series of numbers; save the record in it")
        short = [_short(each.name) for each in variables]
        repeated = {name for name, count in Counter(short).items() if count > 1}
        names = [v.name if s in repeated else s for v, s in zip(variables, short, strict=True)]
        vectors = {
            n: v
            for n, v in zip(names, variables, strict=True)
            if max(v.shape) == math.prod(v.shape)
        }
        self._vectors = list(vectors.values())
        found = [list(vectors)[index] for index, _ in find_column("time", list(vectors))]
        time = vectors.get(time_name or max(found, default=""))  # t comes after T.
        self._length = max(time.shape) if time else max(max(each.shape) for each in variables)
        # NCAR's files have a row for each second, and its samples along a second dimension.
        rates = [
            v.shape[1]
            for v in variables
            if v.dimensions[1:] and v.dimensions[1].startswith("sample")
        ]
        self._rate = Counter(rates).most_common(1)[0][0] if rates else 1
        heights = [vectors[list(vectors)[i]] for i, _ in find_column("height", list(vectors))]
        for name, variable in zip(names, variables, strict=True):
            self._add(name, variable, variable is time, heights)

    def _add(self, name: str, variable: _Variable, is_time: bool, heights: list[_Variable]) -> None:
        shape = tuple(each for each in variable.shape if each > 1)
        unit = plain_unit(variable.text("units"))
        if is_time:
            values, unit = _time(variable)
            within = (np.arange(self._rate) + 0.5) / self._rate - 0.5
            values = (values[:, None] + within * np.median(np.diff(values))).ravel()
            columns: dict[str, Callable[[], Array]] = {name: values.view}
        elif shape == ((self._length, self._rate) if self._rate > 1 else (self._length,)):
            columns = {name: lambda: variable.values().ravel()}
        elif len(shape) == 2 and self._length in shape and self._rate == 1:
            axis = 1 - shape.index(self._length)
            labels = _labels(shape[axis], self._heights_of(variable, heights))
            load = cache(variable.values)
            columns = {
                name + label: partial(_slice, load, shape, index, axis)
                for index, label in enumerate(labels)
            }
        else:
            return
        self.headings += columns
        self.units += [unit] * len(columns)
        self._columns += columns.values()

    def _heights_of(self, variable: _Variable, heights: list[_Variable]) -> list[_Variable]:
        """Where dimensions have names, only a variable along its own will do."""
        if not (own := set(filter(None, variable.dimensions))):
            return heights
        named = [v for v in self._vectors if v.name.rpartition("/")[2] in own]
        lengths = [
            each
            for each in named
            if plain_unit(each.text("units")) in LENGTHS
            or re.match(r"(?i)z|height|alt", _short(each.name))
        ]
        return [each for each in heights if {*each.dimensions, each.name} & own] + lengths

    def sample_numbers(self, warnings: list[str]) -> Array:
        return np.arange(self._length * self._rate)

    def texts(self, index: int) -> list[str]:
        return []

    def numbers(self, index: int, name: str, allow_gaps: bool = False) -> Array:
        return self._columns[index]()

    def is_numeric(self, index: int) -> bool:
        return True

    def settle_decimal_mark(self, columns: Iterable[int]) -> list[str]:
        """Binary numbers have none."""
        return []

    def refusal_at(self, row: int, message: str) -> InputError:
        return InputError(message)


def _slice(load: Callable[[], Array], shape: tuple[int, ...], index: int, axis: int) -> Array:
    return load().reshape(shape).take(index, axis)


def _labels(count: int, heights: list[_Variable]) -> list[str]:
    for each in heights:
        if max(each.shape) == count <= _MOST_COLUMNS_IN_ONE:
            values = each.values().ravel() * LENGTHS.get(plain_unit(each.text("units")), 1.0)
            if len(set(labels := [f" {round(z, 2):g}m" for z in values])) == count:
                return labels
    return [f"_{number}" for number in range(1, min(count, _MOST_COLUMNS_IN_ONE) + 1)]


def _time(variable: _Variable) -> tuple[Array, str]:
    """With NetCDF's units, such as "seconds since 2025-02-03 08:00:00 +01:00", from 1970."""
    unit, _, origin = variable.text("units").strip().partition(" since ")
    values, unit = variable.values().ravel(), plain_unit(unit)
    if not origin or unit not in TIMES:
        return values, unit

    def fault(row: int, message: str) -> InputError:
        return InputError(f"its time counts from {message}")

    origin = re.sub(r"(?<=:[0-9]{2})(\.[0-9]+)? +0?0:00$| ?UTC$", r"\1", origin.strip())
    origin = re.sub(r"(?<![0-9])([0-9])(?![0-9])(?=:|$)(?<=[:+-].)", r"0\1", origin)
    return values * TIMES[unit] + from_stamps([origin], fault)[0], "s"
