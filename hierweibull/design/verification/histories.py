"""A record of total stresses, one after another."""

from functools import cache

import numpy as np

from hierweibull.design.strength.profiles import Profile
from hierweibull.design.verification.loads import Loading
from hierweibull.design.verification.unused import about_unused
from hierweibull.errors import InputError, counted
from hierweibull.physics.weibull import Floats
from hierweibull.plumbing.notes import Note
from hierweibull.plumbing.time_units import in_words
from hierweibull.tables import ListFile, Source, seconds_of, squash, units

_HEADERS = ("stressmpa", "durations")
_WANTED = "one column stress_mpa, and one column duration_s for how long each stress lasts"
# Stresses within this fraction of each other count as their mean, which changes next to nothing.
_LEVEL_WIDTH, _LOWEST_LEVEL = 0.005, 1e-3


def _levels(stress: Floats, seconds: Floats) -> tuple[Floats, Floats]:
    """The order does not matter to the damage. The highest stress keeps a level of its own."""
    level = np.ceil(-np.log(np.maximum(stress / stress.max(), _LOWEST_LEVEL)) / _LEVEL_WIDTH)
    index = np.unique(level, return_inverse=True)[1]
    lasting = np.bincount(index, seconds).astype(float)
    return np.r_[stress.max(), (np.bincount(index, stress * seconds) / lasting)[1:]], lasting


def _read(record: ListFile) -> tuple[Floats, Floats]:
    of_stress, of_time = record.one_each(_HEADERS, squash)
    written = [(units.STRESS, u) for u in record.written_units(of_stress)]
    written += [(units.DURATION, u) for u in record.written_units(of_time, in_cells=False)]
    for dimension, unit in written:
        if dimension.factor(unit) != 1:
            raise InputError(f"{record.name} needs MPa and seconds, not {unit}. Convert it.")
    stress = record.numbers(of_stress, [of_stress], positive=False)
    seconds, parsed = [], cache(seconds_of)
    for row, cell in enumerate(record.with_units(of_time, [of_stress])):
        try:
            seconds.append(parsed(cell))
        except InputError as error:
            raise InputError(f"{record.name}, {record.place(row)}: {error}") from None
    return stress, np.array(seconds)


def _remarks(record: ListFile, stress: Floats, seconds: Floats) -> list[Note]:
    remarks = []
    if (stress < 0).any():
        remarks.append(
            f"the history's compression, down to {stress.min():g} MPa, does this edge no damage: "
            "verify the opposite edge too, with the signs turned"
        )
    if len(seconds) > 4 and (np.diff(seconds) > 0).all():
        remarks.append(
            "the history's durations rise from row to row: if they are a clock's times, give "
            "their differences instead"
        )
    used = record.one_each(_HEADERS, squash)
    return [*(Note("loads", text) for text in remarks), *about_unused(record, used)]


def read_history(source: Source, profile: Profile, encoding: str | None) -> Loading:
    record = ListFile(source, lambda text: squash(text) in _HEADERS, _WANTED, encoding)
    record.leave_out_totals(None)
    stress, seconds = _read(record)
    doubts, pulled = record.finish(), stress > 0
    if not pulled.any():
        raise InputError(f"{record.name} has no tension. Give tensile stress as positive numbers.")
    if (stress < 0).any() and (profile.stress < 0).any():
        raise InputError(
            f"{record.name} has negative stresses, which would pull where {profile.name} has "
            "compression. Verify each sign on its own, with its own profile."
        )
    levels, lasting = _levels(stress[pulled], seconds[pulled])
    words = f"a history of {counted(len(stress), 'row')} over {in_words(seconds.sum())}"
    notes = (*doubts, *_remarks(record, stress, seconds))
    return Loading((profile,), levels[:, None], lasting, words, notes=notes)
