"""What a sheet's author sees beside its values: hidden rows, broken formulas, number formats."""

import io
import re
import sys
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any
from xml.etree import ElementTree

from hierweibull.tables.files.grid import ERROR, MOST_COLUMNS, MOST_ROWS, UNCALCULATED

_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"')
_FORMULA = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)><f(?:[^>]*/>|[^<]*</f>)(?:<v>([^<]*))?')
_HIDDEN = re.compile(rb'<(row|col) [^>]*hidden="(?:1|true)"[^>]*>')
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_DIGITS = re.compile(r"[#,]*(0+)(?:\.(0*)#*)?|#+(?:\.(0*)#*)?|General")


@dataclass
class Formatting:
    """Rows and columns count from 0. `shown` gives a column's numbers as text, by row."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    broken: dict[tuple[int, int], str] = field(default_factory=dict)
    shown: Callable[[int], dict[int, str]] = lambda _: {}


def formatted(value: float, code: str) -> str:
    """The number under a plain format, such as 0.00 or 0.0" ksi"; empty under any other."""
    section = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', code)[0]
    masked = _LITERAL.sub(lambda found: "\0" * len(found[0]), section)
    digits = _DIGITS.search(masked)
    if digits is None or (masked[: digits.start()] + masked[digits.end() :]).strip("\0 "):
        return ""
    before, after = (
        _LITERAL.sub(lambda found: found[1] or found[2] or "", part)
        for part in (section[: digits.start()], section[digits.end() :])
    )
    if digits[1] is None:
        return f"{before}{value:.10g}{after}"
    places = len(digits[2] or "")
    return f"{before}{value:0{len(digits[1]) + places + bool(places)}.{places}f}{after}"


def column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _letters(column: int) -> bytes:
    return (_letters(column // 26 - 1) if column >= 26 else b"") + bytes([65 + column % 26])


def sheet_part(archive: zipfile.ZipFile, name: str) -> str:
    """The archive member that holds an .xlsx sheet."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
    sheet = {one.get("name"): one for one in sheets}[name]
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    return str(PurePosixPath("/xl") / targets[link]).lstrip("/")


def _format_codes(archive: zipfile.ZipFile) -> list[str]:
    """By style."""
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {"0": "General", "1": "0", "2": "0.00"}
    codes |= {
        f.get("numFmtId", ""): f.get("formatCode", "") for f in styles.findall(".//{*}numFmt")
    }
    return [codes.get(xf.get("numFmtId", "0"), "") for xf in styles.findall("{*}cellXfs/{*}xf")]


def _broken(xml: bytes, recalculates: bool) -> Iterator[tuple[re.Match[bytes], str]]:
    """The parser gives these as empty or zero, which would pass for a value."""
    formulas = list(_FORMULA.finditer(xml)) if b"<f" in xml else []
    # A program that cannot calculate stores zeros, and asks for recalculation on opening.
    placeholders = recalculates and all(cell[4] in (None, b"", b"0") for cell in formulas)
    for cell in formulas:
        if placeholders or not (cell[4] or b't="str"' in cell[3]):
            yield cell, UNCALCULATED
    if b't="e"' in xml:
        yield from ((cell, ERROR) for cell in _ERROR_CELL.finditer(xml))


def of_xlsx(archive: zipfile.ZipFile, name: str) -> Formatting:
    xml, codes = archive.read(sheet_part(archive, name)), _format_codes(archive)

    def shown(column: int) -> dict[int, str]:
        number = rb'<c r="%s(\d+)" s="(\d+)"(?: t="n")?>(?:<f[^<]*(?:</f>)?)?<v>([-+\d.eE]+)<'
        return {
            int(row) - 1: formatted(float(value), codes[int(style)])
            for row, style, value in re.findall(number % _letters(column), xml)
            if int(style) < len(codes)
        }

    found = Formatting(shown=shown)
    recalculates = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    for cell, text in _broken(xml, bool(recalculates)):
        found.broken[int(cell[2]) - 1, column_index(cell[1])] = text
    for tag in _HIDDEN.finditer(xml) if b"hidden=" in xml else ():
        at = {key: int(value) for key, value in re.findall(rb' (r|min|max)="(\d+)"', tag[0])}
        if tag[1] == b"col":
            found.hidden_columns.update(range(at[b"min"] - 1, min(at[b"max"], MOST_COLUMNS)))
        elif b"r" in at:
            found.hidden_rows.add(at[b"r"] - 1)
    return found


def of_xls(content: bytes, name: str) -> Formatting:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        on_demand=True,
        logfile=io.StringIO(),
        ignore_workbook_corruption=True,
    )
    sheet = book.sheet_by_name(name)

    def shown(column: int) -> dict[int, str]:
        cells = enumerate(sheet.col(column) if column < sheet.ncols else [])
        keys = (
            (row, c.value, book.xf_list[c.xf_index].format_key)
            for row, c in cells
            if c.ctype == xlrd.XL_CELL_NUMBER
        )
        return {
            row: formatted(value, book.format_map[key].format_str)
            for row, value, key in keys
            if key in book.format_map
        }

    return Formatting(
        {row for row, about in sheet.rowinfo_map.items() if about.hidden},
        {column for column, about in sheet.colinfo_map.items() if about.hidden},
        {
            (row, column): ERROR
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        },
        shown,
    )


def repeated(
    elements: Any, key: str, most: int = sys.maxsize
) -> Iterator[tuple[range, Any, dict[str, str]]]:
    """Each element of an .ods table with the places that it stands for, and its attributes."""
    start = 0
    for element in elements:
        about = {name.rpartition("}")[2]: value for name, value in element.items()}
        end = start + int(about.get(f"number-{key}-repeated", 1))
        yield range(start, min(end, most)), element, about
        start = end


def ods_tables(archive: zipfile.ZipFile) -> list[ElementTree.Element]:
    return ElementTree.fromstring(archive.read("content.xml")).findall(".//{*}table")


def of_ods(tables: list[ElementTree.Element], name: str) -> Formatting:
    table = next(table for table in tables if name in table.attrib.values())
    texts: dict[int, list[tuple[range, str]]] = {}
    found = Formatting(
        shown=lambda c: {row: text for rows, text in texts.get(c, []) for row in rows}
    )
    for columns, _, about in repeated(table.findall(".//{*}table-column"), "columns", MOST_COLUMNS):
        found.hidden_columns.update(
            columns if about.get("visibility", "visible") != "visible" else ()
        )
    for rows, row, about in repeated(table.findall(".//{*}table-row"), "rows", MOST_ROWS):
        found.hidden_rows.update(rows if about.get("visibility", "visible") != "visible" else ())
        for columns, cell, own in repeated(row, "columns", MOST_COLUMNS):
            kind = own.get("value-type")
            for column in columns if kind == "float" else ():
                texts.setdefault(column, []).append((rows, "".join(cell.itertext())))
            if kind == "error" or ("formula" in own and kind is None and not len(cell)):
                text = ERROR if kind else UNCALCULATED
                found.broken |= {(rows.start, column): text for column in columns}
    return found
