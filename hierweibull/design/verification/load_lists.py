"""A list with a load in each row. Rows of the same member act together."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.case_columns import PRESTRESS, refuse_passed_over
from hierweibull.design.inputs.case_rows import CaseRows
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.design.verification.codes import Code
from hierweibull.design.verification.loaded_members import LoadedMember, loaded_member
from hierweibull.design.verification.loads import Loading, checked_load
from hierweibull.design.verification.request import RULES, Verification
from hierweibull.design.verification.unused import about_unused
from hierweibull.errors import InputError, concerning, refusal
from hierweibull.messages import Message
from hierweibull.options import VERIFY, options_of
from hierweibull.tables import Source, as_text, edge_key, loosely, squash

_OF_LOAD = ("stress_mpa", "duration", "profile")
_COLUMN_OF = {option.name: option.column for option in options_of(VERIFY) if option.column}
# Columns that only a verification takes.
_OWN = {name: _COLUMN_OF[name] for name in RULES if name in _COLUMN_OF}


def _labels(cases: CaseRows, name: str) -> tuple[list[int], list[str]]:
    listed = cases.listed
    found = [
        column for column, header in enumerate(listed.headers) if squash(header) == squash(name)
    ]
    if len(found) > 1:
        raise refusal("two_columns", file=listed.name, name=name)
    return found, listed.labels(found[0]) if found else [""] * len(listed)


def _require_loads(cases: CaseRows) -> None:
    name, headers = cases.listed.name, cases.listed.headers
    if lacking := [n for n in ("stress_mpa", "duration_s") if n not in cases.columns]:
        raise refusal("no_loads", name=name, lacking=lacking, headers=headers)
    for argument in ("stress_rate_mpa_s", "probability"):
        if any(argument in row for row in cases.rows):
            raise refusal("not_for_verifying", name=name, argument=argument)


def _rows_by_member(cases: CaseRows, names: list[str]) -> dict[str, list[int]]:
    listed, rows = cases.listed, dict[str, list[int]]()
    if any(names) and not all(names):
        raise refusal("load_without_member", file=listed.name, place=listed.place(names.index("")))
    spellings: dict[str, str] = {}
    for row, name in enumerate(names):
        if (first := spellings.setdefault(re.sub("[-_]", "", loosely(name)), name)) != name:
            raise refusal("members_alike", file=listed.name, first=first, name=name)
        rows.setdefault(name, []).append(row)
    return rows


def _shared(rows: list[dict[str, Any]], is_named: bool) -> dict[str, Any]:
    """What any of a member's rows says of the member itself."""
    shared: dict[str, Any] = {}
    for name, value in (pair for row in rows for pair in row.items() if pair[0] not in _OF_LOAD):
        first = shared.setdefault(name, value)
        if first != value and not (name == "edge" and edge_key(first) == edge_key(value)):
            raise refusal(
                "rows_differ",
                column=_COLUMN_OF.get(name, name),
                first=as_text(first),
                value=as_text(value),
                is_named=is_named,
            )
    return shared


def _listed_member(
    fitted: FittedModel,
    cases: CaseRows,
    rows: list[dict[str, Any]],
    usual: Verification,
    is_named: bool,
) -> tuple[Loading, Verification]:
    shared, for_all = _shared(rows, is_named), usual.question
    if not all("stress_mpa" in row and "duration" in row for row in rows):
        raise refusal("load_incomplete")
    profiles = [cases.profile_named(row["profile"]) if "profile" in row else None for row in rows]
    loading = Loading.of_loads(
        [
            checked_load(row["stress_mpa"], row["duration"], own or for_all.profile[0] or UNIFORM)
            for row, own in zip(rows, profiles, strict=True)
        ]
    )
    # A row's own profile file sets aside the span that was given for all.
    if any(profile and profile.span_mm for profile in profiles):
        shared = {"span_mm": None} | shared
    rules = {name: shared.pop(name) for name in _OWN if name in shared}
    asked = replace(usual.but(**rules), question=cases.asking(fitted, for_all, shared))
    before = for_all.given() | {name: getattr(usual, name) for name in rules}
    now = vars(asked.question) | vars(asked)
    if replaced := [_COLUMN_OF[name] for name, own in before.items() if own and own != now[name]]:
        loading = replace(
            loading, notes=(*loading.notes, Message("loads.replaced", replaced=replaced))
        )
    return loading, asked


def _remarks(cases: CaseRows, used: list[int], is_named: bool) -> Iterator[Message]:
    listed = cases.listed
    yield from cases.doubts
    yield from cases.idle_notes()
    if not is_named and len(listed) > 1:
        yield Message("loads.one_member")
    idle = [c for c, header in enumerate(listed.headers) if header in ("thickness_mm", *PRESTRESS)]
    yield from about_unused(listed, {*cases.columns.values(), *used, *idle})


@concerning("cases")
def listed_members(
    fitted: FittedModel, source: Source, usual: Verification, code: Code | None
) -> list[LoadedMember]:
    """What is given for all fills what none of a member's rows gives."""
    cases = CaseRows(fitted, source, usual.question.encoding, any_stress=True)
    listed = cases.listed
    _require_loads(cases)
    used, names = _labels(cases, "member")
    for argument, column in _OWN.items():
        found, cells = _labels(cases, column)
        used += found
        for given, cell in zip(cases.rows, cells, strict=True):
            given |= {argument: cell} if cell else {}
    refuse_passed_over(listed, cases.columns, fitted, ())
    remarks, carried = tuple(_remarks(cases, used, any(names))), cases.carried(used).items()
    members, faults = [], []
    for name, own in _rows_by_member(cases, names).items():
        try:
            rows = [cases.rows[row] for row in own]
            made = loaded_member(
                fitted, *_listed_member(fitted, cases, rows, usual, bool(name)), code
            )
        except InputError as error:
            faults.append(error.message.within("of_member", name=name, place=listed.place(own[0])))
            continue
        values = {header: _one_cell([column[row] for row in own]) for header, column in carried}
        members.append(replace(made, name=name, notes=(*made.notes, *remarks), carried=values))
    if faults:
        raise refusal("unverifiable", file=listed.name, count=len(faults), faults=faults[:20])
    return members


def _one_cell(cells: list[Any]) -> Any:
    distinct = {as_text(cell): cell for cell in cells if cell is not None and as_text(cell)}
    return ", ".join(distinct) if len(distinct) != 1 else next(iter(distinct.values()))
