"""A MATLAB file of version 5."""

from pathlib import Path
from typing import Any

import numpy as np

from windgen._util.ranges import as_slice
from windgen._util.text import format_size
from windgen.errors import InputError
from windgen.interop.exporter import register
from windgen.interop.series import Columns, SeriesExporter, identifiers

_LARGEST = 2**31 - 10**6
_NO_LENGTH = ("flow_angle", "blade_index")


@register
class Matlab(SeriesExporter):
    name, endings = "mat", (".mat",)
    sample_bytes = 4

    @classmethod
    def working_bytes(cls, field_bytes: int, threads: int) -> int:
        return 3 * field_bytes + 40 * 10**6

    def write(self, columns: Columns) -> None:
        size = columns.count * len(columns.steps) * columns.chosen[0].series.values.dtype.itemsize
        if size > _LARGEST:
            raise InputError(
                f"that is {format_size(size)}, and a MAT file of version 5 holds 2 GB; select "
                "less, or read the HDF5 file itself with MATLAB's h5read"
            )
        with self.files([self.path], size) as (path,):
            _write_mat(columns, path)


def _write_mat(columns: Columns, path: Path) -> None:
    """Histories are (row, time). Each group of a derived file becomes a struct."""
    from scipy.io import savemat

    top: dict[str, Any] = {
        "time": np.array(columns.steps)[None] * columns.dt,
        "title": columns.title,
        "units": ",".join(columns.units),
        "includes_mean": columns.includes_mean,
    }
    groups = list(dict.fromkeys(each.series.folder for each in columns.chosen))
    struct_names = dict(zip(groups, identifiers([*top, *groups])[len(top) :], strict=True))
    for each in columns.chosen:
        series, rows = each.series, each.rows
        group, name = series.folder, series.quantity
        place = top.setdefault(struct_names[group], {}) if group else top
        place[name] = each.read(columns.steps)
        place |= {
            key: values[rows] * columns.units.factor("m") if key not in _NO_LENGTH else values[rows]
            for key, values in series.details.items()
        }
        if series.row_kind:
            place[series.row_kind] = series.numbers[rows]
        if series.row_kind == "point":
            place["name"] = np.array([series.labels[row] for row in rows], object)
        if series.change:
            parts = series.change(rows, as_slice(columns.steps)).varying
            place |= {key: np.atleast_2d(part) for key, part in parts.items()}
        if group and series.static is not None:
            place[f"static_{name}"] = series.static[rows] * columns.units.factor(series.units)
    with path.open("wb") as file:
        savemat(file, top, oned_as="column", long_field_names=True)
