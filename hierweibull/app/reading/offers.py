"""An earlier reading that fits these files, with all that taking it would do."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from hierweibull.app.analysis import Tests
from hierweibull.app.reading import sheets
from hierweibull.app.reading.form import ReadingForm
from hierweibull.app.storage import Folder
from hierweibull.errors import InputError
from hierweibull.messages import Message
from hierweibull.options import OPTIONS
from hierweibull.plumbing.files import StoredFile
from hierweibull.tables import Inspection, Reading, read_reading, stem

_MOST_DIFFERENT = 1


class Offer(NamedTuple):
    """It is from the `files` that were confirmed on that `day`, in the analysis of that `title`."""

    file: StoredFile
    files: str
    day: str
    title: str
    values: list[Message]
    # The mean strength as the files are read now, and by this reading.
    means_mpa: tuple[float | None, float | None]
    is_exact: bool
    changes: list[Message]


def typed_values(reading: Reading) -> Iterator[Message]:
    yield from reading.typed_values()
    for header, entry in reading.columns.items():
        if labels := list(filter(None, entry.failure)):
            yield Message("choice.failure", title=header, labels=labels)
        if entry.censored and not labels:
            yield Message("choice.censored", title=header, labels=entry.censored)
    if reading.decimal:
        yield Message("choice.typed", label=OPTIONS["decimal"].label, text=reading.decimal)


def _mean_mpa(inspection: Inspection) -> float | None:
    table = inspection.table
    strengths = () if table is None else table.specimens["strength_mpa"].dropna()
    return float(np.mean(strengths)) if len(strengths) else None


def _changes(inspection: Inspection) -> list[Message]:
    """Without the values that may no longer hold, which the offer lists anyway."""
    parts = (part for own in inspection.doubts for part in own.doubt.parts())
    found = (dict(part.values) for part in parts if part.code == "changed")
    return [Message("changed", old=own["old"], new=own["new"], typed=()) for own in found]


def _offer(
    reading: ReadingForm, file: StoredFile, tests: Tests, title: str, gap: int
) -> Offer | None:
    try:
        values = list(typed_values(read_reading(file)))
    except InputError:
        return None
    day = tests.confirmed_on or date.fromtimestamp(file.path.stat().st_mtime).isoformat()
    by_it = reading.inspection_by(file)
    means = _mean_mpa(reading.inspection), _mean_mpa(by_it)
    return Offer(file, tests.names, day, title, values, means, not gap, _changes(by_it))


def _difference(saved: list[str], row: list[str]) -> int:
    """How many columns are new or have another unit. If one is missing, they are not alike."""
    is_near = 0 <= len(row) - len(saved) <= _MOST_DIFFERENT
    if not is_near or Counter(map(stem, saved)) - Counter(map(stem, row)):
        return _MOST_DIFFERENT + 1
    return (Counter(row) - Counter(saved)).total()


def offer_for(folder: Folder, reading: ReadingForm) -> Offer | None:
    """That of the latest analysis whose headers are in these files, or else nearly so."""
    if reading.tests.earlier or reading.tests.is_confirmed:
        return None
    rows = sheets.top_rows(reading.inspection)
    found = [
        (gap, place.file(tests.reading), tests, analysis.title)
        for place, analysis in folder.readable()
        for tests in (*reversed(analysis.in_use), analysis.delivery)
        if rows and tests and tests.reading and tests.headers and tests.files != reading.tests.files
        for gap in [max(min(_difference(saved, row) for row in rows) for saved in tests.headers)]
        if gap <= _MOST_DIFFERENT
    ]
    found.sort(key=lambda own: own[0])
    offers = (_offer(reading, file, tests, title, gap) for gap, file, tests, title in found)
    return next(filter(None, offers), None)
