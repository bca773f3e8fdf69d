"""Abaqus amplitudes, for *INCLUDE."""

from typing import TextIO

from windgen.interop.exporter import register
from windgen.interop.series import Columns, SeriesExporter, comment

_PER_LINE = 8


@register
class Abaqus(SeriesExporter):
    name, endings = "abaqus", (".inp",)
    writes_stdout = is_for_solver = True

    def write(self, columns: Columns) -> None:
        with self.text_file(columns.text_bytes) as file:
            _write_amplitudes(columns, file)


def _write_amplitudes(columns: Columns, file: TextIO) -> None:
    file.write(f"** Written by windgen: {comment(columns.title)}\n")
    file.write(f"** Mean and static parts are {'' if columns.includes_mean else 'not '}included.\n")
    # Abaqus reads at most 20 characters of a number.
    number = f"%.{min(columns.digits, 13) - 1}E"
    for column, history in zip(columns.columns(), columns.histories(), strict=True):
        file.write(f"** {column.name} in {column.units} {comment(column.label)}".rstrip() + "\n")
        file.write(
            f"*AMPLITUDE, NAME={column.name.upper()}, DEFINITION=EQUALLY SPACED, "
            f"FIXED INTERVAL={columns.dt:.12G}\n"
        )
        whole, rest = divmod(len(history), _PER_LINE)
        lines = (", ".join([number] * _PER_LINE) + "\n") * whole
        lines += ", ".join([number] * rest) + ("\n" if rest else "")
        file.write(lines % tuple(history.tolist()))
