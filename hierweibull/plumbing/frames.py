"""Result tables whose notes stay records."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from hierweibull.plumbing.notes import Note, Notes


def with_notes(frame: pd.DataFrame, notes: Iterable[Iterable[Note]]) -> pd.DataFrame:
    """Set the column `note`. pandas would turn the cells into plain text unless told not to."""
    return frame.assign(note=pd.Series([Notes(own) for own in notes], frame.index, dtype=object))


def result_table(rows: Sequence[dict[str, Any]], columns: Any = None) -> pd.DataFrame:
    """A table from rows whose `note` is a list of notes."""
    frame = pd.DataFrame([row | {"note": None} for row in rows], columns=columns)
    return with_notes(frame, (row["note"] for row in rows))


def noting(frame: pd.DataFrame, *more: Note) -> pd.DataFrame:
    """The table with these notes added to every row."""
    return with_notes(frame, ((*own.parts, *more) for own in frame["note"]))
