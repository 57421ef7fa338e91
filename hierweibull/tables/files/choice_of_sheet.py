"""Which of a workbook's sheets hold a table of tests."""

from typing import TYPE_CHECKING

import numpy as np

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.tables.doubts import Doubt, QuestionError, Rank, answer
from hierweibull.tables.files.grid import (
    TOP_ROWS,
    Grid,
    HeaderFinder,
    Location,
    NoTableError,
    is_blank,
)
from hierweibull.tables.values.arithmetic import is_curve, statistics_in

if TYPE_CHECKING:
    from hierweibull.tables.files.workbooks import Workbook

EVERY_SHEET = "*"
_MOST_STATISTICS = 20


def _of_specimens(tables: dict[str, Grid]) -> dict[str, Grid]:
    """Without the sheets that hold one test's curve, or another sheet's statistics."""
    columns = {sheet: grid.number_columns() for sheet, grid in tables.items()}

    def is_derived(sheet: str) -> bool:
        own = columns[sheet]
        if sum(map(is_curve, own)) > 1:
            return True
        if not own or max(map(len, own)) > _MOST_STATISTICS:
            return False
        others = (c for other in columns if other != sheet for c in columns[other] if len(c) > 3)
        # Whole numbers, such as the specimens' own, match too easily.
        numbers = np.concatenate(own)
        found = (statistics_in(numbers[numbers % 1 > 0], column) for column in others)
        return any("mean" in names and names & {"sd", "cov"} for names in found)

    return {sheet: grid for sheet, grid in tables.items() if not is_derived(sheet)} or tables


def _filled(book: "Workbook", location: Location) -> dict[str, Grid]:
    grids = {sheet: book.grid(sheet, location) for sheet in book.sheets(location.sheet)}
    return {s: g for s, g in grids.items() if not all(is_blank(c) for r in g.rows for c in r)}


def sheets_with_table(book: "Workbook", find_header: HeaderFinder, location: Location) -> list[str]:
    grids = _filled(book, location)
    tables = {s: g for s, g in grids.items() if find_header(g.rows[:TOP_ROWS]) is not None}
    return list(_of_specimens(tables) if len(tables) > 1 else tables)


def sheets_with_numbers(book: "Workbook") -> list[str]:
    """Those that could hold specimens, whatever their headers."""
    grids = {sheet: g for sheet, g in _filled(book, Location()).items() if g.number_columns()}
    return list(_of_specimens(grids) if len(grids) > 1 else grids)


def only_table(book: "Workbook", find_header: HeaderFinder | None, location: Location) -> Grid:
    if not (filled := _filled(book, location)):
        raise refusal("empty_workbook", file=book.name)
    tables = sheets_with_table(book, find_header, location) if find_header else []
    sheet, *rivals = sheets = tables or list(_of_specimens(filled) if len(filled) > 1 else filled)
    if rivals:
        answers = [answer("each_sheet", {"sheet": sheets})]
        answers += [answer("only_sheet", {"sheet": one}, sheet=one) for one in sheets[:5]]
        said = Message("which_sheet", Remedy("sheet"), file=book.name, sheets=sheets)
        doubt = Doubt(said, *answers, rank=Rank.GRAVE, essential=True)
        raise (QuestionError if tables else NoTableError)(doubt)
    if others := [other for other in filled if other != sheet]:
        said = Message("other_sheets", others=others)
        if any(filled[other].number_columns() for other in others):
            confirm = answer("to_confirm", {"sheet": sheet})
            filled[sheet].doubts.append(Doubt(said, confirm, rank=Rank.REMOTE))
        else:
            filled[sheet].notes.append(said)
    return filled[sheet]
