"""The form of a question becomes the arguments of a method of the fit."""

from collections.abc import Iterator
from typing import Any

from hierweibull.app.analysis import Analysis, Values, digest
from hierweibull.app.asking import fields
from hierweibull.app.asking.fields import ACCEPT, CONTRAST, LIFE, LIST, VERIFY
from hierweibull.app.asking.lists import ListForm
from hierweibull.app.fits import opened, source_of
from hierweibull.app.forms import FILE, Field, Form
from hierweibull.app.reading.form import ReadingForm
from hierweibull.app.storage import Place
from hierweibull.messages import Message
from hierweibull.plumbing.files import StoredFile
from hierweibull.tables import FileOptions
from hierweibull.views.fits import Scope

MOST_LOADS = 30
_LEAST_ROWS, _EMPTY_ROWS = 3, 2
_OF_FILES = FileOptions._fields
_LEFT_OUT = {"profile": "uniform", "code": fields.NO_CODE, "supplier": fields.NEW}


class Asking:
    """One question, whose answer depends on its own `values` alone.

    `lacking` names what must still be given.
    """

    def __init__(self, place: Place, analysis: Analysis, kind: str, values: Values) -> None:
        self.place, self._analysis, self.source = place, analysis, source_of(place, analysis)
        self.kind, self._scope = kind, Scope.of(opened(self.source))
        self._starting = fields.starting_values(self._scope, analysis, kind)
        self.form = Form(self._starting | values)
        is_chosen = self.form.text("history") in fields.uploaded(analysis, "history")
        has_history = kind == VERIFY and is_chosen
        self.first, self.more = fields.fields_for(self._scope, analysis, kind, has_history)
        if kind == CONTRAST:
            self.first = fields.with_comparison(self._scope, self.first, self.form.text("compared"))
        has_loads = kind == VERIFY and not has_history
        rows = range(1, MOST_LOADS + 1) if has_loads else ()
        self.load_rows = [fields.load_fields(analysis, row) for row in rows]
        self.lacking: list[str] = []
        self.list_form: ListForm | None = None
        self.arguments = self._arguments()
        self.is_complete = not (self.lacking or self.form.errors)
        # Two questions with one key get the same answer.
        self.key = digest([self.source, kind, self.arguments])

    @property
    def fields(self) -> list[Field]:
        return self.first + self.more

    @property
    def query(self) -> Values:
        """For an address."""
        return {"kind": self.kind} | {n: text for n, text in self.form.values.items() if text}

    @property
    def typed(self) -> Values:
        """Without what every such question starts with."""
        values = self.form.values.items()
        return {name: text for name, text in values if text and text != self._starting.get(name)}

    @property
    def is_superseded(self) -> bool:
        """Whether another question of this kind was saved since, as by another tab."""
        saved = self._starting | self._analysis.questions.get(self.kind, {})
        return {"kind": self.kind} | saved != self.query

    @property
    def resting(self) -> Values:
        """What was typed into fields that play no part just now, as loads beside a history."""
        shown = {one.name for row in (self.fields, *self.load_rows) for one in row}
        return {name: text for name, text in self.typed.items() if name not in shown}

    @property
    def shown_loads(self) -> int:
        """With empty rows at the end."""
        filled = (n for n, row in enumerate(self.load_rows, 1) if self.form.has_any(row))
        return max(max(filled, default=0) + _EMPTY_ROWS, _LEAST_ROWS)

    @property
    def for_every_row(self) -> list[str]:
        """What a list's rows get from the fields, in words."""
        given = (
            one for one in self.fields if not one.name.startswith(("cases", "code", *_OF_FILES))
        )
        return [one.in_words(self.typed[one.name]) for one in given if one.name in self.typed]

    def started_from(self, other: "Asking") -> Values:
        """Its own values. If it has none yet, those of the other that it has a field for."""
        if self.typed.keys() - self.resting.keys():
            return self.form.values
        names = {one.name for one in self.fields} & {one.name for one in other.fields}
        passed = (name for name in names if fields.passes_on(name, self.kind, other.kind))
        is_of_file = self.kind == ACCEPT and self._analysis.delivery
        taken = {} if is_of_file else {n: text for n in passed if (text := other.typed.get(n))}
        return self.resting | taken

    def blame(self, message: Message) -> None:
        of_loads = [Field("loads"), *(row[2] for row in self.load_rows)] if self.load_rows else []
        self.form.blame(message, [*self.fields, *of_loads])

    def _file(self, name: str, purpose: str) -> StoredFile:
        profiles = self._analysis.extras_for("profile").values() if purpose == "list" else ()
        upload = self._analysis.extras_for(purpose)[name]
        return self.place.file(upload, tuple(map(self.place.file, profiles)))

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
        reading = ReadingForm(self.place, self._analysis.delivery)
        if not reading.tests.is_confirmed:
            self.lacking.append("A confirmed reading of the delivery")
            return {}
        return {"delivery": list(reading.files), **reading.confirmed_arguments()}

    def _of_list(self, found: dict[str, Any]) -> dict[str, Any]:
        if "cases" not in found:
            self.lacking.append("A list of members")
            return {}
        chosen = self._analysis.list_columns.get(found["cases"].name, {})
        self.list_form = own = ListForm(self.source, found["cases"], chosen, found.get("encoding"))
        self.lacking += own.lacking
        return {"case_columns": own.named} if own.named else {}

    def _values(self) -> Iterator[tuple[str, Any]]:
        """By argument. The two that are compared are one list."""
        pair = [one for one in self.fields if one.name.startswith(fields.SIDES)]
        yield from ((one.argument, self._value(one)) for one in self.fields if one not in pair)
        self.lacking += [one.label for one in pair if not self.form.text(one.name)]
        if pair:
            values = map(self._value, pair)
            yield pair[0].argument, [None if own == fields.NEW else own for own in values]
        elif self.kind == CONTRAST:
            self.lacking.append("A fit with two edge types, two suppliers or an own effect")

    def _arguments(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for argument, value in self._values():
            name, _, factor = argument.partition(".")
            if name != "compared" and value not in (None, _LEFT_OUT.get(name)):
                found[name] = found.get(name, {}) | {factor: value} if factor else value
        own = {"loads": self._loads()} if self.load_rows else {}
        profiles = [found.get("profile"), *(part for load in own.get("loads", []) for part in load)]
        needs_span = self._scope.has_span and not any(isinstance(p, StoredFile) for p in profiles)
        if not any(isinstance(own, StoredFile) for own in (*profiles, *found.values())):
            found = {name: own for name, own in found.items() if name not in _OF_FILES}
        if self.kind == LIST:
            return found | self._of_list(found)
        if self.kind == ACCEPT and self._analysis.delivery:
            return found | self._of_delivery()
        # These have no default worth answering with.
        needed = ["edge", *["span_mm"] * needs_span, *["specimens"] * (self.kind == ACCEPT)]
        needed += ["stress_mpa"] * (self.kind == LIFE)
        empty = (one for one in self.fields if not self.form.text(one.name))
        self.lacking[:0] = [one.label for one in empty if one.name in needed]
        return found | own
