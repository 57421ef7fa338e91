"""What a workbook's cells will take in memory, found before the parser spends it."""

import re
import zipfile
from collections import Counter
from xml.etree.ElementTree import Element

from hierweibull.tables.files.formatting import column_index, repeated, sheet_part

_ROW = re.compile(rb"<(?:\w+:)?row\b([^>]*)>")
_CELL = re.compile(rb"<(?:\w+:)?c\b")
_FILLED = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)><(?!/)""")
_UNPLACED = re.compile(rb"<(?:\w+:)?c\b(?![^>]*\sr=)")
_SHARED = re.compile(rb"""\st=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)<""")


def _xlsx_extent(xml: bytes) -> tuple[int, int]:
    """From the cells themselves, as the sheet's own word for it may be missing or wrong."""
    rows, letters = 0, set()
    for cell in _FILLED.finditer(xml):
        rows = max(rows, int(cell[2]))
        letters.add(cell[1])
    columns = max((column_index(own.upper()) + 1 for own in letters), default=0)
    if _UNPLACED.search(xml):  # such a cell follows the one before it
        parts = _ROW.split(xml)
        numbers = re.findall(rb"""\sr=["'](\d+)""", b" ".join(parts[1::2]))
        rows = max(rows, len(parts) // 2 - len(numbers) + max(map(int, numbers), default=0))
        columns += max(len(_CELL.findall(row)) for row in parts[::2])
    return rows, columns


def of_xlsx(archive: zipfile.ZipFile, name: str) -> tuple[int, int]:
    """A sheet's cells, and the bytes of its shared texts written out."""
    xml = archive.read(sheet_part(archive, name))
    shared = b"".join(archive.read(n) for n in archive.namelist() if "sharedstrings" in n.lower())
    lengths = dict(enumerate(map(len, re.split(rb"<(?:\w+:)?si\b", shared)[1:])))
    rows, columns = _xlsx_extent(xml)
    uses = Counter(_SHARED.findall(xml))
    return rows * columns, sum(lengths.get(int(text), 0) * n for text, n in uses.items())


def of_ods(table: Element) -> tuple[int, int]:
    """A sheet's cells, and the bytes of its repeated texts written out."""
    height = width = letters = 0
    for rows, row, _ in repeated(table.findall(".//{*}table-row"), "rows"):
        for columns, cell, own in repeated(row, "columns"):
            if len(cell) or own.keys() & {"value-type", "value", "formula"}:
                height, width = rows.stop, max(width, columns.stop)
                size = sum(map(len, cell.itertext())) + len(own.get("string-value", ""))
                letters += size * len(rows) * len(columns)
    return height * width, letters
