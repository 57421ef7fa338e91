"""The tables of an analysis: how they are shown, added, removed and parted."""

import filecmp
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from hierweibull.app.analysis import Analysis, Tests, Upload, digest
from hierweibull.app.fits import opened
from hierweibull.app.fitting.settings import NO_PRIOR, prior_files
from hierweibull.app.forms import FILE
from hierweibull.app.reading.form import ReadingForm
from hierweibull.app.storage import Folder, Place, as_lost
from hierweibull.errors import InputError, refusal
from hierweibull.messages import Message
from hierweibull.plumbing.files import StoredFile
from hierweibull.plumbing.resources import with_variants
from hierweibull.tables import Table


class Listed(NamedTuple):
    """Unless all its files are removed, it has either a `table` or a `fault`."""

    tests: Tests
    table: Table | None = None
    fault: Message | None = None


def listed(place: Place, tests: Tests) -> Listed:
    for file in map(place.file, tests.in_use):
        if not file.path.is_file():
            return Listed(tests, fault=as_lost(file))
    if not tests.in_use:
        return Listed(tests)
    if not tests.is_saved_fit:
        reading = ReadingForm(place, tests)
        return Listed(tests, reading.inspection.table, reading.refusal)
    try:
        return Listed(tests, opened(place.file(tests.files[0])).data)
    except InputError as error:
        return Listed(tests, fault=error.message)


def _is_same(first: StoredFile, second: StoredFile) -> bool:
    with suppress(OSError):
        return filecmp.cmp(first.path, second.path, shallow=False)
    return False


def given_twice(place: Place, analysis: Analysis) -> list[Message]:
    files = [upload for tests in analysis.in_use for upload in tests.in_use]
    return [
        Message("same_file.here", name=later.name, other=earlier.name)
        for number, later in enumerate(files)
        for earlier in files[:number]
        if _is_same(place.file(earlier), place.file(later))
    ]


def given_before(folder: Folder, place: Place, tests: Tests) -> list[Message]:
    """For each of these files, the latest other analysis that has it."""
    others = [
        (analysis.title, other.file(upload))
        for other, analysis in (folder.readable() if not tests.is_confirmed else ())
        for own in (analysis.in_use if other != place else ())
        for upload in own.in_use
    ]
    found = {
        upload.name: title
        for upload in tests.in_use
        for title, other in reversed(others)
        if _is_same(place.file(upload), other)
    }
    return [Message("same_file.elsewhere", name=name, title=own) for name, own in found.items()]


def _holding(analysis: Analysis, file: str) -> Tests:
    for tests in analysis.tables:
        if any(upload.file == file for upload in tests.files):
            return tests
    raise refusal("no_such_choice", text=file)


def remove(analysis: Analysis, file: str) -> None:
    _holding(analysis, file).removed.append(file)


def put_back(analysis: Analysis, file: str) -> None:
    tests = _holding(analysis, file)
    tests.removed = [own for own in tests.removed if own != file]


def read_apart(analysis: Analysis, number: int) -> None:
    """Each file of this table keeps the choices that were made for all, and can then get others."""
    tests = analysis.tables[number]
    removed = [upload for upload in tests.files if upload not in tests.in_use]
    analysis.tables[number : number + 1] = [
        Tests([upload], tests.earlier, list(tests.choices), removed=[upload.file] * is_removed)
        for is_removed, uploads in ((False, tests.in_use), (True, removed))
        for upload in uploads
    ]


def add_saved(place: Place, analysis: Analysis, upload: Upload) -> str:
    """A saved fit or prior. Returns the choice that makes it the prior."""
    if opened(place.file(upload)).data.series.empty:
        analysis.extras.append(upload := upload._replace(purpose="prior"))
        return f"{FILE}{upload.name}"
    if all(tests.files[0].file != upload.file for tests in analysis.tables):
        analysis.tables.insert(0, Tests([upload]))
    return f"{FILE}{upload.file}"


def addable(folder: Folder, place: Place) -> dict[str, tuple[Place, Analysis]]:
    """By a value that is another once the analysis has changed, or another has its folder."""
    return {
        digest([other.key, analysis.revision]): (other, analysis)
        for other, analysis in folder.readable()
        if other != place and analysis.is_confirmed
        if (analysis.in_use if analysis.tables else analysis.fit)
    }


def take_over(place: Place, analysis: Analysis, other: Place, earlier: Analysis) -> None:
    """Its tables, its prior and its model are copied, so that this one stays whole without it."""

    def copied(upload: Upload) -> Upload:
        return place.copy(other.file(upload), upload)

    if not earlier.tables and earlier.fit:
        analysis.settings["prior"] = add_saved(place, analysis, copied(earlier.fit.file))
        return
    held, new = {upload.file for tests in analysis.tables for upload in tests.files}, []
    for tests in earlier.in_use:
        if not (own := [upload for upload in tests.in_use if upload.file not in held]):
            continue
        for upload in filter(None, (*own, tests.earlier, tests.reading)):
            copied(upload)
        new.append(replace(tests, files=own, removed=[]))
    if not new:
        raise refusal("added_already", title=earlier.title)
    analysis.tables[:0] = new
    fitted = earlier.fit and (earlier.fit.settings["prior"] or NO_PRIOR)
    if prior := earlier.settings.get("prior") or fitted:
        analysis.settings["prior"] = prior
        if (file := prior_files(earlier).get(prior)) and file in earlier.extras:
            analysis.extras.append(copied(file))
    if effects := earlier.settings.get("effects"):
        analysis.settings["effects"] = effects
    models = (own.settings.get("model", "") for own in (analysis, earlier))
    analysis.settings["model"] = with_variants(*models)
