"""CSV, with a row for each step and a column for each history."""

import csv

from windgen.interop.exporter import register
from windgen.interop.series import Columns, SeriesExporter


@register
class Csv(SeriesExporter):
    name, endings = "csv", (".csv",)
    writes_stdout = True

    def write(self, columns: Columns) -> None:
        with self.text_file(columns.text_bytes) as file:
            # A label comes last in its heading, so that no spreadsheet takes it for a formula.
            headings = [f"{each.name} {each.label}".strip() for each in columns.columns()]
            csv.writer(file, lineterminator="\n").writerow(["time", *headings])
            layout = "%.12g" + f",%.{columns.digits}g" * columns.count + "\n"
            for steps, values in columns.slabs():
                for step, row in zip(steps, values, strict=True):
                    file.write(layout % (step * columns.dt, *row.tolist()))
