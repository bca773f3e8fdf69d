"""An inlet for OpenFOAM's timeVaryingMappedFixedValue: its points, and a folder for each time."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from windgen._util.arrays import Array
from windgen._util.ranges import pieces_within
from windgen.errors import InputError
from windgen.interop.exporter import Exporter, Option, register
from windgen.interop.inlet import Inlet, find_inlet
from windgen.storage.field import varying_parts
from windgen.storage.hub import without_added
from windgen.storage.wind_at import WindAt
from windgen.version import __version__
from windgen.wind.layout import Places

_DATA, _ENTRY = "boundaryData", "U.entry"
_FOLDERS = "constant", _DATA
_PATCH = re.compile(r"[A-Za-z_][\w.-]*", re.ASCII)
_OWN_FILE = re.compile(rf"points|{re.escape(_ENTRY)}|[\d.e+-]+/U")
_VALUES_AT_ONCE = 10**6
_BYTES_PER_STEP = 8192
_SHARE_WORTH_A_WARNING = 0.1

_ENTRY_TEXT = """\
// Written by windgen {version}. Paste this into boundaryField in 0/U.
// The wind ends at {end:.12g} s. After that OpenFOAM holds the last plane, and does not say so.
{patch}
{{
    type            timeVaryingMappedFixedValue;
    mapMethod       nearest;  // planar would blend the points, and so weaken their gusts
    perturb         0;
    offset          (0 0 0);
    setAverage      false;
}}
"""


@register
class OpenFoam(Exporter):
    name, endings = "openfoam", ("-openfoam",)
    options = (
        Option("constant_flux", bool, "For openfoam: no gust in the total flux. Default: on."),
    )
    contents = ("field",)
    writes_folder = True

    @classmethod
    def paths(cls, path: Path) -> list[Path]:
        """`path` is the case, or a patch's own folder. Two files stand for all."""
        whole = path.absolute()
        if whole.parent.name != _DATA:
            given = _FOLDERS.index(whole.name) + 1 if whole.name in _FOLDERS else 0
            path = path.joinpath(*_FOLDERS[given:], "inlet")
        elif not _PATCH.fullmatch(whole.name):
            raise InputError(f"-o {path}: end it with the patch's name, a word such as inlet")
        elif whole == Path.cwd():
            raise InputError("-o: this folder would be replaced; run the command from the case")
        return [path / _ENTRY, path / "points"]

    def run(self) -> None:
        field, components, points = self.chosen_wind()
        points = points if self.selection.points else without_added(field, points)
        places = Places(np.column_stack([field.x, field.y, field.z])[points])
        points, positions, steps = points[places.points], places.positions, self.steps()
        wind, mean, inlet = WindAt(field, components, points), WindAt(field, (), points), None
        if self.given.get("constant_flux", True):
            inlet = find_inlet(positions, wind.means.mean(axis=1))
        self.warn_of_zeros(components)
        entry, _ = paths = self.paths(self.path)
        dt, size = field.attrs["dt"], (3 * self.sample_bytes * len(points) + _BYTES_PER_STEP)
        end = (len(steps) - 1) * dt
        with self.folder(paths, _OWN_FILE, size * len(steps)) as folder:
            text = _ENTRY_TEXT.format(version=__version__, end=end, patch=entry.parent.name)
            (folder / _ENTRY).write_text(text, "ascii")
            (folder / "points").write_text(_vectors(positions, 12), "ascii")
            for step, plane in enumerate(self._planes(wind, mean, steps, inlet)):
                (time := folder / f"{step * dt:.12g}").mkdir()
                (time / "U").write_text(_vectors(plane, 8), "ascii")
        if inlet and varying_parts(field):
            self.warnings.append(
                "the flux follows the varying mean wind, which adds a pressure of the domain's "
                "length times dU/dt"
            )
        if inlet and not inlet.is_regular:
            self.warnings.append(
                "the points lie in no rows or columns, so each one's area is taken as what is "
                "nearest to it; as far as the mesh's faces differ from that, the flux still varies"
            )
        self.notes.append(f"paste {entry} into 0/U, and keep endTime within {end:.12g} s")

    def _planes(
        self, wind: WindAt, mean: WindAt, steps: range, inlet: Inlet | None
    ) -> Iterator[Array]:
        """Each is shaped (point, axis). One velocity, the same at all points, evens the flux."""
        removed = whole = 0.0
        for run in pieces_within(steps, _VALUES_AT_ONCE, wind.means.size):
            planes = wind.velocities(run).T
            if inlet:
                gusts = (planes - mean.velocities(run).T) @ inlet.normal
                excess = gusts @ inlet.shares
                planes -= excess[:, None, None] * inlet.normal
                removed, whole = removed + excess @ excess, whole + (gusts**2 @ inlet.shares).sum()
            yield from planes
        if inlet and whole > 1e-12:
            self._say_what_went(removed / whole)

    def _say_what_went(self, share: float) -> None:
        text = f"a constant flux takes {100 * share:.1f} % of the gusts' variance through the inlet"
        if share <= _SHARE_WORTH_A_WARNING:
            self.notes.append(text)
        else:
            self.warnings.append(
                f"{text}, from the slowest gusts; a larger inlet loses less, and "
                "--no-constant-flux keeps all, with a false pressure"
            )


def _vectors(rows: Array, digits: int) -> str:
    line = f"(%.{digits}g %.{digits}g %.{digits}g)\n"
    return f"{len(rows)}\n(\n{line * len(rows) % tuple(rows.ravel().tolist())})\n"
