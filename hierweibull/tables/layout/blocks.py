"""Series that stand side by side under the same headers, and one that stands in a single line."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise, zip_longest

from hierweibull.messages import Message
from hierweibull.tables.files.grid import TOP_ROWS, Grid, Row
from hierweibull.tables.files.text_files import BLANKS, LEAST_IN_A_LINE, WIDE_BLANKS
from hierweibull.tables.layout.finders import summary_roles
from hierweibull.tables.layout.headers import filled, is_units_row, is_word
from hierweibull.tables.options import Options
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import is_number
from hierweibull.tables.values.roles import (
    MEASURED,
    RESULTS,
    column_named,
    find_column,
    is_summary,
    role_of,
    split_header,
)


def as_columns(grid: Grid) -> Grid | None:
    """A single line of numbers, or a few that each begin with their header, turned upright."""
    if len(grid.rows) >= TOP_ROWS:
        return None
    written = [row for row in grid.rows if filled(row)]
    long = [row for row in written if len(filled(row)) > 1 or not is_word(filled(row)[0])]
    turned = {line for line, row in zip(grid.lines, grid.rows, strict=True) if row in long}
    if not 0 < len(long) < 10:
        return None
    start = min(row.index(filled(row)[0]) for row in long)
    long = [row[start:] for row in long]
    if len(long) == 1 and not is_word(long[0][0]):
        long = [[filled(written[-2])[0] if written[1:] else "strength", *long[0]]]
    results = [row for row in long if len(long) == 1 or role_of(as_text(row[0])) in MEASURED]
    values = filled(results[0][1:]) if results and all(is_word(row[0]) for row in long) else []
    if sum(map(is_number, values)) < max(LEAST_IN_A_LINE, 0.8 * len(values)):
        return None
    rows = list(map(list, zip_longest(*long, fillvalue="")))
    # The lines of text stay what they were: titles above the table, or remarks below it.
    around = [(line, row) for line, row in grid.every_row().items() if line not in turned]
    first = min(turned)
    outside = {n - first if n < first else len(rows) + n: row for n, row in around if filled(row)}
    return Grid(
        grid.name,
        rows,
        list(range(len(rows))),
        "value",
        grid.delimiter,
        [*grid.notes, Message("one_line")],
        doubts=grid.doubts,
        outside=lambda: outside,
        sheet=grid.sheet,
    )


def _starts(names: list[str], below: Row, options: Options) -> list[int]:
    """Of the blocks; none if the repeated headers mean something else, or an option picks one."""
    keys = list(
        zip_longest(names, map(as_text, below) if is_units_row(below) else (), fillvalue="")
    )
    repeated = [key for key, count in Counter(keys).items() if key[0] and count > 1]
    starts = [column for column, key in enumerate(keys) if key in repeated[:1]]
    if not starts or (len(repeated) == 1 and any(names[: starts[0]])) or options.wide:
        return []
    lead, blocks = names[: starts[0]], [names[a:b] for a, b in pairwise([*starts, None])]
    sought = list(filter(None, map(options.sought.get, RESULTS)))
    results = sought or [split_header(name)[0] for name in names if role_of(name) in RESULTS]
    others = filter(None, [*options.columns.values(), *options.ignore, *options.factors])
    are_series = (
        all(len(find_column(block, name)) == 1 for block in blocks for name in results)
        and all(any(column_named(lead + block, name) for block in blocks) for name in others)
        and not any(re.search(r" #\d+$", key) for key in getattr(options.reading, "columns", ()))
    )
    return starts if are_series and not is_summary(summary_roles(names, options)) else []


def _block(grid: Grid, header: int, lead: int, start: int, end: int | None, name: str) -> Grid:
    """With the `lead` columns that all blocks share, in those rows where it has cells."""
    columns = [*range(lead), *range(start, end or max(map(len, grid.rows)))]
    rows = [
        row[:lead] + row[start:end] if index <= header or filled(row[start:end]) else []
        for index, row in enumerate(grid.rows)
    ]
    return replace(
        grid,
        name=f"{grid.name}, {name}",
        rows=rows,
        merged={(line, columns.index(c)) for line, c in grid.merged if c in columns},
        hidden_columns={columns.index(c) for c in grid.hidden_columns if c in columns},
        shown=lambda column: grid.shown(columns[column]),
        block=name,
        notes=[*grid.notes, Message("side_by_side")],
    )


def side_by_side(grid: Grid, header: int, options: Options) -> list[Grid]:
    """The grid itself, unless its header repeats. Blocks go by the captions above them."""
    above, row, below = [[], *grid.rows[: header + 2], []][header : header + 3]
    if not (starts := _starts(list(map(as_text, row)), below, options)):
        return [grid]
    is_shifted = grid.delimiter in (BLANKS, WIDE_BLANKS) and any(
        0 < len(filled(own)) != len(row) for own in grid.rows[header:]
    )
    ends = list(zip_longest(starts, starts[1:]))
    names = [" ".join(map(as_text, filled(above[a:b]))).replace("/", " ") for a, b in ends]
    if is_shifted or len(set(map(role_of, filter(None, names)))) > 1:
        return [grid]
    if len({*names} - {""}) < len(names):
        names = [f"block {number}" for number in range(1, len(names) + 1)]
    return [_block(grid, header, starts[0], *own, n) for own, n in zip(ends, names, strict=True)]
