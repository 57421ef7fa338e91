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
from hierweibull.tables.values.roles import RESULTS, column_named, find_column, is_summary, role_of


def as_column(grid: Grid) -> Grid | None:
    """The numbers of a single line, perhaps with a title before or above them."""
    *above, last = [cells for row in grid.rows[:TOP_ROWS] if (cells := filled(row))] or [[]]
    values = last[1:] if last and is_word(last[0]) else last
    is_alone = len(grid.rows) < TOP_ROWS and all(len(r) == 1 and is_word(r[0]) for r in above)
    if not is_alone or sum(map(is_number, values)) < max(LEAST_IN_A_LINE, 0.8 * len(values)):
        return None
    title = last[:1] if values is not last else above[-1] if above else ["strength"]
    rows, notes = [title, *([cell] for cell in values)], [*grid.notes, Message("one_line")]
    lines = list(range(len(rows)))
    return Grid(grid.name, rows, lines, "value", grid.delimiter, notes, sheet=grid.sheet)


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
    results = sought or [name for name in names if role_of(name) in RESULTS]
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
        name=f"{grid.name}, block '{name}'",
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
    starts = _starts(list(map(as_text, row)), below, options)
    is_shifted = grid.delimiter in (BLANKS, WIDE_BLANKS) and any(
        0 < len(filled(own)) != len(row) for own in grid.rows[header:]
    )
    ends = list(zip_longest(starts, starts[1:]))
    names = [" ".join(map(as_text, filled(above[a:b]))).replace("/", " ") for a, b in ends]
    if not starts or is_shifted or len(set(map(role_of, filter(None, names)))) > 1:
        return [grid]
    if len({*names} - {""}) < len(names):
        names = [f"block {number}" for number in range(1, len(names) + 1)]
    return [_block(grid, header, starts[0], *own, n) for own, n in zip(ends, names, strict=True)]
