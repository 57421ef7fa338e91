"""Which specimens failed, and which are censored: they survived, or broke somewhere else."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import option
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.cells import read_labels
from hierweibull.tables.options import Options
from hierweibull.tables.values.labels import loosely

_YES = ["1", "yes", "y", "true", "t", "ja", "wahr", "oui"]
_NO = ["0", "no", "n", "false", "nein", "falsch", "non"]
YES_AND_NO = _YES, _NO
# These mean the same under either header.
_SURVIVED = ("c", "s", "censored", "suspended", "survived", "runout")
_BROKE = ("failed", "failure", "broken")
_EDGE, _SURFACE = ("edge", "kante", "rand"), ("surface", "face", "oberfläche", "fläche")
Flags = NDArray[np.bool_]


def outcome_key(label: str) -> str:
    plain = loosely(label)
    return re.sub(r"^(\d+)[.,]0+$", r"\1", plain)


class _Column:
    def __init__(self, sheet: Sheet, column: int) -> None:
        self.sheet, self.column, self.header = sheet, column, sheet.headers[column]
        labels = read_labels(sheet, column, optional=True)
        keys = {label: outcome_key(label) for label in dict.fromkeys(labels)}
        self.spelling = {key: label for label, key in reversed(keys.items())}
        self.keys = np.array([keys[label] for label in labels], dtype=object)
        self.values = [key for key in dict.fromkeys(keys.values()) if key]

    def among(self, keys: Any) -> Flags:
        return np.isin(self.keys, np.array(keys, dtype=object))

    def reject_unknown(self, known: Any, remedy: str) -> None:
        why = f"does not say whether the specimen failed; {remedy}"
        self.sheet.reject(self.column, ~self.among(known), why)

    def all_but(self, failure: str) -> Flags:
        if outcome_key(failure) not in self.values:
            raise InputError(
                f"{self.sheet.grid.name}: no cell of column '{self.header}' is '{failure}'. Give "
                f"{option('--failure')} one of {listing(map(self.spelling.get, self.values))}."
            )
        if len(self.values) > 1:
            self.reject_unknown(self.values, "fill it in")
        return ~self.among([outcome_key(failure)])

    def ask(self) -> InputError:
        choices = (
            f"{option('--failure', self.spelling[key])} counts the {(self.keys == key).sum()} with "
            f"'{self.spelling[key]}'"
            for key in self.values
        )
        return InputError(
            f"{self.sheet.grid.name}: which value of column '{self.header}' is the failure that "
            f"you want the strength for? {', and '.join(choices)}. The others are then censored."
        )

    def say(self, censored: Flags) -> None:
        failed, others = (
            listing(map(self.spelling.get, dict.fromkeys(self.keys[rows]))) or "no value"
            for rows in (~censored, censored)
        )
        self.sheet.note(
            "outcomes",
            f"In column '{self.header}', {failed} is a failure ({(~censored).sum():,} specimens), "
            f"and {others} is censored ({censored.sum():,}): known only to be at least so strong.",
        )


def _by_flag(column: _Column, role: str) -> Flags:
    censored, failed = (_YES, [*_NO, "f"]) if role == "censored" else (_NO, _YES)
    is_mark = len(column.values) == 1 and column.among([""]).any()
    if is_mark and not column.among([*_NO, "f", *_SURVIVED, *_BROKE]).any():
        return column.among([""]) != (role == "censored")
    # Under 'failed', F may stand for 'false' too, unless the other value is a word like it.
    if column.among(_SURVIVED).any():
        failed = [*failed, "f"]
    known = (*censored, *failed, *_SURVIVED, *_BROKE)
    if len(column.values) == 2 and not set(column.values) & set(known) - {"s"}:
        raise column.ask()
    remedy = (
        f"use 0/1, yes/no or true/false, or name the failure with {option('--failure', 'VALUE')}"
    )
    column.reject_unknown(known, remedy)
    return column.among((*censored, *_SURVIVED))


def _by_origin(column: _Column, survived: Flags) -> Flags:
    known = (*_EDGE, *_SURFACE)
    if 1 < len(column.values) < 6 and not set(column.values) & set(_EDGE):
        raise column.ask()
    remedy = f"use 'edge' and 'surface', or name the failure with {option('--failure', 'VALUE')}"
    why = f"does not say whether the specimen failed; {remedy}"
    column.sheet.reject(column.column, ~column.among(known) & ~survived, why)
    return column.among(_SURFACE)


def read_outcomes(sheet: Sheet, roles: dict[str, int], options: Options) -> dict[str, Any]:
    """`censored`, and `origin` if there is one."""
    found: dict[str, Any] = {}
    censored, failure = np.zeros(len(sheet.lines), dtype=bool), options.failure
    origins = _Column(sheet, roles["origin"]) if "origin" in roles else None
    for role in roles.keys() & {"censored", "failed"}:
        column = _Column(sheet, roles[role])
        if failure and not (origins and outcome_key(failure) in origins.values):
            censored, failure = column.all_but(failure), None
        else:
            censored = _by_flag(column, role)
        if censored.any() or column.header != "censored":
            column.say(censored)
        found["censored"] = censored
    if origins is None:
        return found
    found["origin"] = np.array([origins.spelling[key] for key in origins.keys], dtype=object)
    # As in our own layout, the flag may say already which origin counts.
    flagged, others = (set(origins.keys[rows]) - {""} for rows in (censored, ~censored))
    if failure and options.every_origin_fails:
        raise InputError(
            f"With two kinds of flaw every origin counts. Leave out {option('--failure')}."
        )
    if failure or not (options.every_origin_fails or (flagged and not flagged & others)):
        elsewhere = origins.all_but(failure) if failure else _by_origin(origins, censored)
        origins.say(elsewhere)
        censored = censored | elsewhere
    return found | {"censored": censored}
