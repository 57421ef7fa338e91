"""The form of a question becomes the arguments of a method of the fit."""

from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from hierweibull.api.joint_fit import Fit
from hierweibull.app.analysis import Analysis, digest
from hierweibull.app.asking import fields
from hierweibull.app.asking.fields import ACCEPT, LIST, PLAN, VERIFY
from hierweibull.app.fits import FitSource, opened, source_of
from hierweibull.app.forms import FILE, Field, Form
from hierweibull.app.reading.form import ReadingForm
from hierweibull.app.storage import Place
from hierweibull.messages import Message
from hierweibull.plumbing.files import StoredFile
from hierweibull.views.fits import Scope

MOST_LOADS = 30
_LEAST_ROWS, _EMPTY_ROWS = 3, 2
# What has no default worth answering with.
_NEEDED = ("edge", "span_mm", "piece-span_mm", "piece-specimens")
_LEFT_OUT = {"profile": "uniform", "code": fields.NO_CODE, "supplier": fields.NEW}


@dataclass(frozen=True)
class Query:
    """Two are equal if they get the same answer."""

    source: FitSource
    kind: str
    arguments: dict[str, Any] = field(compare=False)
    key: str


def is_superseded(analysis: Analysis, fit: Fit, values: dict[str, str]) -> bool:
    """Whether the question that was saved last is another than a tab's own."""
    usual = fields.starting_values(Scope.of(fit))
    own, last = (
        {name: text for name, text in (usual | given).items() if text and name != "kind"}
        for given in (values, analysis.question)
    )
    return own != last


class Asking:
    """`lacking` names what must still be given. There is a `query` once nothing is wrong."""

    def __init__(
        self, place: Place, analysis: Analysis, values: dict[str, str], kind: str = ""
    ) -> None:
        self._place, self._analysis, self._source = place, analysis, source_of(place, analysis)
        self._scope = scope = Scope.of(opened(self._source))
        self.form = Form(fields.starting_values(scope) | values)
        kind = kind or self.form.values["kind"]
        self.kind = kind if kind in fields.KINDS else fields.STRENGTH
        is_chosen = self.form.text("history") in fields.uploaded(analysis, "history")
        has_history = self.kind == VERIFY and is_chosen
        self.first, self.more = fields.fields_for(scope, analysis, self.kind, has_history)
        self.load_rows = self._load_rows() if self.kind == VERIFY and not has_history else []
        self.lacking: list[str] = []
        self.arguments = self._arguments()

    @property
    def fields(self) -> list[Field]:
        return self.first + self.more

    @property
    def query(self) -> Query | None:
        if self.lacking or self.form.errors:
            return None
        return Query(self._source, self.kind, self.arguments, self.key)

    @property
    def key(self) -> str:
        return digest([self._source, self.arguments])

    @property
    def awaits_button(self) -> bool:
        """A plan takes seconds, so it is not made at each change."""
        return self.kind == PLAN and self.form.text("planned") != self.key

    @property
    def carried(self) -> dict[str, str]:
        """What was typed for the other kinds of question."""
        shown = {one.name for row in (self.fields, *self.load_rows) for one in row}
        return {name: text for name, text in self.form.values.items() if text and name not in shown}

    def blame(self, message: Message) -> None:
        of_loads = [Field("loads"), *(row[2] for row in self.load_rows)] if self.load_rows else []
        self.form.blame(message, [*self.fields, *of_loads])

    def _load_rows(self) -> list[tuple[Field, ...]]:
        """With empty ones at the end, so that Tab finds the next before the answer has come."""
        rows = [fields.load_fields(self._analysis, row) for row in range(1, MOST_LOADS + 1)]
        empty = len(list(takewhile(lambda row: not self.form.has_any(row), reversed(rows))))
        return list(rows[: max(MOST_LOADS - empty + _EMPTY_ROWS, _LEAST_ROWS)])

    def _file(self, name: str, purpose: str) -> StoredFile:
        profiles = self._analysis.extras_for("profile").values() if purpose == "list" else ()
        upload = self._analysis.extras_for(purpose)[name]
        return self._place.file(upload, tuple(map(self._place.file, profiles)))

    def _value(self, one: Field) -> Any:
        value = self.form.read(one)
        if one.argument in fields.PURPOSES and value and value.startswith(FILE):
            return self._file(value.removeprefix(FILE), fields.PURPOSES[one.argument])
        return value

    def _loads(self) -> list[tuple[Any, ...]]:
        loads = []
        for number, row in enumerate(self.load_rows, 1):
            stress, duration, profile, name = map(self._value, row)
            if stress is not None and duration:
                loads.append(
                    (stress, duration, profile, name)[: 4 if name else 3 if profile else 2]
                )
            elif self.form.has_any(row[:2]):
                self.lacking += [
                    f"{one.label} of load {number}"
                    for one in row[:2]
                    if not self.form.text(one.name)
                ]
        if not any(self.form.has_any(row[:2]) for row in self.load_rows):
            self.lacking.append("At least one load")
        return loads

    def _of_delivery(self) -> dict[str, Any]:
        assert self._analysis.delivery
        reading = ReadingForm(self._place, self._analysis.delivery)
        if not reading.tests.is_confirmed:
            self.lacking.append("A confirmed reading of the delivery")
            return {}
        return {"delivery": list(reading.files), **reading.confirmed_arguments()}

    def _arguments(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for one in self.fields:
            name, _, factor = one.argument.partition(".")
            if (value := self._value(one)) not in (None, _LEFT_OUT.get(name)):
                found[name] = found.get(name, {}) | {factor: value} if factor else value
        own = {"loads": self._loads()} if self.load_rows else {}
        profiles = [found.get("profile"), *(part for load in own.get("loads", []) for part in load)]
        needs_span = self._scope.has_span and not any(isinstance(p, StoredFile) for p in profiles)
        self.lacking[:0] = [
            one.label
            for one in self.fields
            if one.name in _NEEDED and not self.form.text(one.name)
            if needs_span or one.argument != "span_mm"
        ]
        if self.kind == LIST and "cases" not in found:
            self.lacking.append("A list of members")
        if self.kind == ACCEPT and self._analysis.delivery:
            own = self._of_delivery()
        return found | own
