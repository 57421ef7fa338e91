"""Tables with one column of strengths per series."""

from typing import Any

import numpy as np

from hierweibull.errors import refusal
from hierweibull.tables.files.grid import Row, is_blank
from hierweibull.tables.layout.headers import filled, is_rule, is_units_row
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.values import units
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import is_value, read_number
from hierweibull.tables.values.roles import NUMBERING, role_of, split_header, squash


def find_wide_header(rows: list[Row]) -> int | None:
    """The last row of names above the values, or a row that numbers the series 1, 2, ..."""
    header = None
    for index, row in enumerate(rows):
        cells = [cell for cell in row if not is_blank(cell)]
        values = list(filter(is_value, cells))
        if len(values) > 1 and len(values) >= len(cells) - 1 and _counts_up(values):
            return index
        if not values:
            if len(cells) > 1 and not (is_units_row(row) or is_rule(row)):
                header = index
        elif header is not None or is_value(cells[0]):  # else a title, such as 'Year, 2026'
            return header
    return None


def _counts_up(cells: list[Any]) -> bool:
    numbers = [read_number(cell).with_point for cell in cells]
    return numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())


def series_columns(sheet: Sheet) -> list[int]:
    """The columns of strengths: all but empty ones and one that numbers the specimens."""
    columns: list[int] = []
    for column, header in enumerate(sheet.headers):
        cells = [] if column in sheet.ignored else filled(list(sheet.cells[:, column]))
        numbers = [cell for cell in cells if is_value(cell)]
        counting = len(numbers) > 2 and _counts_up(numbers)
        # 'I' and 'ID' may name a series, so a name decides only for the first column.
        named = not columns and NUMBERING.fullmatch(squash(header))
        whole = all(as_text(cell).isdigit() for cell in numbers)
        if not cells or counting or (named and whole and header != "I"):
            continue
        if not header:
            raise refusal("wide_without_header", file=sheet.grid.name, column=column + 1)
        if role_of(header) not in (None, "strength"):
            raise refusal("wide_not_a_series", concerns="wide", file=sheet.grid.name, header=header)
        columns.append(column)
    if not columns:
        raise refusal("wide_without_strengths", concerns="wide", file=sheet.grid.name)
    return columns


def split_series_header(header: str) -> tuple[str, str | None]:
    """A series' name and unit. In 'A (aged)' and 'B 4 mm' all is name."""
    name, unit = split_header(header)
    if name and unit and len(unit) > 1 and units.is_unit(unit) and not units.LENGTH.factor(unit):
        return name, unit
    return header, None
