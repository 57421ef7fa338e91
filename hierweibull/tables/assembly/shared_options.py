"""Signs that options which suit one of several files are wrong for another."""

from collections.abc import Iterator, Sequence

from hierweibull.tables.doubts import Doubt, answer
from hierweibull.tables.layout.headers import filled
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.table import Table

# Toughened glass is up to three times as strong as annealed. A ksi is 6.9 MPa.
_MOST_RATIO = 3.5


def _far_apart(table: Table) -> Iterator[Doubt]:
    if table.places is None or not len(table):
        return
    means = table.specimens["strength_mpa"].groupby(table.places.source).mean()
    if (high_mpa := means.max()) > _MOST_RATIO * (low_mpa := means.min()):
        high, low = (table.sources[int(own)] for own in (means.idxmax(), means.idxmin()))
        yield Doubt(
            "files_far_apart",
            answer("if_so_different", {}),
            subject=f"{high_mpa:.0f} and {low_mpa:.0f} MPa",
            essential=True,
            high=high,
            low=low,
            high_mpa=high_mpa,
            low_mpa=low_mpa,
        )


def _cut_short(sheets: Sequence[Sheet], last: int) -> Iterator[Doubt]:
    for grid in (sheet.grid for sheet in sheets):
        if lines := [line for line, row in grid.outside().items() if line > last and filled(row)]:
            yield Doubt(
                "rows_cut_in_all",
                answer("if_left_out", {}),
                subject=f"{grid.name} after {last}",
                essential=True,
                file=grid.name,
                count=len(lines),
            )


def about_sharing(table: Table, sheets: Sequence[Sheet], last_row: int | None) -> list[Doubt]:
    if len(sheets) < 2:
        return []
    return [*_far_apart(table), *(_cut_short(sheets, last_row) if last_row else ())]
