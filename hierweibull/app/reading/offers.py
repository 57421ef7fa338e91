"""An earlier reading that fits these files, with all that taking it would do."""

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
from hierweibull.options import OPTIONS, ROLE_LABELS
from hierweibull.plumbing.files import StoredFile
from hierweibull.tables import ROLES, Inspection, Reading, read_reading, split_header


class Offer(NamedTuple):
    """It is from the `files` that were confirmed on that `day`, in the analysis of that `title`."""

    file: StoredFile
    files: str
    day: str
    title: str
    values: list[Message]
    # The mean strength as the files are read now, and by this reading.
    means_mpa: tuple[float | None, float | None]


def typed_values(reading: Reading) -> Iterator[Message]:
    """What it says beyond the headers, and so cannot be checked against a file."""
    for role, value in reading.constants.items():
        yield Message("choice.typed", label=ROLE_LABELS.get(role, role), text=value)
    for header, entry in reading.columns.items():
        dimension = ROLES[entry.role].dimension if entry.role in ROLES else None
        written = dimension and dimension.factor(split_header(header)[1] or "")
        if dimension and entry.unit and dimension.factor(entry.unit) != written:
            yield Message("choice.unit", title=header, unit=entry.unit)
        if entry.failure:
            yield Message("choice.failure", title=header, labels=entry.failure)
    if reading.decimal:
        yield Message("choice.typed", label=OPTIONS["decimal"].label, text=reading.decimal)


def _mean_mpa(inspection: Inspection) -> float | None:
    table = inspection.table
    strengths = () if table is None else table.specimens["strength_mpa"].dropna()
    return float(np.mean(strengths)) if len(strengths) else None


def _offer(reading: ReadingForm, file: StoredFile, tests: Tests, title: str) -> Offer | None:
    try:
        values = list(typed_values(read_reading(file)))
    except InputError:
        return None
    day = tests.confirmed_on or date.fromtimestamp(file.path.stat().st_mtime).isoformat()
    means = _mean_mpa(reading.inspection), _mean_mpa(reading.inspection_by(file))
    return Offer(file, tests.names, day, title, values, means)


def offer_for(folder: Folder, reading: ReadingForm) -> Offer | None:
    """That of the latest analysis whose headers are in these files."""
    if reading.tests.earlier or reading.tests.is_confirmed:
        return None
    rows = sheets.top_rows(reading.inspection)
    offers = (
        _offer(reading, place.file(tests.reading), tests, analysis.title)
        for place, analysis in folder.readable()
        for tests in (*reversed(analysis.in_use), analysis.delivery)
        if tests and tests.reading and tests.headers and tests.files != reading.tests.files
        if all(row in rows for row in tests.headers)
    )
    return next(filter(None, offers), None)
