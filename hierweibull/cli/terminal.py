"""Text and tables for a terminal of 80 columns."""

import sys
import textwrap
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import Any

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from hierweibull.messages import TERMINAL
from hierweibull.messages.formats import printable
from hierweibull.options import OPTIONS
from hierweibull.views.tables import FormattedTable

WIDTH = 80
_GAP, _SHORT_LABEL = "  ", 20
# Where one of these is the same in every row, it is said once above the table.
_CONDITIONS = {option.column for option in OPTIONS.values()} - {"edge_type", "stress_mpa", "n"}
_CONDITIONS |= {"method", "test_span_mm", "test_rate_mpa_s"}


def _encodable(text: str, stream: Any) -> str:
    encoding = stream.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _text(said: object) -> str:
    return printable(TERMINAL(said))


def tell(said: object, before: str = "") -> None:
    print(_encodable(before + _text(said), sys.stderr), file=sys.stderr)


def say(text: object = "") -> None:
    print(_encodable(_text(text), sys.stdout))


@lru_cache(1)
def _console(stream: Any) -> Console:
    return Console(file=stream, highlight=False)


def _show(*parts: tuple[str, str]) -> None:
    """One line of (text, style). Rich only colours it, and so can cut nothing off."""
    console, texts = _console(sys.stdout), [_encodable(text, sys.stdout) for text, _ in parts]
    if console.color_system is None or not any(style for _, style in parts):
        # Many times quicker, which a long list needs
        print("".join(texts).rstrip())
        return
    line = Text.assemble(*zip(texts, (style for _, style in parts), strict=True))
    line.rstrip()
    console.print(line, soft_wrap=True)


@lru_cache(256)
def _lines(text: str, mark: str) -> tuple[str, ...]:
    indents: dict[str, Any] = {"initial_indent": mark, "subsequent_indent": " " * len(mark)}
    return tuple(textwrap.wrap(text, WIDTH, break_on_hyphens=False, **indents))


def paragraph(text: object, mark: str = "", style: str = "") -> None:
    for line in _lines(_text(text), mark):
        _show((line, style))


def wrapped(text: object, mark: str = "", whole: str = "") -> str:
    """Within the width. The `whole` text follows unbroken, so that it can be copied."""
    indent, lines = " " * len(mark), [*_lines(_text(text), mark)]
    if whole and cell_len(f"{lines[-1]} {whole}") > WIDTH:
        lines.append(indent + " ")
    return "\n".join(lines) + (f" {whole}" if whole else "")


class _Column:
    def __init__(self, shown: FormattedTable, index: int) -> None:
        self.name, self.heading = shown.columns[index], shown.headings[index]
        self.cells = [_encodable(row[index], sys.stdout) for row in shown.rows]
        self.is_number, self.is_key = shown.is_number[index], self.name in shown.key_columns
        self.width = max(map(cell_len, [*self.heading.split(), "-", *self.cells]))
        self.heading_lines = textwrap.wrap(self.heading, self.width, break_on_hyphens=False)

    def shorten(self) -> None:
        """By one place. A label keeps both its ends, which mostly tell it from the others."""
        self.width -= 1
        tail = (self.width - 1) // 2
        for row, cell in enumerate(self.cells):
            if cell_len(cell) > self.width:
                end = set_cell_size(cell[::-1], tail)[::-1]
                self.cells[row] = f"{set_cell_size(cell, self.width - 1 - tail)}~{end}"

    def padded(self, text: str) -> tuple[str, str]:
        blanks = " " * (self.width - cell_len(text))
        style = "bold" if self.is_key else ""
        if self.name == "failed_checks":
            style = "bold red"
        return (blanks + text if self.is_number else text + blanks) + _GAP, style


def _width(columns: list[_Column]) -> int:
    return sum(column.width + len(_GAP) for column in columns) - len(_GAP)


def _blocks(columns: list[_Column]) -> Iterator[list[_Column]]:
    """As many columns as fit. Each further block repeats those that tell the rows apart."""
    keys = columns[:1]
    while len(keys) < len(columns) and _width(columns[: len(keys) + 1]) <= WIDTH / 2:
        if len(set(zip(*(key.cells for key in keys), strict=True))) == len(keys[0].cells):
            break
        keys = columns[: len(keys) + 1]
    block = keys
    for column in columns[len(keys) :]:
        if _width([*block, column]) > WIDTH and block is not keys:
            yield block
            block = keys
        block = [*block, column]
    yield block


def _print_block(block: list[_Column]) -> None:
    for line in range(-max(len(column.heading_lines) for column in block), 0):
        _show(*(c.padded(([""] * -line + c.heading_lines)[line]) for c in block))
    say("-" * _width(block))
    for row in zip(*(column.cells for column in block), strict=True):
        _show(*(column.padded(cell) for column, cell in zip(block, row, strict=True)))


def _without_constant(columns: list[_Column], names: Collection[str]) -> list[_Column]:
    """Those of these that are the same in every row are said once."""
    same = [c for c in columns if c.name in names and len(set(c.cells)) == 1]
    if same:
        paragraph("In all rows: " + ", ".join(f"{c.heading} = {c.cells[0]}" for c in same))
        say()
    return [column for column in columns if column not in same]


def print_in_one_block(shown: FormattedTable, spare: list[str]) -> None:
    """Long labels are shortened, and then the `spare` columns go in their order, until it fits."""
    columns = [_Column(shown, index) for index in range(len(shown.columns))]
    if _width(columns) > WIDTH:
        columns = _without_constant(columns, spare)
    gone = []
    while _width(columns) > WIDTH:
        widest = max((c for c in columns if not c.is_number), key=lambda column: column.width)
        least = [c for name in spare for c in columns if c.name == name]
        if least and widest.width <= _SHORT_LABEL:
            gone.append(least[0].heading)
            columns.remove(least[0])
        elif widest.width > len(widest.heading):
            widest.shorten()
        else:
            break
    _print_block(columns)
    if gone:
        paragraph(f"With no room here: {', '.join(gone)}. --format csv has all conditions.")


def print_failures(shown: FormattedTable) -> None:
    for failure in map(TERMINAL, shown.failures):
        paragraph(f"{failure[:1].upper()}{failure[1:]}.", "!! ", "bold red")


def print_grid(shown: FormattedTable, roomy: bool = False) -> None:
    """If `roomy`, headings take one line where they can."""
    columns = [_Column(shown, index) for index in range(len(shown.columns))]
    if _width(columns) > WIDTH:
        columns = _without_constant(columns, _CONDITIONS)
    widths = [max(column.width, cell_len(column.heading)) for column in columns]
    if roomy and sum(widths) + len(_GAP) * (len(columns) - 1) <= WIDTH:
        for column, width in zip(columns, widths, strict=True):
            column.width, column.heading_lines = width, [column.heading]
    for number, block in enumerate(_blocks(columns)):
        if number:
            say()
        _print_block(block)


def print_notes(shown: FormattedTable) -> None:
    for note in shown.general:
        paragraph(note, "  *  ")
    for number, note in enumerate(shown.numbered, 1):
        paragraph(note, f"{number:>3}  ")


def print_table(shown: FormattedTable) -> None:
    print_failures(shown)
    if shown.failures:
        say()
    print_grid(shown)
    if shown.general or shown.numbered:
        say()
    print_notes(shown)
    if shown.legend:
        say()
        paragraph(" ".join(shown.legend))
