"""One reading of the sources, with the answers to its doubts."""

import gc
from collections.abc import Iterator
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
from hierweibull.tables.doubts import Doubt, QuestionError, answer
from hierweibull.tables.files.choice_of_sheet import EVERY_SHEET
from hierweibull.tables.files.source import OpenFile
from hierweibull.tables.layout.locating import is_one_test, open_tables, sheets_to_read
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.confirmed import share_columns
from hierweibull.tables.offers import Offers, Trial
from hierweibull.tables.options import Options
from hierweibull.tables.table import Table
from hierweibull.tables.values.roles import OF_OUTCOMES

# Each trial reads everything again, so a large table gets few.
_MOST_TRIALS, _CELLS_FOR_TRIALS = 60, 4_000_000
# A person must answer these, if only by saying that all is well.
_AS_IT_IS = {"changed": answer("if_still_holding", {}), "at_capacity": answer("if_all_broke", {})}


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
            for sheet in open_tables(source, own):
                self.sheets.append((source, sheet))
                sheet.doubts, doubts = sheet.doubts + doubts, []
                if label := " / ".join(filter(None, [name * are_series, sheet.grid.block])):
                    labels = np.full(len(sheet.lines), label, dtype=object)
                    sheet.captions = (
                        labels if sheet.captions is None else labels + " / " + sheet.captions
                    )
                self.files.append(read_sheet(sheet, own))
                if source.path and source.path.parent == DATA:
                    sheet.doubts.clear()
                yield sheet.grid.name if label else source.name

    def _is_settled(self, warning: Message) -> bool:
        saved = self.options.reading
        if saved is None or not isinstance(warning, Doubt) or warning.essential:
            return False
        # The titles are compared with the saved ones instead.
        is_compared = warning.kind == "titles" and bool(saved.surroundings)
        return warning.key in saved.settled or warning.kind == "other_sheets" or is_compared

    def untried(self) -> Table:
        with _collector_paused():
            names = [name for source in self.sources for name in self._read_source(source)]
        _require_options_used(self.files, self.options)
        share_columns([file.sheet for file in self.files])
        names = [n if names.count(n) == 1 else f"{n} #{i}" for i, n in enumerate(names, 1)]
        table = combine(self.files, names, self.options)
        warnings = [warning for warning in table.warned if not self._is_settled(warning)]
        if twice := repeats.repeated_series(table):
            warnings.append(Message("counted_twice", repeats=repeats.as_message(twice)))
        settled = (w.statement for w in table.warned if isinstance(w, Doubt) and w not in warnings)
        return replace(table, warned=tuple(warnings), noted=(*table.noted, *settled))

    def _offers(self, before: Table | None = None) -> Offers:
        cells = sum(source.cells for source in self.sources)
        allowed = iter(range(min(_MOST_TRIALS, _CELLS_FOR_TRIALS // max(cells, 1))))

        def attempt(options: Options) -> Trial | None:
            if next(allowed, None) is None:
                return None
            try:
                table = Pipeline(self.sources, options).untried()
            except InputError as error:
                return (
                    Trial([error.doubt], set(), False) if isinstance(error, QuestionError) else None
                )
            is_the_same = before is not None and table.series.equals(before.series)
            return Trial(table.open_doubts, {use.role for use in table.columns}, True, is_the_same)

        return Offers([sheet for _, sheet in self.sheets], self.options, attempt)

    def presumed(self, table: Table) -> list[Doubt]:
        sheets = [sheet for _, sheet in self.sheets]
        own = {doubt.key: doubt for sheet in sheets for doubt in sheet.presumed}
        asked = (doubt for doubt in table.open_doubts if doubt.kind in _AS_IT_IS)
        return [
            *map(self._offers().tried, own.values()),
            *(d.but(answers=(*d.answers, _AS_IT_IS[d.kind]), essential=True) for d in asked),
            *about_sharing(table, sheets, self.options.location.last),
        ]

    def table(self) -> Table:
        try:
            table = self.untried()
        except InputError as error:
            if curves := [own.name for own in self.sources if is_one_test(own, self.options)]:
                raise refusal("test_curve", Remedy("rows"), file=curves[0]) from None
            if isinstance(error, QuestionError):
                raise QuestionError(self._offers().tried(error.doubt, True), tried=True) from None
            raise
        doubts = sorted(
            (own for own in table.warned if isinstance(own, Doubt)), key=lambda own: own.rank
        )
        others = [warning for warning in table.warned if not isinstance(warning, Doubt)]
        return replace(
            table, warned=(*others, *map(self._offers(table).tried, dict.fromkeys(doubts)))
        )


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
    for given in options.leave_out:
        if (count := sum(given in file.sheet.met for file in files)) != 1:
            example = Remedy(
                "leave_out", "/".join([[*filter(None, files[0].sheet.address)][-1], given])
            )
            raise refusal(
                "no_such_row", example, concerns="leave_out", given=given, is_in_several=count
            )
    for label in options.censored:
        if not any(label in file.sheet.met for file in files):
            raise refusal(
                "nothing_censored", Remedy("columns", "censored"), concerns="censored", label=label
            )
    if options.location.encoding and all(file.sheet.grid.delimiter is None for file in files):
        raise refusal("encoding_of_workbook", concerns="encoding")
    if options.failure and not any(found & set(OF_OUTCOMES) for found in roles):
        raise refusal(
            "failure_without_column", Remedy("columns", "failed"), failure=options.failure
        )
    if options.sheets and not any(file.sheet.grid.sheet for file in files):
        raise refusal("sheet_of_text", concerns="sheet")
