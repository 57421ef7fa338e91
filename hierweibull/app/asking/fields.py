"""Each kind of question has fields of its own, as far as the fit can answer them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from hierweibull import options
from hierweibull.app.analysis import Analysis, Values
from hierweibull.app.forms import FILE, Field, plain_choices
from hierweibull.options import CHOICE, DURATION, OPTIONS, TEXT, options_of
from hierweibull.tables import EDGE_TYPES, NO_EDGE_TYPE
from hierweibull.views.fits import Scope

STRENGTH, VERIFY, LIST, PLAN, ACCEPT = "strength", "verify", "list", "plan", "accept"
LIFE, CONTRAST = "life", "contrast"
# The fields of the two that are compared start with these, and end in the name of the usual field.
SIDES = ("first", "second")
KINDS = {
    STRENGTH: "Characteristic strength",
    VERIFY: "Verify a member",
    LIST: "List of members",
    LIFE: "Lifetime",
    CONTRAST: "Compare two",
    PLAN: "Plan tests",
    ACCEPT: "Accept a delivery",
}
CODE, NO_CODE = "en16612", "none"
NEW = "(new)"
# The uploads that a field chooses from.
PURPOSES = {"profile": "profile", "cases": "list", "history": "history", "code": "code"}
_CONFIDENCES = {"": "No bound, unless advised"} | {
    f"{level / 100:g}": f"Tolerance bound at {level}%" for level in (75, 90, 95, 99)
}
_MEMBER, _GLASS = "edge span_mm profile plies", "at thickness_mm"
_OF_PRESTRESS = ("prestress_mpa", "glass", "prestress_measured")
# These have no field unless a layout names them.
_ELSEWHERE = "loads history repeat cases case_columns encoding seed"
_PROFILE_COLUMNS = [
    Field(
        f"profile_columns.{role}",
        TEXT,
        usual="as found",
        hint=hint,
        own_label=f"Profile's {role} column",
    )
    for role, hint in (
        ("position", "Give its header. You may add a unit, as in x:m."),
        ("stress", "Give its header."),
    )
]


class _Layout(NamedTuple):
    """The method's other options follow those under "More", unless they are left out.

    `own` says how some fields differ here from what the table of options has.
    """

    method: str
    in_view: str
    more: str = ""
    left_out: str = ""
    own: Mapping[str, dict[str, Any]] = {}


def _usually(words: str, names: str) -> dict[str, dict[str, Any]]:
    return {name: {"usual": words, "hint": ""} for name in names.split()}


_LAYOUTS = {
    STRENGTH: _Layout(options.STRENGTH, f"{_MEMBER} duration supplier {_GLASS}"),
    VERIFY: _Layout(options.VERIFY, f"{_MEMBER} code supplier {_GLASS} history"),
    LIST: _Layout(
        options.VERIFY,
        f"cases code supplier {_GLASS}",
        "edge span_mm plies duration prestress_measured proof encoding",
        "profile",
        _usually("as in the list", "supplier edge span_mm plies prestress_measured proof")
        | {
            "duration": {
                "usual": "as in the list",
                "hint": "It applies only to a list with no loads.",
            }
        },
    ),
    LIFE: _Layout(
        options.LIFE,
        f"{_MEMBER} stress_mpa supplier {_GLASS}",
        own={
            "stress_mpa": {"own_label": "Constant stress", "hint": "Give its peak along the edge."}
        },
    ),
    CONTRAST: _Layout(options.CONTRAST, f"{_MEMBER} duration supplier {_GLASS}"),
    PLAN: _Layout(
        options.PLAN,
        f"{_MEMBER} duration supplier {_GLASS} target_mpa specimens series",
        "test_span_mm test_rate_mpa_s same_batch test_hold",
        "stress_rate_mpa_s",
    ),
    ACCEPT: _Layout(
        options.ACCEPT,
        f"edge span_mm stress_rate_mpa_s specimens supplier {_GLASS}",
        left_out="duration",
        own=_usually("", "specimens")
        | _usually("usual", "stress_rate_mpa_s")
        | {"span_mm": {"own_label": "Test span", "hint": ""}},
    ),
}
# The code has no rule for a history.
_WITH_HISTORY = _Layout(options.VERIFY, f"{_MEMBER} supplier {_GLASS} history repeat", "", "code")
# A delivery's own file says these, and so they are emptied when one is added.
OF_THE_PIECES = "edge span_mm stress_rate_mpa_s duration thickness_mm prestress_mpa"
_WITH_DELIVERY = _Layout(
    options.ACCEPT,
    "edge span_mm stress_rate_mpa_s supplier at",
    "alpha n duration thickness_mm prestress_mpa",
    "specimens",
    _usually("as in the file", f"{OF_THE_PIECES} supplier"),
)
_OF_ONE_MEMBER = f"{_MEMBER} {_GLASS} duration n prestress_mpa prestress_sd_mpa"
_OF_ONE_MEMBER += " decimal profile_columns"
# What means the same in two questions, so that one may start from the other's value. A list's
# members are others, and a test's span is not the member's.
_PASSED_ON = {
    **dict.fromkeys((STRENGTH, VERIFY, LIFE), f"{_OF_ONE_MEMBER} supplier confidence proof"),
    LIST: "",
    **dict.fromkeys((PLAN, CONTRAST), _OF_ONE_MEMBER),
    ACCEPT: "edge at",
}


def passes_on(name: str, *kinds: str) -> bool:
    return all(name.partition(".")[0] in _PASSED_ON[kind].split() for kind in kinds)


def uploaded(analysis: Analysis, purpose: str) -> dict[str, str]:
    return {f"{FILE}{name}": name for name in analysis.extras_for(purpose)}


def _profiles(analysis: Analysis) -> dict[str, str]:
    named = {name: name.capitalize() for name in OPTIONS["profile"].choices}
    return named | uploaded(analysis, "profile")


def load_fields(analysis: Analysis, row: int) -> tuple[Field, ...]:
    profiles = {"": "Member's"} | _profiles(analysis)
    return (
        Field(f"load-{row}-stress", unit="MPa", own_argument="stress_mpa"),
        Field(
            f"load-{row}-duration",
            DURATION,
            usual="as 30 d" if row == 1 else "",
            choices=Field.of("duration").choices,
            own_argument="duration",
        ),
        Field(f"load-{row}-profile", CHOICE, choices=profiles, own_argument="profile"),
        Field(f"load-{row}-name", TEXT, usual="optional" if row == 1 else "", own_label="Name"),
    )


def _suppliers(scope: Scope, kind: str) -> dict[str, str]:
    added, new = scope.added_suppliers, f"A new {scope.supplier_word}"
    lowest = "The weakest of yours and a new one"
    with_own = dict.fromkeys((STRENGTH, VERIFY, LIST, LIFE), lowest)
    with_own |= dict.fromkeys((ACCEPT, CONTRAST), "Yours") if len(added) == 1 else {}
    first = {NEW: new} if kind == PLAN else {"": with_own.get(kind, new) if added else new}
    return first | plain_choices(scope.suppliers) | {own: f"Yours ({own})" for own in added}


def _own_factors(scope: Scope) -> Iterator[Field]:
    for factor, levels in scope.factors.items():
        none = "A new one" if factor.kind == "group" else "Each"
        kind, choices = (CHOICE, plain_choices(levels, none)) if factor.has_levels else (TEXT, {})
        usual, hint = ("as tested", "As 2025-03-31.") if factor.is_date else ("typical", "")
        yield Field(f"at.{factor.name}", kind, "", usual, hint, choices, factor.header)


def _fields(scope: Scope, analysis: Analysis, kind: str, name: str) -> list[Field]:
    """None where the option plays no part in this fit."""
    is_idle = {
        "edge": scope.edges == [NO_EDGE_TYPE],
        "supplier": not scope.suppliers,
        "thickness_mm": not scope.has_thickness,
        "cases": not analysis.extras_for("list"),
        "history": not analysis.extras_for("history"),
        "decimal": not any(map(analysis.extras_for, ("profile", "list", "history"))),
    }
    choices = {
        "edge": plain_choices(scope.edges, "Choose…"),
        "supplier": _suppliers(scope, kind),
        "profile": _profiles(analysis),
        "confidence": _CONFIDENCES,
        "code": {NO_CODE: "None", CODE: "EN 16612"} | uploaded(analysis, "code"),
        "glass": plain_choices(OPTIONS["glass"].choices[1:], "Not given"),
        "cases": {"": "Choose…"} | uploaded(analysis, "list"),
        "history": {"": "None: the loads below"} | uploaded(analysis, "history"),
    }
    if name == "at":
        return list(_own_factors(scope))
    if name == "profile_columns":
        return _PROFILE_COLUMNS if analysis.extras_for("profile") else []
    own = {"kind": CHOICE, "choices": choices[name]} if name in choices else {}
    return [] if is_idle.get(name) else [Field.of(name, **own)]


def _as_in(layout: _Layout, one: Field) -> Field:
    one = replace(one, **(own := layout.own.get(one.name, {})))
    has_table = own and one.kind == CHOICE and one.usual
    return replace(one, choices={**one.choices, "": one.usual.capitalize()}) if has_table else one


def fields_for(
    scope: Scope, analysis: Analysis, kind: str, has_history: bool
) -> tuple[list[Field], list[Field]]:
    """Those in view, and the others."""
    layout = _WITH_DELIVERY if kind == ACCEPT and analysis.delivery else _LAYOUTS[kind]
    layout = _WITH_HISTORY if has_history else layout
    placed = " ".join([layout.in_view, layout.more, layout.left_out, _ELSEWHERE]).split()
    rest = [option.name for option in options_of(layout.method) if option.name not in placed]
    first, more = (
        [_as_in(layout, one) for name in names for one in _fields(scope, analysis, kind, name)]
        for names in (layout.in_view.split(), layout.more.split() + rest)
    )
    moved = [one for one in more if scope.has_prestress and one.name in _OF_PRESTRESS]
    return first + moved, [one for one in more if one not in moved]


def _comparable(scope: Scope) -> dict[str, Field]:
    """The user's own factors are the likeliest, and then what they tested."""
    own = {one.name: one for one in _own_factors(scope)}
    if len(scope.edges) > 1:
        own["edge"] = Field.of("edge", choices=plain_choices(scope.edges))
    if scope.has_suppliers:
        choices = plain_choices(scope.suppliers) | {NEW: f"A new {scope.supplier_word}"}
        own["supplier"] = Field.of("supplier", choices=choices)
    return own


def with_comparison(scope: Scope, usual: list[Field], compared: str) -> list[Field]:
    """The choice of what to compare, and its two fields in the place of its usual one."""
    each = _comparable(scope)
    choices = {name: one.label for name, one in each.items()}
    own = [Field("compared", CHOICE, choices=choices, own_label="What to compare")] if each else []
    for side, one in product(SIDES, [each[compared]] if compared in each else []):
        levels = (
            {"": "Choose…"} | {k: v for k, v in one.choices.items() if k} if one.choices else {}
        )
        changes: dict[str, Any] = {"choices": levels, "usual": "", "own_argument": one.name}
        own.append(replace(one, name=f"{side}-{compared}", own_label=f"The {side}", **changes))
    return own + [one for one in usual if one.name != compared]


def starting_values(scope: Scope, analysis: Analysis, kind: str) -> Values:
    edges, added = scope.tested_edges or scope.edges, scope.added_suppliers
    has_file = kind == LIST or (kind == ACCEPT and analysis.delivery)
    values = {"edge": edges[0]} if len(edges) == 1 and not has_file else {}
    if kind == CONTRAST:
        values["compared"] = next(iter(_comparable(scope)), "")
    if kind in (STRENGTH, VERIFY, LIFE, PLAN, CONTRAST):
        values["profile"] = "uniform"
    if kind == PLAN:
        values["supplier"] = added[0] if len(added) == 1 else NEW
    if kind in (VERIFY, LIST):
        values["code"] = CODE if set(scope.edges) <= set(EDGE_TYPES) else NO_CODE
    return values
