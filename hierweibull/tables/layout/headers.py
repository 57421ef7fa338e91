"""Finding a table's header among the rows of a grid."""

import re
from collections.abc import Callable
from typing import Any

from hierweibull.tables.files.grid import HeaderFinder, Row, is_blank
from hierweibull.tables.values import units
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import is_number, is_value, read_number
from hierweibull.tables.values.roles import statistic_named

_RULE = re.compile(r"[-=_*~+:|#`\s─━═]{3,}")
_LIKE_A_VALUE = re.compile(r"\W*\d|#")


def filled(row: Row) -> list[Any]:
    return [cell for cell in row if not is_blank(cell)]


def is_rule(row: Row) -> bool:
    """A line of dashes or the like."""
    cells = filled(row)
    return bool(cells) and all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in cells)


def is_word(cell: Any) -> bool:
    """Text that is no number, nor a mistyped one."""
    return isinstance(cell, str) and not is_blank(cell) and not _LIKE_A_VALUE.match(cell)


def unit_in(cell: Any) -> str:
    text = as_text(cell)
    return (text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text).strip(" -–")


def is_units_row(row: Row) -> bool:
    texts = [as_text(cell) for cell in row if not is_blank(cell)]
    if not texts or any(map(is_number, texts)) or "mean" in map(statistic_named, texts):
        return False
    # One letter alone is more often a label (series M, edge s) than a unit.
    plain = any(units.is_unit(t) and (len(t) > 1 or t == "N") for t in map(unit_in, texts))
    return plain or all(text[0] + text[-1] in ("()", "[]", "--") for text in texts)


def written(rows: list[Row]) -> list[int]:
    return [index for index, row in enumerate(rows) if filled(row) and not is_rule(row)]


def _unit_behind(cell: Any) -> str:
    unit = (is_number(cell) and read_number(cell).unit) or ""
    return unit if units.is_unit(unit) else ""


def _value_columns(rows: list[Row]) -> list[set[int]]:
    """By row. '4 mm' may be a name, but not where the cell above or below has that unit too."""
    with_unit = [{own for own in enumerate(map(_unit_behind, row)) if own[1]} for row in rows]
    around = [set(), *with_unit, set()]
    return [
        {column for column, cell in enumerate(row) if is_value(cell)}
        | {column for column, _ in with_unit[i] & (around[i] | around[i + 2])}
        for i, row in enumerate(rows)
    ]


def first_data_row(rows: list[Row]) -> int | None:
    """The first of three rows running (or of the last) that have numbers in the same columns."""
    own_rows = written(rows)
    places = _value_columns([rows[i] for i in own_rows])
    for number, own in enumerate(places):
        following = places[number + 1 : number + 3]
        if own and all(len(own & other) > len(own | other) / 2 for other in following):
            return own_rows[number]
    return None


def header_by_content(rows: list[Row]) -> int | None:
    """The nearest row of words above the data, if it names more than half of the columns."""
    start = first_data_row(rows)
    above = [i for i in written(rows[: start or 0]) if not is_units_row(rows[i])]
    if start is None or not above:
        return None
    names = filled(rows[above[-1]])
    is_header = 2 * len(names) >= len(filled(rows[start])) and not any(map(is_value, names))
    return above[-1] if is_header else None


def first_row_as_header(rows: list[Row]) -> int | None:
    first = written(rows)[:1]
    return first[0] if first and not any(map(is_value, rows[first[0]])) else None


def header_finder(
    is_key: Callable[[str], bool], is_known: Callable[[str], bool] | None = None
) -> HeaderFinder:
    """Find the header by its key column. A title may name that too, so look until data starts."""

    def find(rows: list[Row]) -> int | None:
        best, best_score = None, 0
        keys: list[int] = []
        for index, row in enumerate(rows):
            if any(key < len(row) and is_number(row[key]) for key in keys):
                break
            texts = [as_text(cell) if isinstance(cell, str) else "" for cell in row]
            found = [column for column, text in enumerate(texts) if text and is_key(text)]
            score = sum(map(is_known or is_key, filter(None, texts))) if found else 0
            if found and score >= best_score:
                best, best_score, keys = index, score, found
        if best is None:
            return None
        # A sentence may name the key too, but has other names between it and the numbers.
        start, nearest = first_data_row(rows[best:]), header_by_content(rows[best:])
        is_prose = (
            start
            and nearest
            and not any(is_number(c) for key in keys for c in rows[best + start][key : key + 1])
        )
        return None if is_prose else best

    return find
