"""The fields below a sheet: the conditions that no column gives, and the table's layout."""

from collections.abc import Collection
from typing import Any

from hierweibull.app.forms import Field, plain_choices
from hierweibull.options import CHOICE, ROLE_LABELS, SWITCH, TEXT
from hierweibull.tables import EDGE_TYPES, FOUR_POINT, KINDS_OF_TEST, ROLES, as_text

_ALWAYS, _FOR_FORCES = (
    ("edge", "span", "rate", "supplier"),
    ("test", "support_span", "thickness", "depth"),
)
_RARELY = (
    *("thickness", "prestress", "duration", "test", "support_span", "depth", "width", "diameter"),
    *("displacement_rate", "youngs_modulus", "specimens", "held_stress", "held", "proof"),
)
_HINTS = {
    "span": "In four-point bending, the distance between the loading points. Without it, you "
    "cannot ask about other lengths.",
    "rate": "Without it, you cannot ask about a load duration.",
    "duration": "Give it if the strengths were converted to a constant load.",
    "prestress": "0 for annealed glass.",
    "held_stress": "Give it if all specimens were held at the same stress.",
    "held": "Give it if all specimens were held that long before their ramp.",
    "proof": "Give it if only the survivors of this stress were tested.",
    "specimens": "Give it if each row is the summary of a series.",
}
_LISTS = ("leave_out", "failure", "censored", "changing")
LAYOUT = [Field.of(name) for name in ("rows", *_LISTS, "decimal", "date_order", "encoding", "wide")]


def _condition(role: str, saved: Any) -> Field:
    dimension, choices = ROLES[role].dimension, plain_choices(EDGE_TYPES if role == "edge" else ())
    if role == "test":
        choices = plain_choices(KINDS_OF_TEST, f"({saved or FOUR_POINT})")
    return Field(
        f"constants.{role}",
        CHOICE if role == "test" else TEXT,
        dimension.assumed if dimension else "",
        usual=as_text(saved or ""),
        hint=f"The saved reading gives {saved}." if saved else _HINTS.get(role, ""),
        choices=choices,
        own_label=ROLE_LABELS[role],
    )


def conditions(
    with_column: Collection[str], given: Collection[str], saved: dict[str, Any]
) -> tuple[list[Field], list[Field]]:
    """Those that are asked for, and the others. `saved` are a reading's constants."""
    first = [*_ALWAYS, *(_FOR_FORCES if "force" in with_column else ()), *saved]
    first += ["specimens"] if {"mean", "scale"} & set(with_column) else []
    every = dict.fromkeys([*first, *_RARELY, *given])
    if "duration" in with_column or (
        "held" in with_column and not {"strength", "force"} & {*with_column}
    ):
        first.remove("rate")
    if not ROLES.keys() & set(with_column):  # what it lacks is not known yet
        first = []
    lacking = [
        role for role in every if role in ROLES and (role not in with_column or role in given)
    ]
    fields = {role: _condition(role, saved.get(role)) for role in lacking}
    return [fields[r] for r in lacking if r in first], [
        fields[r] for r in lacking if r not in first
    ]


def as_typed(arguments: dict[str, Any]) -> dict[str, str]:
    """The fields' values for these arguments of `read`."""
    values = {f"constants.{role}": own for role, own in arguments.get("constants", {}).items()}
    values |= {one.name: arguments[one.name] for one in LAYOUT if one.name in arguments}
    return {
        name: "; ".join(value) if isinstance(value, list) else str(value)
        for name, value in values.items()
    }


def as_option(one: Field, text: str) -> dict[str, Any]:
    name, _, role = one.name.partition(".")
    if name in _LISTS:
        return {name: [label.strip() for label in text.split(";")]}
    return {name: {role: text} if role else one.kind == SWITCH or text}
