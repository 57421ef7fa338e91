"""How to fit: the form, and the remedies that a failed check offers as buttons."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from hierweibull import defaults
from hierweibull.app.analysis import Analysis
from hierweibull.app.asking.fields import uploaded
from hierweibull.app.forms import Field, Form, plain_choices
from hierweibull.app.storage import Folder, Place
from hierweibull.defaults import LITERATURE
from hierweibull.messages import Message
from hierweibull.options import CHOICE
from hierweibull.plumbing.resources import model_names
from hierweibull.tables import COLUMNS, EDGE_TYPES, NO_EDGE_TYPE, Table

NO_PRIOR, EARLIER = "none", "earlier:"
OF_THE_PACKAGE = {"model": "default", "draws": defaults.DRAWS, "tune": defaults.TUNE}
# The same seed each time, so that fitting again changes no number.
_USUAL = OF_THE_PACKAGE | {"seed": 1}
_ENOUGH_SUPPLIERS, _MORE_CARE = 5, 4
MORE = [
    Field.of("model", choices=plain_choices(sorted(set(model_names()) - {"default"}), "default")),
    *(Field.of(name, usual=f"{_USUAL[name]}") for name in ("draws", "tune", "seed")),
]


def is_of_glass_edges(table: Table) -> bool:
    return set(table.edge_types) <= set(EDGE_TYPES)


def usual_prior(table: Table) -> str:
    is_few = len(table.suppliers) < _ENOUGH_SUPPLIERS
    is_covered = is_of_glass_edges(table) and not table.prestress_mpa.any()
    return LITERATURE if is_covered and is_few else NO_PRIOR


def lacking_for_literature(table: Table) -> list[str]:
    lacking = ["edge"] if table.edge_types == [NO_EDGE_TYPE] else []
    return lacking + [role for role in ("span", "rate") if COLUMNS[role] not in table.specimens]


def unanswerable(table: Table) -> list[str]:
    needs = {"span_mm": "another span", table.load_column: "a load's duration"}
    return [words for column, words in needs.items() if column not in table.specimens]


def prior_field(folder: Folder, place: Place, analysis: Analysis) -> Field:
    choices = {LITERATURE: "The literature", NO_PRIOR: "Your tests alone"}
    choices |= uploaded(analysis, "prior")
    for other, earlier in folder.analyses():
        if earlier and earlier.fit and earlier.can_answer and other != place:
            choices[f"{EARLIER}{other.key}"] = f"{earlier.title} ({other.key})"
    return Field("prior", CHOICE, choices=choices)


def read_settings(form: Form) -> dict[str, Any]:
    given = {one.name: form.read(one) for one in MORE}
    return _USUAL | {name: value for name, value in given.items() if value is not None}


class Button(NamedTuple):
    """`values` go into the form of the fit if it `refits`, and else into that of the question."""

    label: Message
    refits: bool
    values: dict[str, str]

    @property
    def key(self) -> str:
        return " ".join(f"{name}={value}" for name, value in self.values.items())


def buttons(message: Message, settings: dict[str, Any]) -> Iterator[Button]:
    """`settings` are those of the fit that the message is about; none if it cannot be repeated."""
    for remedy in message.all_remedies():
        name, value = remedy.option, "".join(map(str, remedy.given))
        if name == "draws" and settings:
            more = {own: str(_MORE_CARE * settings[own]) for own in ("draws", "tune")}
            yield Button(Message("button.more_draws", times=_MORE_CARE), True, more)
        elif name in ("model", "prior") and settings and value not in ("", settings[name]):
            yield Button(Message("button.refit", remedy), True, {name: value})
        elif name in ("confidence", "supplier", "n") and value:
            yield Button(Message("button.answer", remedy), False, {name: value})
