"""Result tables whose notes stay records."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from hierweibull.messages import Message, Notes, Renderer


def with_notes(
    frame: pd.DataFrame, notes: Iterable[Iterable[Message]], about: Sequence[Any] = ()
) -> pd.DataFrame:
    """Set the column `note`. `about` has each row's record."""
    cells = list(map(Notes, notes, about or [None] * len(frame)))
    # pandas would turn the cells into plain text unless told not to.
    return frame.assign(note=pd.Series(cells, frame.index, dtype=object))


def result_table(
    rows: Sequence[dict[str, Any]], columns: Any = None, about: Sequence[Any] = ()
) -> pd.DataFrame:
    """A table from rows whose `note` is a list of messages. Other cells may be `Notes`."""
    frame = pd.DataFrame([row | {"note": None} for row in rows], columns=columns)
    for name in (name for name in frame if rows and isinstance(rows[0].get(str(name)), Notes)):
        frame[name] = pd.Series([row[str(name)] for row in rows], dtype=object)
    return with_notes(frame, (row["note"] for row in rows), about)


def noting(frame: pd.DataFrame, *more: Message) -> pd.DataFrame:
    """The table with these notes added to every row."""
    return with_notes(frame, ((*own.parts, *more) for own in frame["note"])) if more else frame


def worded(frame: pd.DataFrame, words: Renderer) -> pd.DataFrame:
    """With plain text in these words, in the place of the records."""
    held = [name for name in frame if len(frame) and isinstance(frame[name].iloc[0], Notes)]
    return frame.assign(**{str(name): frame[name].map(words) for name in held})
