"""Which specimens failed, and which are censored: they survived, or broke somewhere else."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hierweibull.errors import InputError, refusal
from hierweibull.messages import Message, Remedy
from hierweibull.tables.doubts import Rank, answer, question
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.cells import read_labels
from hierweibull.tables.options import Options
from hierweibull.tables.values.labels import loosely
from hierweibull.tables.values.numbers import is_value
from hierweibull.tables.values.roles import OF_OUTCOMES, role_of

_YES = ["1", "yes", "y", "true", "t", "ja", "wahr", "oui"]
_NO = ["0", "no", "n", "false", "nein", "falsch", "non"]
YES_OR_NO = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
# These mean the same under either header.
_SURVIVED = ["c", "s", "censored", "suspended", "survived", "runout", "run-out", "intact"]
_SURVIVED += ["nobreak", "unbroken", "nofailure", "keinbruch"]
_BROKE = ("failed", "failure", "broken")
_EDGE, _SURFACE = ("edge", "kante", "rand"), ("surface", "face", "oberfläche", "fläche")
OUTCOMES = {*YES_OR_NO, *_SURVIVED, *_BROKE, *_EDGE, *_SURFACE, "f", "valid", "invalid"}
OUTCOMES |= {"break", "bruch"}
_WEAKER, _CODES = "-1", {"-1", "0", "1", ""}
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
        saved = sheet.confirmed.get(column)
        self.saved = saved if saved and (saved.failure or saved.censored) else None

    def among(self, keys: Any) -> Flags:
        return np.isin(self.keys, np.array(keys, dtype=object))

    def labels(self, rows: Flags) -> list[str]:
        return [self.spelling[key] for key in dict.fromkeys(self.keys[rows])]

    def reject(self, rows: Flags, remedy: Message) -> None:
        self.sheet.reject(self.column, rows, "cell.no_outcome", remedy=remedy)

    def all_but(self, failures: Sequence[str]) -> Flags:
        for failure in failures:
            if outcome_key(failure) not in self.values:
                raise refusal(
                    "no_such_outcome",
                    concerns="failure",
                    file=self.sheet.grid.name,
                    header=self.header,
                    failure=failure,
                    labels=self.labels(self.keys != ""),
                )
        blanks = [""] if self.saved and "" in self.saved.failure else []
        if len(self.values) > 1 and not blanks:
            self.reject(self.among([""]), Message("outcome.fill_in"))
        return ~self.among([*map(outcome_key, failures), *blanks])

    def marked(self, labels: Sequence[str]) -> Flags | None:
        """The rows with one of these, if there are any."""
        self.sheet.met |= (own := {label for label in labels if outcome_key(label) in self.values})
        return self.among(list(map(outcome_key, own))) if own else None

    def as_saved(self, usual: dict[str, bool], survived: Flags) -> Flags:
        """`usual` says which words are censored. They hold too, if the saved ones agree."""
        assert self.saved
        saved = dict.fromkeys(map(outcome_key, self.saved.failure), False)
        saved |= dict.fromkeys(map(outcome_key, self.saved.censored), True)
        known = usual | saved if saved.items() <= usual.items() else saved
        stood = self.among([key for key in known if known[key]])
        if (new := ~self.among(list(known)) & ~survived).any():
            labels = self.labels(new)
            failures = self.labels(self.among([key for key in known if not known[key]]))
            self.sheet.doubt(
                "unknown_outcome",
                answer("if_failures", {"failure": [*filter(None, failures + labels)]}),
                answer("if_all_censored", {"censored": self.labels(stood | new)}),
                subject=self.sheet.title(self.column),
                rank=Rank.GRAVE,
                essential=True,
                header=self.header,
                labels=labels,
            )
        return stood

    def ask(self) -> InputError:
        counts = {self.spelling[key]: (self.keys == key).sum() for key in self.values}
        return question(
            "which_failure",
            Remedy("failure"),
            *[answer("for_outcome", {"failure": v}, count=n, label=v) for v, n in counts.items()],
            subject=self.sheet.title(self.column),
            file=self.sheet.grid.name,
            header=self.header,
        )

    def settle(self, censored: Flags, counts: np.ndarray, quietly: bool = False) -> None:
        """Say what each label was taken for, and keep that for a saved reading."""
        failed, others = self.labels(~censored), self.labels(censored)
        if self.sheet.taken[self.column].role == "remark":
            failed = [label for label in failed if not is_value(label)]
        self.sheet.taken[self.column] = self.sheet.taken[self.column]._replace(
            failure=tuple(failed), censored=tuple(others)
        )
        if not quietly:
            broke, stood = (np.nansum(counts[rows]) for rows in (~censored, censored))
            self.sheet.note(
                "outcomes.labels",
                header=self.header,
                failed=[*filter(None, failed)],
                broke=broke,
                others=others,
                stood=stood,
            )


def censored_words(role: str) -> list[str]:
    return [*_SURFACE] if role == "origin" else [*(_YES if role == "censored" else _NO), *_SURVIVED]


def _by_flag(column: _Column, role: str) -> Flags:
    censored, failed = censored_words(role), [*_NO, "f"] if role == "censored" else _YES
    # Under 'failed', F may stand for 'false' too, unless the other value is a word like it.
    if column.among(_SURVIVED).any():
        failed = [*failed, "f"]
    usual = dict.fromkeys([*failed, *_BROKE], False) | dict.fromkeys(censored, True)
    if column.saved:
        return column.as_saved(usual, np.zeros(len(column.keys), bool))
    if _WEAKER in column.values and {*column.values} <= _CODES:
        survived = answer(
            "if_minus_one_survived", {"failure": column.labels(~column.among([_WEAKER, *censored]))}
        )
        raise question("minus_one", survived, file=column.sheet.grid.name, header=column.header)
    is_mark = len(column.values) == 1 and column.among([""]).any()
    if is_mark and not column.among([*_NO, "f", *_SURVIVED, *_BROKE]).any():
        return column.among([""]) != (role == "censored")
    if len(column.values) == 2 and not set(column.values) & set(usual) - {"s"}:
        raise column.ask()
    column.reject(~column.among(list(usual)), Message("outcome.flag", Remedy("failure")))
    return column.among(censored)


def _by_origin(column: _Column, survived: Flags) -> Flags:
    usual = dict.fromkeys(_EDGE, False) | dict.fromkeys(_SURFACE, True)
    if column.saved:
        return column.as_saved(usual, survived)
    if 1 < len(column.values) < 6 and not set(column.values) & set(_EDGE):
        raise column.ask()
    remedy = Message("outcome.origin", Remedy("failure"))
    column.reject(~column.among(list(usual)) & ~survived, remedy)
    return column.among(_SURFACE)


def _by_limit(column: _Column, role: str | None) -> tuple[Flags, Flags]:
    """Those weaker than their value, and the censored. Beside −1, a 1 is as its header says."""
    if _WEAKER in column.values or role in ("censored", "failed"):
        column.reject(~column.among(list(_CODES)), Message("outcome.codes"))
        weaker, censored = column.among([_WEAKER]), column.among(["0" if role == "failed" else "1"])
    else:
        column.reject(~column.among([*YES_OR_NO, "x", ""]), Message("outcome.yes_or_no"))
        weaker, censored = column.among([*_YES, "x"]), column.among([])
    column.sheet.note(
        "outcomes.weaker", header=column.header, weaker=weaker.sum(), censored=censored.sum()
    )
    return weaker, censored


def read_outcomes(
    sheet: Sheet, roles: dict[str, int], options: Options, survived: Flags, counts: np.ndarray
) -> dict[str, Any]:
    """`censored`, and `origin` if there is one. Those that `survived` had their own column."""
    found, failure = {}, options.failure
    if "weaker" in roles:
        column = _Column(sheet, roles["weaker"])
        found["weaker"], stood = _by_limit(column, role_of(column.header))
        survived = survived | stood
    censored = survived
    columns = {role: _Column(sheet, roles[role]) for role in OF_OUTCOMES if role in roles}
    having = (own for own in columns.values() if failure and outcome_key(failure[0]) in own.values)
    of_failure = [*list(columns.values())[:1], *having][-1:] if failure else []
    origins = columns.pop("origin", None)
    for role, column in columns.items():
        if (own := column.marked(options.censored)) is None and column in of_failure:
            own = column.all_but(failure)
        elif own is None and role == "remark":
            plain = survived | np.isfinite(sheet.numbers(column.column))  # a number is no remark
            own = column.as_saved({"": False}, plain) if column.saved else column.among([])
        own = _by_flag(column, role) if own is None else own
        if role != "remark":
            sheet.reject(roles[role], survived & ~own, "cell.failed_survivor")
        column.settle(own, counts, not own.any() and column.header.casefold() == "censored")
        censored = censored | own
    if origins is None:
        return found | {"censored": censored}
    # As in our own layout, the flag may say already which origin counts.
    flagged, others = (set(origins.keys[rows]) - {""} for rows in (censored, ~censored))
    if (elsewhere := origins.marked(options.censored)) is None and origins in of_failure:
        elsewhere = origins.all_but(failure)
    if elsewhere is not None and options.every_origin_fails:
        raise refusal("failure_with_two_flaws", concerns="failure")
    is_said = flagged and not flagged & others and not origins.saved
    is_said = is_said and not (others & {*_SURFACE} and not flagged & {*_EDGE, *_SURFACE})
    if elsewhere is not None or not (options.every_origin_fails or is_said):
        elsewhere = _by_origin(origins, censored) if elsewhere is None else elsewhere
        origins.settle(elsewhere, counts)
        censored = censored | elsewhere
    labels = np.array([origins.spelling[key] for key in origins.keys], dtype=object)
    return found | {"censored": censored, "origin": labels}
