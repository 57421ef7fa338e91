"""One reading of the sources, and the trial of each option that its doubts would offer."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from hierweibull.errors import InputError, refusal
from hierweibull.messages import Message, Remedy
from hierweibull.plumbing.resources import DATA
from hierweibull.tables.assembly import repeats
from hierweibull.tables.assembly.columns import FileSpecimens
from hierweibull.tables.assembly.combining import combine
from hierweibull.tables.assembly.shared_options import about_sharing
from hierweibull.tables.assembly.specimens import read_sheet
from hierweibull.tables.doubts import Answer, Doubt, QuestionError
from hierweibull.tables.files.choice_of_sheet import EVERY_SHEET
from hierweibull.tables.files.source import OpenFile
from hierweibull.tables.layout.locating import open_table, sheets_to_read
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.confirmed import share_columns
from hierweibull.tables.options import Options
from hierweibull.tables.table import Table
from hierweibull.tables.values.roles import CENSORING

# Each trial reads everything again, so a large table gets few.
_MOST_TRIALS, _CELLS_FOR_TRIALS = 30, 4_000_000


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows form no cycles, yet scanning them for some doubles the time to read a long table."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@dataclass
class Pipeline:
    """`sheets` are those that were opened, also if the table is then refused."""

    sources: list[OpenFile]
    options: Options
    sheets: list[tuple[OpenFile, Sheet]] = field(default_factory=list)
    files: list[FileSpecimens] = field(default_factory=list)

    def _read_source(self, source: OpenFile) -> Iterator[str]:
        """Yields a name for each of its tables."""
        options, saved = self.options, self.options.reading
        names, doubts = sheets_to_read(source, options)
        wanted = options.sheets or (saved.sheets if saved else ())
        are_series = bool(names) and (len(wanted) > 1 or EVERY_SHEET in wanted)
        for name in names or [""]:
            own = replace(options, location=replace(options.location, sheet=name or None))
            self.sheets.append((source, sheet := open_table(source, own)))
            sheet.doubts += doubts if name in names[:1] else []
            if are_series:
                labels = np.full(len(sheet.lines), name, dtype=object)
                sheet.captions = (
                    labels if sheet.captions is None else labels + " / " + sheet.captions
                )
            self.files.append(read_sheet(sheet, own))
            if source.path and source.path.parent == DATA:
                sheet.doubts.clear()
            yield sheet.grid.name if are_series else source.name

    def _is_settled(self, warning: Message) -> bool:
        saved = self.options.reading
        if saved is None or not isinstance(warning, Doubt) or warning.essential:
            return False
        return warning.key in saved.settled or warning.kind == "other_sheets"

    def untried(self) -> Table:
        with _collector_paused():
            names = [name for source in self.sources for name in self._read_source(source)]
        _require_options_used(self.files, self.options)
        share_columns([file.sheet for file in self.files])
        names = [n if names.count(n) == 1 else f"{n} #{i}" for i, n in enumerate(names, 1)]
        table = combine(self.files, names)
        warnings = [warning for warning in table.warned if not self._is_settled(warning)]
        if twice := repeats.repeated_series(table):
            warnings.append(Message("counted_twice", repeats=repeats.as_message(twice)))
        settled = (w.statement for w in table.warned if isinstance(w, Doubt) and w not in warnings)
        return replace(table, warned=tuple(warnings), noted=(*table.noted, *settled))

    def _tried(self, doubts: Sequence[Doubt]) -> dict[Doubt, Doubt]:
        """Each with only those answers that read the sources and settle it."""
        cells = sum(source.cells for source in self.sources)
        most = min(_MOST_TRIALS, _CELLS_FOR_TRIALS // max(cells, 1))
        remaining: dict[str, set[str] | None] = {}

        def works(doubt: Doubt, answer: Answer) -> bool:
            if doubt.kind in ("unused_column", "new_column") and "ignore" in answer.options:
                return True  # it is unused already
            if (key := repr(answer.options)) not in remaining and len(remaining) < most:
                try:
                    table = Pipeline(self.sources, self.options.answering(answer.options)).untried()
                    remaining[key] = {own.key for own in table.open_doubts}
                except InputError:
                    remaining[key] = None
            return (left := remaining.get(key)) is not None and doubt.key not in left

        def offered(doubt: Doubt) -> tuple[Answer, ...]:
            return tuple(one for one in map(self._whole, doubt.answers) if works(doubt, one))

        by_rank = sorted(doubts, key=lambda doubt: doubt.rank)
        return {doubt: doubt.but(answers=offered(doubt)) for doubt in by_rank}

    def _whole(self, answer: Answer) -> Answer:
        """Its rows take the place of those that were given, so they keep the other end."""
        if "rows" not in answer.options:
            return answer
        location = self.options.answering(answer.options).location
        rows = f"{location.first or ''}:{location.last or ''}"
        return answer._replace(options=answer.options | {"rows": rows})

    def presumed(self, table: Table) -> list[Doubt]:
        sheets = [sheet for _, sheet in self.sheets]
        own = {doubt.key: doubt for sheet in sheets for doubt in sheet.presumed}
        shared = about_sharing(table, sheets, self.options.location.last)
        return [*self._tried(list(own.values())).values(), *shared]

    def table(self) -> Table:
        try:
            table = self.untried()
        except QuestionError as error:
            raise QuestionError(self._tried([error.doubt])[error.doubt], tried=True) from None
        tried = self._tried([warning for warning in table.warned if isinstance(warning, Doubt)])
        others = [warning for warning in table.warned if not isinstance(warning, Doubt)]
        return replace(table, warned=(*others, *tried.values()))


def _require_options_used(files: list[FileSpecimens], options: Options) -> None:
    """An option that does nothing is a misunderstanding, and must not pass in silence."""
    headers = [header for file in files for header in file.sheet.headers if header]
    for role, header in options.columns.items():
        if header and not any(file.sheet.find(header) for file in files):
            raise refusal(
                "no_column_for_role", header=header, role=role, headers=dict.fromkeys(headers)
            )
    roles = [{use.role for use in file.uses} for file in files]
    for role in options.constants:
        if all(role in found for found in roles):
            raise refusal(
                "column_and_constant",
                Remedy("constants", role),
                Remedy("columns", role, None),
                role=role,
            )
    for role in options.units:
        if role not in options.constants and not any(role in found for found in roles):
            raise refusal("unit_without_column", Remedy("columns", role), role=role)
    for header in options.ignore:
        if not any(file.sheet.find(header) for file in files):
            raise refusal("nothing_to_ignore", header=header)
    if options.location.encoding and all(file.sheet.grid.delimiter is None for file in files):
        raise refusal("encoding_of_workbook", concerns="encoding")
    if options.failure and not any(found & set(CENSORING) for found in roles):
        raise refusal(
            "failure_without_column", Remedy("columns", "failed"), failure=options.failure
        )
    if options.sheets and not any(file.sheet.grid.sheet for file in files):
        raise refusal("sheet_of_text", concerns="sheet")
