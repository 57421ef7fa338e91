"""A record of total stresses, one after another."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from hierweibull.design.strength.profiles import Profile
from hierweibull.design.verification.loads import Loading
from hierweibull.design.verification.unused import about_unused
from hierweibull.errors import InputError, concerning, refusal
from hierweibull.messages import Message, Remedy
from hierweibull.messages.formats import counted, in_words
from hierweibull.physics.weibull import Floats
from hierweibull.tables import FileOptions, ListFile, Source, seconds_of, squash, units

_HEADERS = ("stressmpa", "durations")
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
            raise refusal("history_units", file=record.name, unit=unit)
    stress = record.numbers(of_stress, [of_stress], positive=False)
    seconds, parsed = [], cache(seconds_of)
    for row, cell in enumerate(record.with_units(of_time, [of_stress])):
        try:
            seconds.append(parsed(cell))
        except InputError as error:
            raise InputError(
                error.message.within("in_line", place=f"{record.name}, {record.place(row)}")
            ) from None
    return stress, np.array(seconds)


def _remarks(record: ListFile, stress: Floats, seconds: Floats) -> Iterator[Message]:
    if (stress < 0).any():
        yield Message("loads.history_compression", lowest=stress.min())
    if len(seconds) > 4 and (np.diff(seconds) > 0).all():
        yield Message("loads.history_clock")
    yield from about_unused(record, record.one_each(_HEADERS, squash))


@concerning("history")
def read_history(
    source: Source, profile: Profile, of_files: FileOptions, repeat: float | None
) -> Loading:
    record = ListFile(
        source, lambda text: squash(text) in _HEADERS, Message("columns.history"), of_files
    )
    record.leave_out_totals(None)
    stress, seconds = _read(record)
    doubts, pulled = record.finish(), stress > 0
    if not pulled.any():
        raise refusal("no_tension", file=record.name)
    if (stress < 0).any() and (profile.stress < 0).any():
        raise refusal("history_signs", file=record.name, profile=profile.name)
    levels, lasting = _levels(stress[pulled], seconds[pulled])
    words = f"a history of {counted(len(stress), 'row')} over {in_words(seconds.sum())}"
    notes = [*doubts, *_remarks(record, stress, seconds)]
    if repeat:
        words += f", {repeat:,.12g} times: {in_words(repeat * seconds.sum())} in all"
    else:
        notes.append(Message("history_once", Remedy("repeat"), duration_s=seconds.sum()))
    return Loading((profile,), levels[:, None], lasting * (repeat or 1), words, notes=tuple(notes))
