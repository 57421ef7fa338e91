"""The fields of each kind of question, as far as the fit can answer them."""

import re
from dataclasses import replace
from typing import Any

from hierweibull import defaults
from hierweibull.app.analysis import Analysis
from hierweibull.app.forms import CHOICE, COUNT, DURATION, SWITCH, TEXT, Field, plain_choices
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.factors import answerable
from hierweibull.design.strength.profiles import NAMED
from hierweibull.design.verification.codes import PRESTRESSED
from hierweibull.tables import EDGE_TYPES, NO_EDGE_TYPE

STRENGTH, VERIFY, LIST, PLAN, ACCEPT = "strength", "verify", "list", "plan", "accept"
KINDS = {
    STRENGTH: "Design strength",
    VERIFY: "Verify a member",
    LIST: "List of members",
    PLAN: "Plan tests",
    ACCEPT: "Accept a delivery",
}
CODE, NO_CODE = "en16612", "none"
NEW = "(new)"
# Before the name of an upload, as a choice.
FILE = "file:"
# The uploads that a field chooses from.
PURPOSES = {"profile": "profile", "cases": "list", "code": "code"}
_DURATIONS = plain_choices(["5 s", "10 min", "11 h", "30 d", "50 y"])
_CONFIDENCES = {"": "No bound, unless advised"} | {
    f"{level / 100:g}": f"Tolerance bound at {level}%" for level in (75, 90, 95, 99)
}
_PLAIN = (
    Field(
        "span_mm",
        unit="mm",
        hint="The stressed edge's length.",
        cue="span in mm|is shorter than any|out the span|had no span",
    ),
    Field(
        "duration",
        DURATION,
        usual="short-term",
        choices=_DURATIONS,
        hint="As 10 min, 30 d or 50 y.",
        cue="had no stress rate",
    ),
    Field(
        "stress_rate_mpa_s",
        unit="MPa/s",
        hint="In place of a duration.",
        cue="rate in MPa/s|not both",
    ),
    Field(
        "stress_mpa", unit="MPa", hint="Adds its probability of failure.", cue="The stress in MPa"
    ),
    Field("probability", usual=f"{defaults.PROBABILITY}", cue="The probability"),
    Field("confidence", CHOICE, choices=_CONFIDENCES),
    Field("n", usual="the fit's", hint="Of stress corrosion.", cue="exponent n"),
    Field("thickness_mm", unit="mm", cue="thickness in mm"),
    Field("prestress_mpa", unit="MPa", usual="as tested", cue="gave no prestress"),
    Field("prestress_sd_mpa", unit="MPa", hint="Between pieces.", cue="sd of"),
    Field("gamma", usual=f"{defaults.GAMMA}", cue="The partial factor (divides|must)"),
    Field("gamma_prestress", usual=f"{defaults.GAMMA_PRESTRESS}", cue="factor on the prestress"),
    Field("beta", hint="In place of the partial factor.", cue="reliability index"),
    Field("glass", CHOICE, choices=plain_choices(PRESTRESSED, "Not given")),
    Field("by_testing", SWITCH, hint="The member may then hold although the code fails it."),
    Field("encoding", TEXT, usual="found", hint="Of a text file, such as cp1251.", cue="encoding"),
    Field("target_mpa", unit="MPa", hint="The design strength that you need.", cue="The target"),
    Field("specimens", COUNT, usual="several", hint="In all.", cue="specimens"),
    Field(
        "series",
        COUNT,
        usual="several",
        hint="Separately made.",
        cue=r"number of series|at most \d+ series",
    ),
    Field("test_span_mm", unit="mm", usual="usual", cue="span of the tests"),
    Field(
        "test_rate_mpa_s",
        TEXT,
        "MPa/s",
        "usual",
        "Several are joined, as 0.2+20.",
        "rate of the tests|[Tt]est rate",
    ),
    Field("alpha", usual=f"{defaults.ALPHA}", cue="alpha"),
)
_MEMBER, _GLASS = "edge span_mm profile", "own thickness_mm"
_PRESTRESS, _RULES = "prestress_mpa prestress_sd_mpa", "gamma beta gamma_prestress glass by_testing"
# Those in view, and those under "More". A field with a word before its name is not shared with the
# other kinds, where it means something else: a test's span is not the member's.
_LAYOUTS = {
    STRENGTH: (
        f"{_MEMBER} duration supplier {_GLASS}",
        f"probability confidence stress_mpa stress_rate_mpa_s n {_PRESTRESS}",
    ),
    VERIFY: (f"{_MEMBER} code supplier {_GLASS}", f"confidence n {_PRESTRESS} {_RULES}"),
    LIST: (
        f"cases code list-supplier {_GLASS}",
        f"list-edge list-span_mm list-duration confidence n {_PRESTRESS} encoding {_RULES}",
    ),
    PLAN: (
        f"{_MEMBER} duration plan-supplier {_GLASS} target_mpa specimens series",
        f"test_span_mm test_rate_mpa_s probability n {_PRESTRESS}",
    ),
    ACCEPT: (
        f"edge piece-span_mm piece-stress_rate_mpa_s piece-specimens piece-supplier {_GLASS}",
        "alpha n prestress_mpa",
    ),
}
OF_DELIVERY = "delivery-"
_WITH_DELIVERY = (
    "delivery-edge delivery-span_mm delivery-stress_rate_mpa_s delivery-supplier own",
    "alpha n delivery-duration delivery-thickness_mm delivery-prestress_mpa",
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
    return {name: name.capitalize() for name in NAMED} | uploaded(analysis, "profile")


def load_fields(analysis: Analysis, row: int) -> tuple[Field, Field, Field]:
    profiles = {"": "Member's"} | _profiles(analysis)
    return (
        Field(f"load-{row}-stress", unit="MPa", own_argument="stress_mpa"),
        Field(
            f"load-{row}-duration",
            DURATION,
            usual="as 30 d" if row == 1 else "",
            choices=_DURATIONS,
            own_argument="duration",
        ),
        Field(f"load-{row}-profile", CHOICE, choices=profiles, own_argument="profile"),
    )


def _supplier(fitted: FittedModel, kind: str) -> Field:
    own, new = fitted.inputs.own_supplier, f"A new {fitted.inputs.supplier_word}"
    with_own = {
        STRENGTH: "Yours, and a new one",
        VERIFY: "Yours or new: the weaker",
        ACCEPT: "Yours",
    }
    first = {NEW: new} if kind == PLAN else {"": with_own.get(kind, new) if own else new}
    choices = (
        first | plain_choices(fitted.table.suppliers) | ({own: f"Yours ({own})"} if own else {})
    )
    return Field("supplier", CHOICE, choices=choices, cue="each supplier")


def _own_factors(fitted: FittedModel) -> list[Field]:
    found = []
    for factor in answerable(fitted):
        levels = dict.fromkeys(() if factor.numeric else fitted.inputs.rows[factor.name])
        choices = (
            {}
            if factor.numeric
            else plain_choices(levels, "A new one" if factor.kind == "group" else "Each")
        )
        kind = TEXT if factor.numeric else CHOICE
        found.append(
            Field(
                f"at.{factor.name}",
                kind,
                usual="typical",
                cue=re.escape(f"'{factor.header}'"),
                choices=choices,
                own_label=factor.header,
            )
        )
    return found


def _known(fitted: FittedModel, analysis: Analysis, kind: str) -> dict[str, list[Field]]:
    edges = fitted.edges_with_failures
    codes = {NO_CODE: "None", CODE: "EN 16612"} | uploaded(analysis, "code")
    own = (
        Field("edge", CHOICE, choices=plain_choices(edges, "Choose…")),
        Field("profile", CHOICE, choices=_profiles(analysis)),
        Field("code", CHOICE, choices=codes, cue="edge factor"),
        Field("cases", CHOICE, choices={"": "Choose…"} | uploaded(analysis, "list")),
        _supplier(fitted, kind),
    )
    is_idle = {
        "edge": edges == [NO_EDGE_TYPE],
        "supplier": not fitted.table.suppliers,
        "thickness_mm": not fitted.model.uses("thickness_mm"),
        "cases": not analysis.extras_for("list"),
    }
    known = {one.name: [] if is_idle.get(one.name) else [one] for one in (*_PLAIN, *own)}
    return known | {"own": _own_factors(fitted)}


def _named(one: Field, name: str) -> Field:
    if not (word := name.rpartition("-")[0]):
        return one
    one = replace(one, name=name, own_argument=one.name, **_OWN.get(word, {}) | _OWN.get(name, {}))
    has_table = one.kind == CHOICE and one.usual
    return replace(one, choices={**one.choices, "": one.usual.capitalize()}) if has_table else one


def fields_for(
    fitted: FittedModel, analysis: Analysis, kind: str
) -> tuple[list[Field], list[Field]]:
    """Those in view, and the others."""
    known = _known(fitted, analysis, kind)
    layout = _WITH_DELIVERY if kind == ACCEPT and analysis.delivery else _LAYOUTS[kind]
    first, more = (
        [_named(one, name) for name in names.split() for one in known[name.rpartition("-")[2]]]
        for names in layout
    )
    moved = [one for one in more if fitted.has_prestress and one.name in ("prestress_mpa", "glass")]
    return first + moved, [one for one in more if one not in moved]


def starting_values(fitted: FittedModel) -> dict[str, str]:
    edges = fitted.table.edge_types or fitted.edges_with_failures
    is_glass = set(fitted.edges_with_failures) <= set(EDGE_TYPES)
    return {
        "kind": STRENGTH,
        "edge": edges[0] if len(edges) == 1 else "",
        "profile": "uniform",
        "plan-supplier": fitted.inputs.own_supplier or NEW,
        "code": CODE if is_glass else NO_CODE,
    }
