"""Each cell of a file and what it was taken for, also if the file is refused."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from hierweibull.errors import InputError
from hierweibull.plumbing.files import PathLike
from hierweibull.tables.doubts import Doubt, QuestionError, WordedDoubt
from hierweibull.tables.files.grid import Grid, Location
from hierweibull.tables.files.source import OpenFile, Source
from hierweibull.tables.layout.headers import filled
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.options import Columns, Headers, Options, Rows, options_among
from hierweibull.tables.pipeline import Pipeline
from hierweibull.tables.reader import Sources, sources_of
from hierweibull.tables.reading import AUTO, UNUSED, Entry
from hierweibull.tables.table import Table


@dataclass(frozen=True)
class SheetView:
    """A text file, a DataFrame or one `sheet` of a workbook.

    `cells` has a list for each of the `rows`. Those have their `line` and what they were
    `taken_for`: "data", "header", "units", "title", "caption", "empty", "not read", or "left out"
    and why. `columns` have their `number`, `header`, `role` and `unit`, and the `name` by which an
    option knows them. The role of one that has none is "unused" or "ignore".
    """

    name: str
    sheet: str | None
    cells: list[list[Any]]
    rows: pd.DataFrame
    columns: pd.DataFrame


@dataclass(frozen=True)
class Inspection:
    """Either the `table` or the `error` is None. A refusal's question is the first of `doubts`.

    `presumed` is for the package's own page, and may change.
    """

    table: Table | None
    error: InputError | None
    doubts: list[WordedDoubt]
    sheets: list[SheetView]
    presumed: Sequence[Doubt] = ()


def view_of(grid: Grid, sheet: Sheet | None = None) -> SheetView:
    cells = grid.every_row()
    known = sheet.set_aside | dict.fromkeys(sheet.lines.tolist(), "data") if sheet else {}
    rows = [(n, known.get(n, "not read" if filled(row) else "empty")) for n, row in cells.items()]
    columns = []
    for column in range(len(sheet.headers) if sheet else max(map(len, cells.values()), default=0)):
        entry = sheet.taken.get(column, Entry(AUTO)) if sheet else Entry(AUTO)
        header, name = (
            (sheet.headers[column], sheet.name_of(column)) if sheet else ("", str(column + 1))
        )
        columns.append(
            (column + 1, header, UNUSED if entry.role == AUTO else entry.role, entry.unit, name)
        )
    return SheetView(
        grid.name,
        grid.sheet,
        list(map(list, cells.values())),
        pd.DataFrame(rows, columns=["line", "taken_for"]),
        pd.DataFrame(columns, columns=["number", "header", "role", "unit", "name"]),
    )


def _views(source: OpenFile, pipeline: Pipeline) -> list[SheetView]:
    """The sheets that were read, and then as many of the others as can be parsed."""
    views = [view_of(sheet.grid, sheet) for own, sheet in pipeline.sheets if own is source]
    whole = Location(encoding=pipeline.options.location.encoding)
    with suppress(InputError):
        if book := source.workbook:
            read = {view.sheet for view in views}
            for name in book.sheets(None):
                views += [] if name in read else [view_of(book.grid(name, whole))]
        elif not views:
            views.append(view_of(source.grid(None, whole)))
    return views


def views_of(table: Table) -> list[SheetView]:
    """One for each of its `sources`; none if they are no longer at hand, or have changed."""
    if isinstance(table.origin, Sources):
        with suppress(InputError):
            again = (pipeline := table.origin.pipeline()).untried()
            if again.specimens["strength_mpa"].equals(table.specimens["strength_mpa"]):
                return [view_of(sheet.grid, sheet) for _, sheet in pipeline.sheets]
    return []


def inspect(
    source: Source | Sequence[Source],
    *,
    columns: Columns = None,
    constants: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: Headers = None,
    wide: bool = False,
    decimal: str | None = None,
    effects: Headers = None,
    groups: Headers = None,
    failure: Headers = None,
    rows: Rows = None,
    encoding: str | None = None,
    ignore: Headers = None,
    reading: PathLike | None = None,
    censored: Headers = None,
    leave_out: Headers = None,
    changing: Headers = None,
    date_order: str | None = None,
) -> Inspection:
    """Show how a table is read, cell by cell. It neither warns nor refuses.

    Parameters
    ----------
    source
        A path, a DataFrame, a bundled name, or a list of these.
    columns, constants, units, sheet, wide, decimal, failure, rows, encoding, ignore, reading
        As in `read`.
    effects, groups, censored, leave_out, changing, date_order
        As in `read`.

    Returns
    -------
    Inspection
        The `table` or the `error`, the `doubts` and the `sheets`. Each of a doubt's `answers` has
        `words`, and `options` to give beside these.

    Examples
    --------
    >>> hw.inspect("carbon-epoxy").sheets[0].columns["role"].tolist()
    ['strength']
    """
    pipeline, table, error, doubts = Pipeline([], Options()), None, None, []
    try:
        pipeline.sources = list(map(OpenFile, sources := sources_of(source)))
        pipeline.options = options_among(locals())
        table = replace(pipeline.table(), origin=Sources(sources, pipeline.options))
        doubts = table.open_doubts
    except InputError as refusal:
        error, doubts = refusal, [refusal.doubt] if isinstance(refusal, QuestionError) else []
        # No answer to these can be tried until the file is read.
        doubts += [doubt.but(answers=()) for _, sheet in pipeline.sheets for doubt in sheet.doubts]
    views = [view for opened in pipeline.sources for view in _views(opened, pipeline)]
    presumed = [] if table is None else pipeline.presumed(table)
    return Inspection(table, error, list(map(WordedDoubt, doubts)), views, presumed)
