"""Files of tests with the choices made so far: what they give, and what a change does."""

import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from werkzeug.datastructures import MultiDict

from hierweibull.app.analysis import Tests
from hierweibull.app.forms import Field, Form
from hierweibull.app.reading import choices, fields, sheets
from hierweibull.app.storage import Place
from hierweibull.errors import InputError
from hierweibull.messages import Message
from hierweibull.options import LISTS_OF_COLUMNS, ROLE_LABELS, SWITCH
from hierweibull.plumbing.files import StoredFile
from hierweibull.tables import (
    Doubt,
    Inspection,
    QuestionError,
    SheetView,
    as_headers,
    inspect,
    read_reading,
)


@lru_cache(maxsize=2)
def _inspected(
    files: tuple[StoredFile, ...], reading: StoredFile | None, options: str
) -> Inspection:
    return inspect(files, reading=reading, **json.loads(options))


@dataclass
class ReadingForm:
    """The inspection is that of the choices as they were when it was first asked for."""

    place: Place
    tests: Tests

    @property
    def files(self) -> tuple[StoredFile, ...]:
        return tuple(map(self.place.file, self.tests.files))

    @property
    def _earlier(self) -> StoredFile | None:
        return self.place.file(self.tests.earlier) if self.tests.earlier else None

    def confirmed_arguments(self) -> dict[str, Any]:
        """Of `read`."""
        if self.tests.reading:
            return {"reading": self.place.file(self.tests.reading)}
        earlier = {"reading": self._earlier} if self._earlier else {}
        return earlier | choices.arguments(self.tests.choices)

    @cached_property
    def inspection(self) -> Inspection:
        sound = choices.arguments(one for one in self.tests.choices if not choices.fault(one))
        return _inspected(self.files, self._earlier, json.dumps(sound))

    @cached_property
    def conditions(self) -> tuple[list[Field], list[Field]]:
        with_column = {role for view in self.inspection.sheets for role in view.columns["role"]}
        saved = {}
        with suppress(InputError):  # the inspection says what is wrong with it
            saved = read_reading(self._earlier).constants if self._earlier else {}
        given = choices.arguments(self.tests.choices).get("constants", {})
        return fields.conditions(with_column, given, saved)

    @property
    def fields(self) -> list[Field]:
        return [*self.conditions[0], *self.conditions[1], *fields.LAYOUT]

    @cached_property
    def form(self) -> Form:
        form = Form(fields.as_typed(choices.arguments(self.tests.choices)))
        for choice in self.tests.choices:
            if fault := choices.fault(choice):
                form.errors[next(iter(fields.as_typed(choice.options)), "")] = fault
        return form

    @property
    def refusal(self) -> Message | None:
        return self.inspection.error.message if self.inspection.error else None

    @property
    def is_question(self) -> bool:
        """Whether the refusal is the first of the doubts, whose answers may end it."""
        return isinstance(self.inspection.error, QuestionError)

    @property
    def sheet_names(self) -> list[str]:
        return list(dict.fromkeys(view.sheet for view in self.inspection.sheets if view.sheet))

    @property
    def chosen_sheets(self) -> list[str]:
        asked = as_headers(choices.arguments(self.tests.choices).get("sheet"))
        read = (view for view in self.inspection.sheets if "data" in set(view.rows["taken_for"]))
        return [*asked, *(view.sheet for view in read if view.sheet)]

    @property
    def doubts(self) -> list[Doubt]:
        return [own.doubt for own in self.inspection.doubts]

    @property
    def unanswered(self) -> list[Doubt]:
        """Those that confirming would not settle, and that an answer can."""
        return [doubt for doubt in self.doubts if doubt.essential and doubt.answers]

    def _choose(self, words: Message, options: dict[str, Any]) -> None:
        self.tests.choices = choices.with_choice(self.tests.choices, words, options)

    def _drop(self, name: str, role: str = "") -> None:
        self.tests.choices = choices.without(self.tests.choices, name, role)

    def _change_column(self, column: sheets.Column, sent: MultiDict[str, str]) -> None:
        names = (f"{what}-{column.number}" for what in ("role", "unit"))
        role, unit = (sent.get(name) if name in sent.getlist("changed") else None for name in names)
        if role in ROLE_LABELS:
            self._drop("units", column.role)
            is_listed = role in LISTS_OF_COLUMNS
            options = {role: [column.name]} if is_listed else {"columns": {role: column.name}}
            self._choose(
                Message("choice.role", title=column.title, role=ROLE_LABELS[role]), options
            )
        elif unit in column.units:
            self._drop("units", column.role)
            self._choose(
                Message("choice.unit", title=column.title, unit=unit),
                {"units": {column.role: unit}},
            )

    def change(self, view: SheetView | None, sent: MultiDict[str, str]) -> None:
        """By the controls that `sent` names as changed. Those above the columns are this view's."""
        changed, known = sent.getlist("changed"), self.fields
        for column in sheets.columns(view) if view else ():
            self._change_column(column, sent)
        for one in (one for one in known if one.name in changed):
            self._drop(*one.name.split("."))
            if text := sent.get(one.name, "").strip():
                words = Message(
                    "choice.typed", label=one.label, text="" if one.kind == SWITCH else text
                )
                self._choose(words, fields.as_option(one, text))
        if "sheet" in changed:
            self._drop("sheet")
            if names := [name for name in self.sheet_names if name in sent.getlist("sheet")]:
                self._choose(Message("choice.sheets", names=names), {"sheet": names})

    def answer(self, key: str, number: int) -> None:
        for doubt in self.doubts:
            if doubt.key == key and number < len(doubt.answers):
                words, options = doubt.answers[number]
                self._choose(words.within("choice.answer", subject=doubt.subject), options)
                return

    def confirm(self, seen: list[str]) -> bool:
        """Only if it settles no other doubts than those that the user has `seen`."""
        table, tests = self.inspection.table, self.tests
        is_seen = all(doubt.key in seen for doubt in self.doubts)
        if table is None or self.form.errors or self.unanswered or not is_seen:
            return False
        if not tests.is_confirmed:
            tests.reading = self.place.reserve("reading.toml", tests.files[0].purpose)
            tests.confirmed, tests.unsaved = tests.basis, None
            tests.headers = sheets.header_rows(self.inspection)
            try:
                table.save_reading(self.place.file(tests.reading))
            except InputError as error:
                tests.reading, tests.unsaved = None, error.message
        return True
