"""The fields of each kind of question, as far as the fit can answer them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from hierweibull import options
from hierweibull.app.analysis import Analysis
from hierweibull.app.forms import FILE, Field, plain_choices
from hierweibull.options import CHOICE, DURATION, OPTIONS, TEXT, options_of
from hierweibull.tables import EDGE_TYPES, NO_EDGE_TYPE
from hierweibull.views.fits import Scope

STRENGTH, VERIFY, LIST, PLAN, ACCEPT = "strength", "verify", "list", "plan", "accept"
KINDS = {
    STRENGTH: "Characteristic strength",
    VERIFY: "Verify a member",
    LIST: "List of members",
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


class _Layout(NamedTuple):
    """The method's other options follow those under "More", unless they are left out.

    A field with a word before its name is not shared with the other kinds, where it means
    something else: a test's span is not the member's.
    """

    method: str
    in_view: str
    more: str = ""
    left_out: str = ""


_LAYOUTS = {
    STRENGTH: _Layout(options.STRENGTH, f"{_MEMBER} duration supplier {_GLASS}"),
    VERIFY: _Layout(options.VERIFY, f"{_MEMBER} code supplier {_GLASS} history"),
    LIST: _Layout(
        options.VERIFY,
        f"cases code list-supplier {_GLASS}",
        "list-edge list-span_mm list-plies list-duration list-prestress_measured encoding",
        "profile",
    ),
    PLAN: _Layout(
        options.PLAN,
        f"{_MEMBER} duration plan-supplier {_GLASS} target_mpa specimens series",
        "test_span_mm test_rate_mpa_s",
        "stress_rate_mpa_s",
    ),
    ACCEPT: _Layout(
        options.ACCEPT,
        f"edge piece-span_mm piece-stress_rate_mpa_s piece-specimens piece-supplier {_GLASS}",
        left_out="duration",
    ),
}
# The code has no rule for a history.
_WITH_HISTORY = _Layout(options.VERIFY, f"{_MEMBER} supplier {_GLASS} history repeat", "", "code")
OF_DELIVERY = "delivery-"
_WITH_DELIVERY = _Layout(
    options.ACCEPT,
    "delivery-edge delivery-span_mm delivery-stress_rate_mpa_s delivery-supplier at",
    "alpha n delivery-duration delivery-thickness_mm delivery-prestress_mpa",
    "specimens",
)
# How those fields differ from the shared ones, by that word and by their whole name.
_OWN: dict[str, dict[str, Any]] = {
    "list": {"usual": "as in the list", "hint": ""},
    "delivery": {"usual": "as in the file", "hint": ""},
    "piece": {"usual": "", "hint": ""},
    "piece-span_mm": {"own_label": "Test span"},
    "piece-stress_rate_mpa_s": {"usual": "usual"},
    "list-duration": {"hint": "For a list with no loads."},
}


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
    with_own = {STRENGTH: lowest, VERIFY: lowest, LIST: lowest}
    with_own |= {ACCEPT: "Yours"} if len(added) == 1 else {}
    first = {NEW: new} if kind == PLAN else {"": with_own.get(kind, new) if added else new}
    return first | plain_choices(scope.suppliers) | {own: f"Yours ({own})" for own in added}


def _own_factors(scope: Scope) -> Iterator[Field]:
    for factor, levels in scope.factors.items():
        none = "A new one" if factor.kind == "group" else "Each"
        kind, choices = (TEXT, {}) if factor.numeric else (CHOICE, plain_choices(levels, none))
        yield Field(
            f"at.{factor.name}", kind, usual="typical", choices=choices, own_label=factor.header
        )


def _fields(scope: Scope, analysis: Analysis, kind: str, name: str) -> list[Field]:
    """None where the option plays no part in this fit."""
    is_idle = {
        "edge": scope.edges == [NO_EDGE_TYPE],
        "supplier": not scope.suppliers,
        "thickness_mm": not scope.has_thickness,
        "cases": not analysis.extras_for("list"),
        "history": not analysis.extras_for("history"),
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
    own = {"kind": CHOICE, "choices": choices[name]} if name in choices else {}
    return [] if is_idle.get(name) else [Field.of(name, **own)]


def _named(one: Field, name: str) -> Field:
    if not (word := name.rpartition("-")[0]):
        return one
    one = replace(one, name=name, own_argument=one.name, **_OWN.get(word, {}) | _OWN.get(name, {}))
    has_table = one.kind == CHOICE and one.usual
    return replace(one, choices={**one.choices, "": one.usual.capitalize()}) if has_table else one


def fields_for(
    scope: Scope, analysis: Analysis, kind: str, has_history: bool
) -> tuple[list[Field], list[Field]]:
    """Those in view, and the others."""
    layout = _WITH_DELIVERY if kind == ACCEPT and analysis.delivery else _LAYOUTS[kind]
    layout = _WITH_HISTORY if has_history else layout
    placed = {name.rpartition("-")[2] for name in " ".join([*layout[1:], _ELSEWHERE]).split()}
    rest = [option.name for option in options_of(layout.method) if option.name not in placed]
    first, more = (
        [
            _named(one, name)
            for name in names
            for one in _fields(scope, analysis, kind, name.rpartition("-")[2])
        ]
        for names in (layout.in_view.split(), layout.more.split() + rest)
    )
    moved = [one for one in more if scope.has_prestress and one.name in _OF_PRESTRESS]
    return first + moved, [one for one in more if one not in moved]


def starting_values(scope: Scope) -> dict[str, str]:
    edges, added = scope.tested_edges or scope.edges, scope.added_suppliers
    is_glass = set(scope.edges) <= set(EDGE_TYPES)
    return {
        "kind": STRENGTH,
        "edge": edges[0] if len(edges) == 1 else "",
        "profile": "uniform",
        "plan-supplier": added[0] if len(added) == 1 else NEW,
        "code": CODE if is_glass else NO_CODE,
    }
