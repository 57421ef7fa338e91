"""A list with a load in each row. Rows of the same member act together."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.case_columns import ARGUMENTS, PRESTRESS, refuse_passed_over
from hierweibull.design.inputs.case_rows import CaseRows
from hierweibull.design.inputs.factors import answerable, by_name
from hierweibull.design.strength.profiles import Profile
from hierweibull.design.verification.loaded_members import LoadedMember, Rules, loaded_member
from hierweibull.design.verification.loads import Loading, checked_load
from hierweibull.design.verification.unused import about_unused
from hierweibull.errors import InputError, counted, listing
from hierweibull.plumbing.notes import Note
from hierweibull.tables import Source, as_text, edge_key, loosely, squash

_OF_LOAD = ("stress_mpa", "duration", "profile")
_COLUMN_OF = {argument: column for column, argument in ARGUMENTS.items()}


class NoLoadsError(InputError):
    """A list of members, with no loads."""


def _labels(cases: CaseRows, name: str) -> tuple[list[int], list[str]]:
    listed = cases.listed
    found = [column for column, header in enumerate(listed.headers) if squash(header) == name]
    if len(found) > 1:
        raise InputError(f"{listed.name} has two columns for {name}. Remove one.")
    return found, listed.labels(found[0]) if found else [""] * len(listed)


def _require_loads(cases: CaseRows) -> None:
    name, headers = cases.listed.name, cases.listed.headers
    if lacking := [n for n in ("stress_mpa", "duration_s") if n not in cases.columns]:
        raise NoLoadsError(
            f"{name} has no column {' or '.join(lacking)}, only {listing(headers)}. Each row is a "
            "load, and needs its stress_mpa and its duration_s."
        )
    for argument in ("stress_rate_mpa_s", "probability"):
        if any(argument in row for row in cases.rows):
            raise InputError(f"{name}: {argument} has no part in a verification. Remove it.")


def _rows_by_member(cases: CaseRows, names: list[str]) -> dict[str, list[int]]:
    listed, rows = cases.listed, dict[str, list[int]]()
    if any(names) and not all(names):
        raise InputError(
            f"{listed.name}, {listed.place(names.index(''))}: the load has no member. Name it in "
            "every row, so that no load is lost."
        )
    spellings: dict[str, str] = {}
    for row, name in enumerate(names):
        if (first := spellings.setdefault(re.sub("[-_]", "", loosely(name)), name)) != name:
            raise InputError(
                f"{listed.name}: the members '{first}' and '{name}' differ only in spelling. If "
                "they are one, spell them alike, or else tell them further apart."
            )
        rows.setdefault(name, []).append(row)
    return rows


def _shared(rows: list[dict[str, Any]], is_named: bool) -> dict[str, Any]:
    """What any of a member's rows says of the member itself."""
    shared: dict[str, Any] = {}
    for name, value in (pair for row in rows for pair in row.items() if pair[0] not in _OF_LOAD):
        first = shared.setdefault(name, value)
        if first != value and not (name == "edge" and edge_key(first) == edge_key(value)):
            remedy = "Make them agree" if is_named else "Tell the members apart in a column member"
            raise InputError(
                f"its rows differ in {_COLUMN_OF.get(name, name)}, {as_text(first)} and "
                f"{as_text(value)}. {remedy}."
            )
    return shared


def _listed_member(
    fitted: FittedModel,
    rows: list[dict[str, Any]],
    shared: dict[str, Any],
    profile_named: Callable[[Any], Profile],
    rules: Rules,
    defaults: dict[str, Any],
) -> LoadedMember:
    if not all("stress_mpa" in row and "duration" in row for row in rows):
        raise InputError("a load lacks its stress_mpa or its duration_s. Fill it in.")
    loading = Loading.of_loads(
        [
            checked_load(r["stress_mpa"], r["duration"], profile_named(r.get("profile")))
            for r in rows
        ]
    )
    own = {f.name: shared.pop(f.name) for f in answerable(fitted) if f.name in shared}
    question = defaults | {"at": by_name(fitted, defaults["at"]) | own}
    # A row's own profile file sets aside the span that was given for all.
    if any("profile" in row and profile_named(row["profile"]).span_mm for row in rows):
        question["span_mm"] = None
    made = loaded_member(fitted, loading, rules, **question | shared)
    given = {name: value for name, value in defaults.items() if value is not None}
    used = question | shared
    if replaced := [_COLUMN_OF.get(n, n) for n in given if n != "at" and used[n] != given[n]]:
        text = f"the list's own {' and '.join(replaced)} took the place of what was given for all"
        return replace(made, notes=(*made.notes, Note("loads", text)))
    return made


def _remarks(cases: CaseRows, used: list[int], is_named: bool) -> Iterator[Note]:
    listed = cases.listed
    yield from cases.doubts
    yield from cases.idle_notes()
    if not is_named and len(listed) > 1:
        yield Note("loads", "the list names no member, so all its loads act together on one")
    idle = [c for c, header in enumerate(listed.headers) if header in ("thickness_mm", *PRESTRESS)]
    yield from about_unused(listed, {*cases.columns.values(), *used, *idle})


def listed_members(
    fitted: FittedModel,
    source: Source,
    encoding: str | None,
    usual_profile: Profile,
    rules: Rules,
    defaults: dict[str, Any],
) -> list[LoadedMember]:
    """`defaults` fill what none of a member's rows gives."""
    cases = CaseRows(fitted, source, encoding, any_stress=True)
    listed = cases.listed
    _require_loads(cases)
    (of_member, names), (of_glass, kinds) = _labels(cases, "member"), _labels(cases, "glass")
    refuse_passed_over(listed, cases.columns, fitted, ())
    remarks = tuple(_remarks(cases, of_member + of_glass, any(names)))
    carried = cases.carried(of_member + of_glass).items()

    def profile_named(name: Any) -> Profile:
        return usual_profile if name is None else cases.profile_named(name)

    members, faults = [], []
    for name, own in _rows_by_member(cases, names).items():
        rows = [cases.rows[row] | ({"glass": kinds[row]} if kinds[row] else {}) for row in own]
        try:
            made = _listed_member(
                fitted, rows, _shared(rows, bool(name)), profile_named, rules, defaults
            )
        except InputError as error:
            faults.append(f"  {f'{name}, ' if name else ''}from {listed.place(own[0])}: {error}")
            continue
        cells = {header: _one_cell([column[row] for row in own]) for header, column in carried}
        members.append(replace(made, name=name, notes=(*made.notes, *remarks), carried=cells))
    if faults:
        heading = f"{listed.name} has {counted(len(faults), 'member')} that cannot be verified:"
        raise InputError("\n".join([heading, *faults[:20]]))
    return members


def _one_cell(cells: list[Any]) -> Any:
    distinct = {as_text(cell): cell for cell in cells if cell is not None and as_text(cell)}
    return ", ".join(distinct) if len(distinct) != 1 else next(iter(distinct.values()))
