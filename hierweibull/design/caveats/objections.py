"""Why a fit cannot vouch for a member or a delivery, however well the numbers turn out."""

from collections.abc import Iterable, Iterator

from hierweibull.design.fitted import FittedModel
from hierweibull.model.earlier.record import DOUBTFUL_READING
from hierweibull.plumbing.notes import Note, Notes, either, option

UNKNOWN = "unknown"
FEW_GROUPS, ONE_BATCH = "few_groups", "one_batch"


def as_reason(notes: Iterable[Note]) -> str:
    """A cell of the column `reason`."""
    return str(Notes(Note(note.name, note.removesuffix(".")) for note in notes))


def open_doubts(what: str, then: str) -> Note:
    return Note(
        UNKNOWN,
        lambda: (
            f"{what} read with open doubts. Settle them with the options that "
            f"{either('table.doubts', 'describe')} offers, or confirm the reading with "
            f"{either('table.save_reading', 'describe --save-reading')}, and {then}"
        ),
    )


def against_fit(fitted: FittedModel, failures: Iterable[Note]) -> Iterator[Note]:
    """`failures` are the failed checks that count here."""
    if failures := list(failures):
        yield from failures
        text = "no option of the question lifts a failed check. That takes a fit that passes it"
        yield Note(UNKNOWN, text)
    if any(doubt.name != ONE_BATCH for doubt in fitted.table.doubts):
        yield open_doubts("the tests were", "fit again")
    if any(doubt.name == ONE_BATCH for doubt in fitted.table.doubts):
        text = (
            "all tests are of one batch. Test others or, if the series were made separately, give "
            "each a label of its own"
        )
        yield Note(UNKNOWN, text)
    if fitted.prior and any(note.startswith(DOUBTFUL_READING) for note in fitted.prior.notes):
        text = (
            "the tests behind the prior were read with open doubts. Its author must settle them, "
            "and write it again"
        )
        yield Note(UNKNOWN, text)
    if fitted.model.series is None:
        yield Note(
            UNKNOWN,
            lambda: (
                "the fit knows no scatter between series, and the next one may be much weaker. "
                "Test several separately made series or, for annealed glass edges, fit with "
                f"{option('--prior', 'kinsella-2020')}"
            ),
        )
