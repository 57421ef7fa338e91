"""Which column holds the dates."""

import re
from collections.abc import Iterable

from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.options import Options
from hierweibull.tables.reading import Entry
from hierweibull.tables.values.dates import read_date
from hierweibull.tables.values.labels import as_text, is_no_value

_EXPECTED = re.compile(r"dat[eou]|^data$|fecha|day|month|monat|week|tested|produced|made", re.I)
_SURE = re.compile(r"(?<![a-z])date|datum|fecha", re.IGNORECASE)
# A line drifts with the day on which the glass was made, whenever it was tested.
_LIKELIEST = (r"produ|made|manufact|herstell|fertig|fabric", r"test|prüf|essai")
_OF_PAPERWORK = re.compile(r"calib|kalib|due|report|bericht|print|expir|valid|export", re.I)
_CELLS_JUDGED, _MOST_COLUMNS = 40, 200
# The kind of a factor that is a slope in time.
DATES = "dates"


def are_expected(sheet: Sheet, column: int) -> bool:
    return bool(_EXPECTED.search(sheet.headers[column]))


def holds_dates(sheet: Sheet, column: int) -> bool:
    """By the majority, so that a mistyped date is named and does not hide the others."""
    texts = map(as_text, sheet.distinct(column)[1][:_CELLS_JUDGED])
    is_expected = are_expected(sheet, column)
    found = [any(read_date(own, is_expected)) for own in texts if own and not is_no_value(own)]
    return 2 * sum(found) > len(found)


def says_date(header: str) -> bool:
    return bool(_SURE.search(header))


def _among(sheet: Sheet, columns: Iterable[int]) -> list[int]:
    def rank(column: int) -> list[bool]:
        words = (not re.search(own, sheet.headers[column], re.IGNORECASE) for own in _LIKELIEST)
        return [len(sheet.distinct(column)[1]) == 1, *words]

    own = (column for column in columns if not _OF_PAPERWORK.search(sheet.headers[column]))
    return sorted((column for column in own if holds_dates(sheet, column)), key=rank)


def date_columns(sheet: Sheet, options: Options) -> list[int]:
    """The likeliest first. Dates may also name the series, the batch or a group."""
    if "date" in options.columns:
        return sheet.find(options.columns["date"])[:1] if options.columns["date"] else []
    columns = [c for c in range(min(len(sheet.headers), _MOST_COLUMNS)) if c not in sheet.ignored]
    roles = {column: sheet.taken.get(column, Entry("")).role for column in columns}
    return _among(sheet, (c for c in columns if not roles[c])) or _among(
        sheet, (c for c in columns if roles[c] in ("series", "supplier", "group"))
    )
