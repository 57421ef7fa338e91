"""Text files: their encoding and their delimiter."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from hierweibull.errors import InputError
from hierweibull.plumbing.notes import Note
from hierweibull.tables import units
from hierweibull.tables.grid import TOP_ROWS, Grid, Row, require_few_rows
from hierweibull.tables.numbers import is_number
from hierweibull.tables.roles import role_of

HeaderFinder = Callable[[list[Row]], int | None]

WIDE_BLANKS, BLANKS, ONE_COLUMN = "  ", " ", ""
_MARKS = ("\t", ";", ",", "|")
_UTF8_AS_1252 = re.compile("[ÂÃ][\xa0-\xbfŸ–œ„]")
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encodings(content: bytes) -> list[str]:
    for mark, encoding in _BOMS:
        if content.startswith(mark):
            return [encoding]
    start = content[:2000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4:
            return [encoding]
    return ["utf-8", "cp1252"]


def _decode(content: bytes, name: str) -> tuple[str, list[Note]]:
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        text = re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a\0").lstrip("\ufeff")
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise InputError(
                f"{name} is not plain text: line {line} has a NUL byte. Save it as CSV or .xlsx."
            )
        if encoding != "cp1252":
            return text, []
        if mixed := _UTF8_AS_1252.search(text):
            # One label in both encodings would count as two.
            line = text.count("\n", 0, mixed.start()) + 1
            raise InputError(
                f"{name} is not all UTF-8, though line {line} is: it mixes encodings. "
                "Check its accented letters and save it as 'CSV UTF-8'."
            )
        guess = "Not UTF-8, so read as Windows-1252. If labels look wrong, save as UTF-8."
        return text, [Note("encoding", guess)]
    raise InputError(
        f"{name} is not text in UTF-8, UTF-16 or Windows-1252, nor a workbook. "
        "Save it as 'CSV UTF-8' or as .xlsx."
    )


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
    while words:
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
    if len(names) < 2 or (len(names) == 2 and role_of(names[0]) and units.is_unit(names[1])):
        return False
    body = [row for row in rows[header + 1 :] if any(row)]
    if delimiter == WIDE_BLANKS:
        return 2 * sum(len(row) == len(names) for row in body) > len(body)
    return not body or any(len(row) > 1 for row in body)


def _find_delimiter(top: str, find_header: HeaderFinder) -> str:
    for delimiter in (*_MARKS, WIDE_BLANKS, BLANKS, ONE_COLUMN):
        rows = _top_rows(top, delimiter)
        header = find_header(rows)
        if header is not None and _fits(rows, header, delimiter):
            return delimiter
    # No header is known. The split only serves to read a bare column, or to word the refusal.
    lines = [line for line in top.split("\n") if line.strip()]
    if all(is_number(line.strip('"')) for line in lines[:3]):
        return ONE_COLUMN
    marks = (*_MARKS, BLANKS)
    return next((m for m in marks if 2 * sum(m in line for line in lines) > len(lines)), ONE_COLUMN)


def grid_of_text(content: bytes, name: str, find_header: HeaderFinder) -> Grid:
    text, notes = _decode(content, name)
    require_few_rows(text.count("\n") - 1, name)
    if declared := re.match(r'"?sep=(.)"?[;,\t]*\n', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _find_delimiter("\n".join(text.split("\n", TOP_ROWS)[:TOP_ROWS]), find_header)
    grid = Grid(name, [], [], delimiter=delimiter, notes=notes)
    try:
        for line, row in _split(text, delimiter):
            grid.lines.append(line)
            grid.rows.append(row)
    except csv.Error as error:
        raise InputError(
            f"{name} cannot be split into cells after line {max(grid.lines, default=0)} ({error}). "
            "Look there for a quotation mark that is never closed."
        ) from None
    if delimiter == BLANKS:
        top = _top_rows(text[:1_000_000], BLANKS)
        if (header := find_header(top)) is not None:
            grid.rows[header] = top[header]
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
                raise InputError(
                    f"{grid.name}, line {line}: a quotation mark opens a cell that takes in the "
                    "rows below it. Close the quotation mark or remove it."
                )
