"""A row for each step, and a column for each history."""

import csv
from typing import TextIO

from windgen.interop.series import Columns


def write_csv(columns: Columns, file: TextIO) -> None:
    # A label comes last in its heading, so that no spreadsheet takes it for a formula.
    headings = [f"{each.name} {each.label}".strip() for each in columns.columns()]
    csv.writer(file, lineterminator="\n").writerow(["time", *headings])
    layout = "%.12g" + f",%.{columns.digits}g" * columns.count + "\n"
    for steps, values in columns.slabs():
        for step, row in zip(steps, values, strict=True):
            file.write(layout % (step * columns.dt, *row.tolist()))
