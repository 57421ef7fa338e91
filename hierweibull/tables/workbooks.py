"""Workbooks: which sheet, and its cells as their author sees them."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import Note, option
from hierweibull.tables.grid import TOP_ROWS, Grid, NoTableError, Row, is_blank, require_few_bytes
from hierweibull.tables.text_files import HeaderFinder

# The parser lays a sheet out as a full rectangle, however few cells are filled.
_MOST_CELLS = 50_000_000
_EXTENT = re.compile(rb'<(?:\w+:)?dimension ref="(?:[A-Z]+\d+:)?([A-Z]+)(\d+)"')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"')
_UNCALCULATED = re.compile(rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[ >][^<]*</f>(?!<v>[^<])')


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The archive member that holds each sheet."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        parts[sheet.get("name", "")] = str(PurePosixPath("/xl") / targets[link]).lstrip("/")
    return parts


def _broken_cells(xml: bytes) -> Iterator[tuple[int, int, str]]:
    """The parser gives these as empty, which would leave their rows out instead of naming them."""
    kinds = (
        (b't="e"', _ERROR_CELL, "#ERROR"),
        (b"</f>", _UNCALCULATED, "#FORMULA never calculated: open and save the workbook"),
    )
    for trace, pattern, text in kinds:
        if trace in xml:
            for found in pattern.finditer(xml):
                yield int(found[2]) - 1, _column_index(found[1]), text


def _put(rows: list[Row], row: int, column: int, value: Any) -> None:
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row].extend([""] * (column + 1 - len(rows[row])))
    rows[row][column] = value


def _read_sheet(book: CalamineWorkbook, xml: bytes, sheet: str, name: str) -> Grid:
    name = f"{name}, sheet '{sheet}'"
    extent = _EXTENT.search(xml[:5000])
    if extent and (_column_index(extent[1]) + 1) * int(extent[2]) > _MOST_CELLS:
        raise InputError(
            f"{name} reaches to cell {extent[1].decode()}{int(extent[2])}, over {_MOST_CELLS:,} "
            "cells. Copy the table to a new workbook."
        )
    parsed = book.get_sheet_by_name(sheet)
    rows: list[Row] = parsed.to_python(skip_empty_area=False)
    for row, column, text in _broken_cells(xml):
        _put(rows, row, column, text)
    grid = Grid(name, rows, list(range(1, len(rows) + 1)), "row")
    for (top, left), (bottom, _) in parsed.merged_cell_ranges or []:
        if top < len(rows) and left < len(rows[top]):
            for row in range(top + 1, min(bottom + 1, len(rows))):
                _put(rows, row, left, rows[top][left])
                grid.merged.add((row + 1, left))
    return grid


def _choose(grids: dict[str, Grid], name: str, find_header: HeaderFinder) -> Grid:
    filled = {
        sheet: grid
        for sheet, grid in grids.items()
        if any(not is_blank(cell) for row in grid.rows for cell in row)
    }
    tables = {s: g for s, g in filled.items() if find_header(g.rows[:TOP_ROWS]) is not None}
    candidates = tables or filled
    if not candidates:
        raise InputError(f"{name} is empty. Name a workbook that holds the test results.")
    if len(candidates) > 1:
        raise (InputError if tables else NoTableError)(
            f"Several sheets of {name} could hold the table: {listing(candidates)}. "
            f"Choose one with {option('--sheet', 'NAME')}."
        )
    ((sheet, grid),) = candidates.items()
    if others := [other for other in filled if other != sheet]:
        grid.notes.append(
            Note("other_sheets", f"Sheets not read, as they have no such table: {listing(others)}.")
        )
    return grid


def grid_of_workbook(
    content: bytes, name: str, sheet: str | None, find_header: HeaderFinder
) -> Grid:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        require_few_bytes(
            sum(member.file_size for member in archive.infolist()), f"{name}, unpacked,"
        )
        parts = _sheet_parts(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet is None:
            names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        else:
            names = [s for s in parts if s.strip().casefold() == sheet.strip().casefold()]
            if not names:
                raise InputError(f"{name} has no sheet '{sheet}'. Its sheets: {listing(parts)}.")
        grids = {s: _read_sheet(book, archive.read(parts[s]), s, name) for s in names}
    except (zipfile.BadZipFile, KeyError, CalamineError, ElementTree.ParseError) as error:
        raise InputError(
            f"{name} is damaged, or is not an .xlsx workbook ({error}). "
            "Save it again as .xlsx or as CSV."
        ) from None
    return _choose(grids, name, find_header)
