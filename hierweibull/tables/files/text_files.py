"""Text files, and their delimiter."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from hierweibull.errors import refusal
from hierweibull.tables.files.encodings import decode
from hierweibull.tables.files.exports import as_plain_table
from hierweibull.tables.files.grid import (
    MOST_COLUMNS,
    TOP_ROWS,
    Grid,
    HeaderFinder,
    Location,
    Row,
    require_few_columns,
    require_few_rows,
)
from hierweibull.tables.values.numbers import is_number
from hierweibull.tables.values.roles import ROLES, role_of

WIDE_BLANKS, BLANKS, ONE_COLUMN = "  ", " ", ""
LEAST_IN_A_LINE = 5
_MARKS = ("\t", ";", ",", "|")


def _split(text: str, delimiter: str) -> Iterator[tuple[int, Row]]:
    """Each record with the number of the line that it starts on."""
    if delimiter == WIDE_BLANKS:
        for number, line in enumerate(text.split("\n"), 1):
            yield number, [cell.strip('"') for cell in re.split(r"\s{2,}", line.strip())]
        return
    if delimiter == BLANKS:
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter or "\x1f", skipinitialspace=True)
    start = 1
    for row in reader:
        yield start, row
        start = reader.line_num + 1


def _rejoin_header(words: Row) -> Row:
    """Put 'Failure', 'stress', '(MPa)' together again in a file that blanks delimit."""
    cells: Row = []
    while words and len(cells) <= MOST_COLUMNS:
        size = next((n for n in (4, 3, 2) if all(words[:n]) and role_of(" ".join(words[:n]))), 1)
        cell, words = " ".join(words[:size]), words[size:]
        if cells and cell.startswith(("(", "[")):
            cells[-1] += " " + cell
        else:
            cells.append(cell)
    return cells


def _top_rows(top: str, delimiter: str) -> list[Row]:
    try:
        rows = [row for _, row in islice(_split(top, delimiter), TOP_ROWS)]
    except csv.Error:
        return []
    # Where cells with blanks are quoted, the header needs no guessing.
    if delimiter == BLANKS and not any(" " in cell for row in rows for cell in row):
        return [row if any(map(is_number, row)) else _rejoin_header(row) for row in rows]
    return rows


def _fits(rows: list[Row], header: int, delimiter: str) -> bool:
    """Whether the header and the data below it both fall apart at this delimiter."""
    names = rows[header]
    if delimiter == ONE_COLUMN:
        return True
    # 'Strength, MPa' above '52,4' is one column.
    dimension = ROLES[role].dimension if (role := role_of(names[0])) else None
    if len(names) < 2 or (len(names) == 2 and dimension and dimension.factor(names[1])):
        return False
    body = [row for row in rows[header + 1 :] if any(row)]
    if delimiter == WIDE_BLANKS:
        return 2 * sum(len(row) == len(names) for row in body) > len(body)
    return not (body and any(names[1:])) or any(len(row) > 1 for row in body)


def _delimiter_by_content(top: str) -> str:
    """The first at which most lines fall apart, with a number among the pieces."""
    lines = [line.strip('" ') for line in top.split("\n") if line.strip()]
    words = [line for line in lines if not is_number(line)]
    if all(map(is_number, lines[:3])) or (2 * len(words) < len(lines) and "," not in words[0]):
        return ONE_COLUMN
    for delimiter in (*_MARKS, WIDE_BLANKS, BLANKS):
        rows = [row for row in _top_rows(top, delimiter) if any(row)][-20:]
        split = [len(row) for row in rows if len(row) > 1 and any(map(is_number, row))]
        even = delimiter != WIDE_BLANKS or (len(set(split)) == 1 and not _has_joined_numbers(rows))
        if 2 * len(split) >= len(rows) > 0 and even:
            return delimiter
    return next(
        (m for m in _MARKS if 2 * sum(m in line for line in lines) > len(lines)), ONE_COLUMN
    )


def _has_joined_numbers(rows: list[Row]) -> bool:
    return any(re.search(r"\d \d", cell) for row in rows for cell in row)


def _find_delimiter(top: str, find_header: HeaderFinder | None) -> str:
    for delimiter in (*_MARKS, WIDE_BLANKS, BLANKS, ONE_COLUMN) if find_header else ():
        rows = _top_rows(top, delimiter)
        header = find_header and find_header(rows)
        if header is not None and _fits(rows, header, delimiter):
            return delimiter
    return _delimiter_by_content(top)


def _single_line(text: str) -> str | None:
    """With tabs, if only the last line has several cells. Beside blanks, commas are decimal."""
    above, _, last = text.rstrip().rpartition("\n")
    if above.count("\n") > TOP_ROWS or not (parts := re.fullmatch(r"(\D*[\s:;,]|)(.*)", last)):
        return None
    gap = r"\s*[;|]\s*|,?\s+" if re.search(r"[\s;|]", parts[2]) else ","
    is_paired = re.fullmatch(r"(\d\d+,\d,)+\d\d+,\d", parts[2])  # 70,2,60,7 are two numbers
    cells = re.findall(r"\d+,\d", parts[2]) if is_paired else re.split(gap, parts[2])
    widest = max(len(re.split(r"[;,|\t]|\s\s|\d\s(?=\d)", line)) for line in above.split("\n"))
    is_header = len(above.rpartition("\n")[2].split()) >= len(cells)
    if sum(map(is_number, cells)) < LEAST_IN_A_LINE or widest > 2 or is_header:
        return None
    return above + "\n" * bool(above) + "\t".join([parts[1].strip(" \t:;,"), *cells])


def grid_of_text(
    content: bytes, name: str, find_header: HeaderFinder | None, location: Location
) -> Grid:
    text, doubts = decode(content, name, location.encoding)
    require_few_rows(text.count("\n") - 1, name)
    text = as_plain_table(text) if location.is_export else text
    if declared := re.match(r'"?sep=(.)"?[;,\t]*\n', text, re.IGNORECASE):
        text = text[declared.end() - 1 :]
    skipped, whole = (location.first or 1) - 1, text
    if skipped or location.last:
        text = "\n".join(text.split("\n")[skipped : location.last])
    text = (line := _single_line(text)) or text
    top = text.split("\n", TOP_ROWS)[:TOP_ROWS]
    require_few_columns(max(line.count(mark) for line in top for mark in _MARKS) + 1, name)
    has_tabs = (location.is_export or line) and re.search(r"[\d.]\t", "".join(top))
    known = declared[1] if declared else "\t" if has_tabs else None
    delimiter = known or _find_delimiter("\n".join(top), find_header)
    grid = Grid(name, [], [], delimiter=delimiter, doubts=doubts, size=len(content))
    grid.outside = lambda: {
        line: row.split(delimiter.strip(" ") or None)
        for line, row in enumerate(whole.split("\n"), 1)
        if not location.takes(line)
    }
    try:
        for number, row in _split(text, delimiter):
            grid.lines.append(number + skipped)
            grid.rows.append(row)
    except csv.Error as error:
        raise refusal(
            "cannot_split", file=name, line=max(grid.lines, default=0), error=error
        ) from None
    if delimiter == BLANKS:
        joined = _top_rows(text[:1_000_000], BLANKS)
        if find_header and (header := find_header(joined)) is not None:
            grid.rows[header] = joined[header]
    if '"' in text:
        _refuse_swallowed_rows(grid)
    return grid


def _refuse_swallowed_rows(grid: Grid) -> None:
    """A stray quotation mark turns the rows after it into one cell, which would lose them."""
    for line, row in zip(grid.lines, grid.rows, strict=True):
        for cell in row:
            if "\n" in cell and any(
                part.count(grid.delimiter or "") >= len(row) - 1 > 0 and re.search(r"\d", part)
                for part in cell.split("\n")[1:]
            ):
                raise refusal("open_quotation", file=grid.name, line=line)
