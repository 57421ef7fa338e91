"""Which column of a list of members gives what, and which must not be passed over."""

import re
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from hierweibull.design.columns import RESULTS
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.factors import answerable
from hierweibull.errors import refusal, require_choice
from hierweibull.messages import Message, Remedy
from hierweibull.options import OPTIONS, STRENGTH, VERIFY, options_of
from hierweibull.tables import FileOptions, ListFile, Source, factor_named, squash, stem, units

PRESTRESS = tuple(name for name in OPTIONS if name.startswith("prestress"))
MEMBER, COMBINATION, LOAD = "member", "combination", "load"
# A list's columns, and the argument that each gives.
ARGUMENTS = {option.column: option.name for option in options_of(STRENGTH, VERIFY) if option.column}
DIMENSIONS = {
    option.column: dimension
    for option in options_of(STRENGTH)
    for dimension in (units.LENGTH, units.STRESS, units.STRESS_RATE)
    if option.unit == dimension.own
} | {"duration_s": units.DURATION}
BY_SQUASHED = {squash(name): name for name in ARGUMENTS}
# Headers that plainly mean one of ours, as patterns of their stem.
_MISTAKABLE = {
    "edge_type": "edge|edgefinish|finish",
    "span_mm": "span|loadspan|length",
    "stress_rate_mpa_s": "rate|stressrate",
    "duration_s": "time|.*duration.*",
    "thickness_mm": "thickness",
    "stress_mpa": "stress",
    "prestress_mpa": "prestress|residualstress",
    "prestress_sd_mpa": "(?=.*(prestress|residualstress)).*(sd|std|dev|scatter|cov|sigma).*",
    "probability": "p|prob|pf",
    "profile": "stressprofile",
}
# What may take a default, and the values that it could have.
_DEFAULTED = {
    "span_mm": (1, 1e5),
    "duration_s": (1e-3, 1e10),
    "stress_rate_mpa_s": (1e-6, 1e5),
    "stress_mpa": (0.1, 2000),
}
# Numbers with no unit could be any of those, unless their header is of a name or a count.
NAME_OR_COUNT = re.compile(
    r"(member|beam|pane|item|part|element|row|bauteil)?(id|no|nr|num|number|nummer|name|mark|ref)?"
    r"|pos|position|floor|storey|level|geschoss|count|quantity|qty|pieces|pcs|anzahl|stuck|menge"
    r"|thickness|dicke|cost|price|year"
)
# Words that say that a load lasts.
_LASTING = re.compile(
    r"(permanent|(long|medium)(term)?|snow|dead|selfweight|standig|lang|mittel|schnee)(load|last)?"
)


def columns_of(*methods: str) -> list[str]:
    return [option.column for option in options_of(*methods) if option.column]


def open_cases(
    fitted: FittedModel,
    source: Source,
    of_files: FileOptions,
    known: Collection[str],
    named: Mapping[str, str] | None,
) -> ListFile:
    """The columns that the user has `named` get our headers. If none is, the list needs those."""
    factors = answerable(fitted)
    keys = {*map(squash, known), "edge", "span", *(squash(factor.name) for factor in factors)}
    keys |= {spelling(factor.header) for factor in factors for spelling in (squash, stem)}
    wanted = Message("columns.some_of", known=known)
    listed = ListFile(source, lambda text: squash(text) in keys, wanted, of_files, named is None)
    names = [MEMBER, COMBINATION, LOAD, *ARGUMENTS, *(factor.name for factor in factors)]
    for header, given in (named or {}).items():
        name, _, unit = given.partition(":")
        if unit and name not in DIMENSIONS:
            raise refusal("wrong_unit_in_list", file=listed.name, name=name, unit=unit)
        listed.rename(header, name and require_choice(name, names, "name of a column"), unit)
    # What the user names for a role takes the place of a column that has that header.
    chosen = {listed.headers[column] for column in listed.renamed} - {""}
    for column, header in enumerate(listed.headers):
        if column not in listed.renamed and name_in(fitted, header, names) in chosen:
            listed.leave_out(column)
    return listed


def name_in(fitted: FittedModel, header: str, known: Collection[str]) -> str:
    """What this header stands for, if anything."""
    name = BY_SQUASHED.get(squash(header), squash(header))
    # 'N' is as likely to be an axial force as the exponent.
    if name in known and header != "N":
        return name
    return next((own.name for own in answerable(fitted) if factor_named([own], header)), "")


def case_columns(members: ListFile, fitted: FittedModel, known: Collection[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, header in enumerate(members.headers):
        if (name := name_in(fitted, header, known)) and columns.setdefault(name, column) != column:
            raise refusal("two_columns", file=members.name, name=name)
    return {name: column for name, column in columns.items() if name not in _idle(fitted)}


def _idle(fitted: FittedModel) -> list[str]:
    """What plays no part in this model."""
    idle = [] if fitted.model.uses("thickness_mm") else ["thickness_mm"]
    return idle + list(PRESTRESS if fitted.prestresses is None else ())


def _could_be(members: ListFile, column: int, defaulted: Collection[str]) -> list[str]:
    header, measure = members.headers[column], members.measure(column)
    if squash(header) in BY_SQUASHED.keys() - {"n"} or header.endswith(RESULTS):
        return []
    is_plain = bool(header) and NAME_OR_COUNT.fullmatch(stem(header))
    if measure is None:
        is_load = any(_LASTING.fullmatch(squash(str(cell))) for cell in members.as_given(column))
        return ["duration_s"] if is_load and not is_plain and "duration_s" in defaulted else []
    numbers, unit = measure
    if not unit:
        # A list with no stress is usual, and gets no answer that rests on one.
        return [] if is_plain else [name for name in defaulted if name != "stress_mpa"]
    usual = np.abs(numbers).max()
    return [
        name
        for name, (low, high) in _DEFAULTED.items()
        if name in defaulted
        and low <= usual * (DIMENSIONS[name].factor(unit) or 0) <= high
        and stem(header) not in ("thickness", "dicke")
    ]


def _suspects(
    members: ListFile, columns: dict[str, int], fitted: FittedModel, defaulted: Collection[str]
) -> Iterator[tuple[str, list[str], bool]]:
    """Each header with what it could be, and whether that is only by its content."""
    patterns = _MISTAKABLE | {f.name: re.escape(stem(f.header)) for f in answerable(fitted)}
    lacking = {n: p for n, p in patterns.items() if n not in (*columns, *_idle(fitted))}
    for column, header in enumerate(members.headers):
        if column in columns.values():
            continue
        if named := [n for n, pattern in lacking.items() if re.fullmatch(pattern, stem(header))]:
            yield header, named, False
        elif names := _could_be(members, column, defaulted):
            yield header or str(column + 1), names, True


def refuse_passed_over(
    members: ListFile, columns: dict[str, int], fitted: FittedModel, defaulted: Collection[str]
) -> None:
    """`defaulted` is what some member leaves to its default."""
    lines = []
    for header, names, by_content in _suspects(members, columns, fitted, defaulted):
        # A duration stands in for the rate as well.
        asked = [n for n in names if n != "stress_rate_mpa_s" or "duration_s" not in names]
        remedies = [Remedy(ARGUMENTS[name]) for name in asked if by_content]
        lines.append(
            Message("suspect_column", *remedies, header=header, names=names, by_content=by_content)
        )
    if lines:
        raise refusal("columns_passed_over", concerns="cases", file=members.name, lines=lines[:20])
