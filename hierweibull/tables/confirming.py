"""Saving how a table was read, after trying that the saved reading gives the same table."""

from collections.abc import Iterator
from dataclasses import replace

from hierweibull.errors import InputError, refusal
from hierweibull.plumbing.files import PathLike, name_of, require_writable
from hierweibull.tables.doubts import Doubt
from hierweibull.tables.files.choice_of_sheet import EVERY_SHEET
from hierweibull.tables.layout.headers import filled, is_word
from hierweibull.tables.layout.locating import sheets_to_read
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.confirmed import column_keys, has_holds
from hierweibull.tables.meaning.surroundings import lines_with, surroundings_of
from hierweibull.tables.options import Options
from hierweibull.tables.pipeline import Pipeline
from hierweibull.tables.reading import (
    AUTO,
    EVERY_COLUMN,
    IGNORE,
    UNUSED,
    Entry,
    Reading,
    Surroundings,
    with_unit,
    write_reading,
)
from hierweibull.tables.table import Table
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.roles import ROLES


def _entry(sheet: Sheet, column: int) -> Entry:
    """What an essential doubt is about stays open, and labels that were saved before stay known."""
    entry, before = sheet.taken.get(column, Entry(AUTO)), sheet.confirmed.get(column)
    doubted = {doubt.subject for doubt in sheet.doubts if doubt.essential}
    is_same = before is not None and before.role == entry.role
    if sheet.title(column) in doubted:
        return before if before and is_same else Entry(AUTO)
    if entry.role in doubted:
        return entry._replace(
            unit=before.unit if before and is_same and column not in sheet.lost_units else None
        )
    if before and is_same:
        met = (*entry.failure, *entry.censored)
        failure, censored = (tuple(v for v in own if v not in met) for own in before[2:])
        return entry._replace(failure=entry.failure + failure, censored=entry.censored + censored)
    return Entry(IGNORE) if entry.role == UNUSED or column in sheet.ignored else entry


def _columns(sheet: Sheet, options: Options) -> dict[str, Entry]:
    entries = {key: _entry(sheet, column) for column, key in column_keys(sheet).items()}
    if options.wide:
        series = [entry for entry in entries.values() if entry.role == "strength"]
        units, stops = (
            {own.unit for own in series},
            sorted({v for own in series for v in own.censored}),
        )
        common = Entry("strength", units.pop() if len(units) == 1 else None, censored=tuple(stops))
        return {EVERY_COLUMN: common} | {k: e for k, e in entries.items() if e.role == IGNORE}
    lost = {doubt.subject for doubt in sheet.doubts if doubt.essential}
    before = options.reading.columns if options.reading else {}
    roles = {entry.role for entry in entries.values()}
    return entries | {
        k: e for k, e in before.items() if k in lost - entries.keys() and e.role not in roles
    }


def _sheets(pipeline: Pipeline) -> list[str]:
    source, options = pipeline.sources[0], pipeline.options
    names = list(
        dict.fromkeys(s.grid.sheet for own, s in pipeline.sheets if own is source and s.grid.sheet)
    )
    wanted = options.sheets or (options.reading.sheets if options.reading else ())
    if EVERY_SHEET in wanted or (
        len(names) > 1
        and set(names) == set(sheets_to_read(source, replace(options, sheets=(EVERY_SHEET,)))[0])
    ):
        return [EVERY_SHEET]
    return names


def _surroundings(sheet: Sheet, draft: Reading) -> Surroundings:
    name, titles, unused, elsewhere = surroundings_of(sheet)
    is_series = draft.sheets not in ([], [sheet.grid.sheet]) and not draft.constants
    constant = {key: cells for key, cells in unused.items() if len(cells) == 1 < len(sheet.lines)}
    typed = [line for pair in draft.constants.items() for line in lines_with(elsewhere, *pair)]
    return Surroundings(None if is_series else name, titles, constant, [*dict.fromkeys(typed)])


def _drafts(pipeline: Pipeline, name: str) -> Iterator[Reading]:
    """It keeps no last line, as the next files may be longer. Failing that, it ends at a word."""
    options, sheet = pipeline.options, pipeline.sheets[0][1]
    before, location = options.reading or Reading(name), options.location
    columns = _columns(sheet, options)
    for _, other in pipeline.sheets:
        if has_holds(other) != has_holds(sheet):
            roles = {entry.role for entry in columns.values()} & ROLES.keys()
            columns |= {
                k: e
                for k, e in _columns(other, options).items()
                if e.role not in roles and k not in columns
            }
    draft = Reading(
        name,
        columns,
        before.constants | options.constants,
        _sheets(pipeline),
        location.first or before.header_row,
        before.ends_before,
        options.wide,
        options.decimal,
        location.encoding or before.encoding,
        left_out=[row for _, own in pipeline.sheets for row in own.omitted],
        changing=[*dict.fromkeys([*before.changing, *options.changing])],
        date_order=options.date_order,
    )
    for _, own in pipeline.sheets:
        if (found := _surroundings(own, draft)) not in draft.surroundings:
            draft.surroundings.append(found)
    yield draft
    after = [filled(row) for line, row in sheet.grid.outside().items() if line > sheet.lines[-1]]
    if (first := next(filter(None, after), None)) and is_word(first[0]):
        yield replace(draft, ends_before=as_text(first[0]))


def save_reading(pipeline: Pipeline, table: Table, path: PathLike) -> list[Doubt]:
    """Returns the doubts that it settles."""
    require_writable(path, [source.path for source in pipeline.sources if source.path])
    if not pipeline.untried().series.equals(table.series):
        raise refusal("file_changed")
    options = pipeline.options
    for draft in _drafts(pipeline, name_of(path)):
        alone = Options(
            wide=draft.wide,
            decimal=draft.decimal,
            date_order=draft.date_order,
            factors=options.factors,
            reading=draft,
        )
        try:
            again = Pipeline(pipeline.sources, alone).untried()
        except InputError:
            continue
        if again.specimens.equals(table.specimens) and again.series.equals(table.series):
            left = [own for own in again.warned if isinstance(own, Doubt) and not own.essential]
            earlier = options.reading.settled if options.reading else []
            settled = list(dict.fromkeys([*earlier, *(doubt.key for doubt in left)]))
            constants = {role: with_unit(role, value) for role, value in draft.constants.items()}
            write_reading(replace(draft, settled=settled, constants=constants), path)
            return [own for own in table.warned if isinstance(own, Doubt) and not own.essential]
    raise refusal("reading_differs", has_last_row=options.location.last)
