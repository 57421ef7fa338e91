"""A list of members in a file, each with its own question."""

from typing import Any, NamedTuple

import pandas as pd

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.case_columns import refuse_passed_over
from hierweibull.design.inputs.case_rows import CaseRows
from hierweibull.design.inputs.factors import by_name
from hierweibull.design.inputs.limits import require_at_most
from hierweibull.design.inputs.members import Member
from hierweibull.design.inputs.questions import OPEN, Question
from hierweibull.design.strength.profiles import NAMED
from hierweibull.errors import InputError, concerning, refusal
from hierweibull.messages import Message
from hierweibull.plumbing.progress import counting
from hierweibull.tables import Source

_LOAD = ("duration", "stress_rate_mpa_s")


class Cases(NamedTuple):
    """`carried` has the user's other columns, with a row for each member."""

    members: list[Member]
    carried: pd.DataFrame
    notes: list[Message]


def _defaulted(fitted: FittedModel, rows: list[dict[str, Any]], question: Question) -> list[str]:
    """What at least one member leaves to its default."""

    def lacks(*names: str) -> list[dict[str, Any]]:
        is_given = question.given().keys() & set(names)
        return [] if is_given else [row for row in rows if not row.keys() & set(names)]

    def has_file(row: dict[str, Any]) -> bool:
        """A profile from a file brings its own span."""
        if "profile" in row:
            return row["profile"].strip().casefold() not in NAMED
        return all(profile and profile.span_mm for profile in question.profile)

    found = {
        "span_mm": fitted.model.uses("span_mm") and not all(map(has_file, lacks("span_mm"))),
        **dict.fromkeys(("duration_s", "stress_rate_mpa_s"), bool(lacks(*_LOAD))),
        "stress_mpa": len(lacks("stress_mpa")) == len(rows),
    }
    return [name for name, is_defaulted in found.items() if is_defaulted]


def _members(
    fitted: FittedModel, cases: CaseRows, question: Question, row: dict[str, Any]
) -> list[Member]:
    """A row's own kind of load, or own profile file, sets aside the default that it excludes."""
    if row.keys() & set(_LOAD):
        row = dict.fromkeys(_LOAD) | row
    if "profile" in row:
        profile = cases.profile_named(row["profile"])
        row = ({"span_mm": None} if profile.span_mm else {}) | row | {"profile": profile}
    own = cases.asking(fitted, question, row)
    return [one.with_span_assumed() if own.span_mm == OPEN else one for one in own.members(fitted)]


@concerning("cases")
def read_cases(fitted: FittedModel, source: Source, question: Question) -> Cases:
    """The question's values fill the empty cells."""
    question = question.but(at=by_name(fitted, question.at))
    cases = CaseRows(fitted, source, question)
    listed = cases.listed
    refuse_passed_over(listed, cases.columns, fitted, _defaulted(fitted, cases.rows, question))
    members, rows, faults = [], [], []
    for row, given in enumerate(counting(cases.rows, "Reading the cases")):
        try:
            members += (own := _members(fitted, cases, question, given))
            rows += [row] * len(own)
        except InputError as error:
            faults.append(error.message.within("in_line", place=listed.place(row)))
        require_at_most(len(members), "members")
    if faults:
        raise refusal("unanswerable_cases", file=listed.name, count=len(faults), faults=faults[:20])
    carried = {header: [cells[row] for row in rows] for header, cells in cases.carried().items()}
    return Cases(members, pd.DataFrame(carried, index=range(len(rows))), [*cases.idle_notes()])
