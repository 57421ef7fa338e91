"""A list with a load in each row. Each member, or each of its combinations, is verified."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.arguments import typed
from hierweibull.design.inputs.case_columns import ARGUMENTS, PRESTRESS, refuse_passed_over
from hierweibull.design.inputs.case_rows import CaseRows
from hierweibull.design.strength.profiles import UNIFORM, Profile
from hierweibull.design.verification.codes import Code
from hierweibull.design.verification.list_groups import Group, Groups
from hierweibull.design.verification.loaded_members import LoadedMember, loaded_member
from hierweibull.design.verification.loads import Load, Loading, checked_load
from hierweibull.design.verification.request import RULES, Verification
from hierweibull.design.verification.unused import about_unused
from hierweibull.errors import InputError, concerning, refusal
from hierweibull.messages import Message
from hierweibull.plumbing.progress import counting
from hierweibull.tables import Source, as_text, edge_key, seconds_of

_OF_LOAD = ("stress_mpa", "duration", "profile", "repeat")
_COLUMN_OF = {name: column for column, name in ARGUMENTS.items()}
_PERMANENT_S = seconds_of("10y")
Row = dict[str, Any]


def _require_loads(cases: CaseRows) -> None:
    name, headers = cases.listed.name, cases.listed.headers
    if lacking := [n for n in ("stress_mpa", "duration_s") if n not in cases.columns]:
        raise refusal("no_loads", name=name, lacking=lacking, headers=headers)
    for argument in ("stress_rate_mpa_s", "probability"):
        if any(argument in row for row in cases.rows):
            raise refusal("not_for_verifying", name=name, argument=argument)


def _shared(rows: list[Row], is_named: bool, apart: Collection[str] = ()) -> Row:
    """What any of these rows says of the member itself."""
    shared: dict[str, Any] = {}
    left_out = {*_OF_LOAD, *apart}
    for name, value in (pair for row in rows for pair in row.items() if pair[0] not in left_out):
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


def _of_group(cases: CaseRows, group: Group, usual_plies: int | None) -> Row:
    """The partial factor is a combination's own. So are the plies where it gives them, since one
    may have broken in an accident. All else is the member's."""
    rows, every = ([cases.rows[row] for row in own] for own in (group.rows, group.of_member))
    own = _shared(rows, bool(group.member))
    if not group.combination and len({"gamma" in row for row in rows}) > 1:
        raise refusal("gamma_unclear")
    if "plies" not in own and len({usual_plies, *(row.get("plies") for row in every)} - {None}) > 1:
        raise refusal("plies_unclear", combination=group.combination)
    return _shared(every, bool(group.member), {"gamma"} | own.keys() & {"plies"}) | own


def _load(row: Row, profile: Profile, name: str) -> Load:
    if not ("stress_mpa" in row and "duration" in row):
        raise refusal("load_incomplete")
    load = checked_load(row["stress_mpa"], row["duration"], profile, name)
    return load._replace(duration_s=load.duration_s * (typed("repeat", row.get("repeat")) or 1))


def _listed_member(
    fitted: FittedModel, cases: CaseRows, group: Group, names: list[str], usual: Verification
) -> tuple[Loading, Verification]:
    for_all = usual.question
    shared = _of_group(cases, group, for_all.plies[0])
    rows = [cases.rows[row] for row in group.rows]
    profiles = [cases.profile_named(row["profile"]) if "profile" in row else None for row in rows]
    loading = Loading.of_loads(
        [
            _load(cases.rows[row], own or for_all.profile[0] or UNIFORM, names[row])
            for row, own in zip(group.rows, profiles, strict=True)
        ]
    )
    # A row's own profile file sets aside the span that was given for all.
    if any(profile and profile.span_mm for profile in profiles):
        shared = {"span_mm": None} | shared
    rules = {name: shared.pop(name) for name in RULES if name in shared}
    asked = replace(usual.but(**rules), question=cases.asking(fitted, for_all, shared))
    before = for_all.given() | {name: getattr(usual, name) for name in rules}
    now = vars(asked.question) | vars(asked)
    if replaced := [_COLUMN_OF[name] for name, own in before.items() if own and own != now[name]]:
        loading = replace(
            loading, notes=(*loading.notes, Message("loads.replaced", replaced=replaced))
        )
    return loading, asked


def _remarks(cases: CaseRows, groups: Groups) -> Iterator[Message]:
    listed = cases.listed
    yield from cases.doubts
    yield from cases.idle_notes()
    yield from groups.remarks()
    idle = [c for c, header in enumerate(listed.headers) if header in ("thickness_mm", *PRESTRESS)]
    yield from about_unused(listed, {*cases.columns.values(), *groups.of_names, *idle})


def _noting_lost_loads(members: list[LoadedMember]) -> list[LoadedMember]:
    """A permanent load that is written in one combination only does not act in the others."""
    permanent = {
        one.name: one.loading.loads[0].name
        for one in members
        if one.loading.duration_s >= _PERMANENT_S
    }

    def noted(one: LoadedMember) -> LoadedMember:
        name, loading = permanent.get(one.name), one.loading
        is_named = bool(name) and any(load.name == name for load in loading.loads)
        if name is None or is_named or loading.duration_s >= _PERMANENT_S:
            return one
        return replace(one, notes=(*one.notes, Message("combinations.no_permanent", load=name)))

    return list(map(noted, members))


@concerning("cases")
def listed_members(
    fitted: FittedModel, source: Source, usual: Verification, code: Code | None
) -> list[LoadedMember]:
    """One for each combination. What is given for all fills what none of its rows gives."""
    cases = CaseRows(fitted, source, usual.question, of_loads=True)
    listed = cases.listed
    _require_loads(cases)
    groups = Groups(listed)
    refuse_passed_over(listed, cases.columns, fitted, ())
    remarks, carried = tuple(_remarks(cases, groups)), cases.carried(groups.in_the_answer).items()
    members, faults = [], dict[str, Message]()
    for group in counting(list(groups), "Reading the members"):
        try:
            asked = _listed_member(fitted, cases, group, groups.loads, usual)
            made = loaded_member(fitted, *asked, code)
        except InputError as error:
            place = listed.place(group.rows[0])
            fault = error.message.within("of_member", name=group.member, place=place)
            faults.setdefault(group.member, fault)
            continue
        members.append(
            replace(
                made,
                name=group.member,
                combination=group.combination,
                notes=(*made.notes, *group.notes, *remarks),
                carried={h: _one_cell([cells[row] for row in group.rows]) for h, cells in carried},
            )
        )
    if faults:
        first = list(faults.values())[:20]
        raise refusal("unverifiable", file=listed.name, count=len(faults), faults=first)
    return _noting_lost_loads(members)


def _one_cell(cells: list[Any]) -> Any:
    distinct = {as_text(cell): cell for cell in cells if cell is not None and as_text(cell)}
    return ", ".join(distinct) if len(distinct) != 1 else next(iter(distinct.values()))
