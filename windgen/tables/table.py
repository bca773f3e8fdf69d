"""The columns that a reader asks for, found in a sheet. What is ambiguous is refused."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from windgen.errors import InputError
from windgen.tables import headings, numbers
from windgen.tables.encoding import Warn, decode, encoding_warnings, read_bytes
from windgen.tables.rows import (
    MAX_TABLE_BYTES,
    SHEET,
    SPACES,
    Row,
    Sheet,
    text_sheet,
    workbook_sheets,
)

_MOST_TITLE_ROWS = 200
_TOTALS = ("total", "totals", "sum", "summe", "average", "mean", "合计", "总计")


def read_table(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str] = (),
    warn: Warn = lambda _: None,
    data: bytes | None = None,
) -> "Table":
    data = read_bytes(path, MAX_TABLE_BYTES) if data is None else data
    if data.startswith(b"PK\x03\x04"):
        return _only_fitting(workbook_sheets(data, path), required, optional)
    text = decode(data, str(path))
    sheet = text_sheet(text.text, str(path), partial(_names_all, required))
    table = Table(sheet, required, optional)
    labels = table.texts("name") if "name" in table else []
    for warning in encoding_warnings(labels, text, str(path)):
        warn(warning)
    return table


def _names_all(names: Sequence[str], cells: list[str]) -> bool:
    return all(headings.find_column(name, cells) for name in names)


def _only_fitting(sheets: list[Sheet], required: Sequence[str], optional: Sequence[str]) -> "Table":
    tables, errors = {}, []
    for sheet in sorted(sheets, key=lambda each: -len(each.rows)):
        try:
            tables[sheet.name] = Table(sheet, required, optional)
        except InputError as error:
            errors.append(error)
    if len(tables) > 1:
        raise InputError(f"{' and '.join(tables)} all hold such a table; keep one sheet")
    if not tables:
        raise errors[0]
    return tables.popitem()[1]


class Table:
    """Without a header, the columns must be exactly the required ones, then any optional ones."""

    def __init__(self, sheet: Sheet, required: Sequence[str], optional: Sequence[str]) -> None:
        self._sheet = sheet
        self._required = required
        self._columns: dict[str, int] = {}
        self._factors: dict[str, float] = {}
        start = self._header()
        body = self._without_header(optional) if start is None else self._below(start, optional)
        self._rows = [row for row in body if not self._is_comment(row)]
        if not self._rows:
            raise InputError(f"{sheet.name} has no rows of values")
        for row in self._rows:
            self._check_width(row)
        if "name" in self and (last := self.texts("name")[-1]).lower().rstrip(":") in _TOTALS:
            raise self._refusal(self._rows[-1], f'"{last}" looks like a sum; remove or rename it')
        cells = [cell for name in self._columns if name != "name" for cell in self.texts(name)]
        usual = "," if sheet.delimiter == ";" else None
        if (mark := numbers.decimal_mark(cells, usual)) is None:
            example = next(cell for cell in cells if "," in cell)
            raise InputError(
                f'{sheet.name}: in "{example}" the comma may mark decimals or thousands; write '
                "numbers with a decimal point and no other marks"
            )
        self._mark = mark

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def _refusal(self, row: Row, message: str) -> InputError:
        return InputError(f"{self._sheet.name}:{row.line}: {message}")

    def _header(self) -> int | None:
        """A title may name the columns too, so it is the last such row above the values."""
        found = None
        for index, row in enumerate(self._sheet.rows[:_MOST_TITLE_ROWS]):
            if _names_all(self._required, self._uncommented(row)):
                if found is None or not row.is_marked or self._sheet.rows[found].is_marked:
                    found = index
            elif found is not None and self._has_values(row):
                break
        return found

    def _uncommented(self, row: Row) -> list[str]:
        is_lone_mark = self._sheet.delimiter == SPACES and not row.cells[0].strip("#!%/")
        return row.cells[1:] if is_lone_mark else row.cells

    def _has_values(self, row: Row) -> bool:
        return not row.is_marked and sum(map(numbers.looks_numeric, row.cells)) >= 2

    def _below(self, start: int, optional: Sequence[str]) -> list[Row]:
        header, *body = self._sheet.rows[start:]
        cells = self._uncommented(header)
        self._width = len(cells)
        units = {}
        for name in (*self._required, *optional):
            found = headings.find_column(name, cells)
            if found[1:]:
                raise self._refusal(header, f"two columns are named {name}; keep one")
            if found:
                self._columns[name], units[name] = found[0]
        if body and (listed := self._units_in(body[0])):
            header, units = body.pop(0), {name: listed[name] or units[name] for name in units}
        for name, unit in units.items():
            if (factor := headings.unit_factor(name, unit)) is None:
                message = f'{name} is in "{unit}"; expected one of {headings.known_units(name)}'
                raise self._refusal(header, message)
            self._factors[name] = factor
        return body

    def _units_in(self, row: Row) -> dict[str, str] | None:
        cells = self._uncommented(row)
        if self._sheet.delimiter == SPACES and len(cells) == self._width - 1 and "name" in self:
            cells = [*cells[: self._columns["name"]], "", *cells[self._columns["name"] :]]
        cells = cells + [""] * self._width
        units = {name: headings.unit_of(cells[index]) for name, index in self._columns.items()}
        stated = [(name, unit) for name, unit in units.items() if unit and name != "name"]
        is_units = any(headings.unit_factor(*each) and not each[1].isdigit() for each in stated)
        return (
            units if is_units and not any(map(numbers.looks_numeric, set(cells) - {"1"})) else None
        )

    def _without_header(self, optional: Sequence[str]) -> list[Row]:
        rows, wanted = self._sheet.rows, ", ".join(self._required)
        start = next((i for i, row in enumerate(rows) if self._has_values(row)), None)
        if start is None:
            raise InputError(f"{self._sheet.name} has no rows of values for {wanted}")
        first = rows[start]
        self._width = len(first.cells)
        for row in rows[:start]:
            words = self._uncommented(row)
            is_title = len(words) == 1 or (
                self._sheet.delimiter == SPACES and len(words) != self._width
            )
            if not is_title and (not row.is_marked or len(words) == self._width):
                message = (
                    f"the header must name the columns {wanted}; found {', '.join(words)[:80]}"
                )
                raise self._refusal(row, message)
        numeric = [i for i, cell in enumerate(first.cells) if numbers.looks_numeric(cell)]
        names = [*self._required, *(name for name in optional if name != "name")]
        has_label = "name" in optional and len(numeric) == self._width - 1
        if (
            not len(self._required) <= len(numeric) <= len(names)
            or len(numeric) + has_label < self._width
        ):
            raise self._refusal(
                first,
                f"has {len(numeric)} numbers among {self._width} values, so it is unclear which "
                f"are {wanted}; add a header row that names the columns",
            )
        self._columns = dict(zip(names, numeric, strict=False))
        if has_label:
            (self._columns["name"],) = set(range(self._width)) - set(numeric)
        self._factors = dict.fromkeys(self._columns, 1.0)
        return rows[start:]

    def _is_comment(self, row: Row) -> bool:
        if row.is_marked and 0 not in (i for name, i in self._columns.items() if name != "name"):
            cells = row.cells + [""] * self._width
            if all(numbers.looks_numeric(cells[self._columns[name]]) for name in self._required):
                message = "may be a label or a comment; quote it, or remove the row"
                raise self._refusal(row, f'"{row.cells[0][:40]}" {message}')
        return row.is_marked

    def _check_width(self, row: Row) -> None:
        delimiter, count = self._sheet.delimiter, len(row.cells)
        if (count > self._width and delimiter != SHEET) or (
            count < self._width and delimiter == SPACES
        ):
            advice = {
                ",": "with commas between the values, use decimal points and quote text",
                SPACES: "fill every column, and quote text that has spaces",
            }.get(delimiter, "name every column")
            raise self._refusal(row, f"{count} values under {self._width} columns; {advice}")

    def texts(self, name: str) -> list[str]:
        index = self._columns[name]
        return [row.cells[index] if index < len(row.cells) else "" for row in self._rows]

    def numbers(self, name: str, allow_gaps: bool = False) -> list[float]:
        """In SI units. A gap is nan."""
        values = []
        for row, cell in zip(self._rows, self.texts(name), strict=True):
            value = numbers.read(cell, self._mark)
            if value is None and allow_gaps and numbers.is_missing(cell):
                value = math.nan
            elif value is None or math.isinf(value):
                mark = "point" if self._mark == "." else "comma"
                advice = f"; other rows use a decimal {mark}" if numbers.looks_numeric(cell) else ""
                raise self._refusal(row, f'{name} must be a number, got "{cell[:40]}"{advice}')
            values.append(value * self._factors[name])
        return values
