"""Files of tests with the choices made so far: what they give, and what a change does."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import Any

from werkzeug.datastructures import MultiDict

from hierweibull.app.analysis import Choice, Tests
from hierweibull.app.forms import Field, Form
from hierweibull.app.reading import choices, fields, sheets
from hierweibull.app.storage import Place
from hierweibull.errors import InputError
from hierweibull.messages import Message
from hierweibull.options import LISTS_OF_COLUMNS, ROLE_LABELS, SWITCH
from hierweibull.plumbing.files import StoredFile
from hierweibull.tables import (
    ROLES,
    Doubt,
    Inspection,
    QuestionError,
    Reading,
    SheetView,
    as_headers,
    inspect,
    read_reading,
)


@lru_cache(maxsize=8)
def _inspected(
    files: tuple[StoredFile, ...], reading: StoredFile | None, options: str, changed: float
) -> Inspection:
    """Our copies never change, unless someone edits one."""
    return inspect(files, reading=reading, **json.loads(options))


@dataclass
class ReadingForm:
    """The inspection is that of the choices as they were when it was first asked for."""

    place: Place
    tests: Tests

    @property
    def files(self) -> tuple[StoredFile, ...]:
        return tuple(map(self.place.file, self.tests.in_use))

    @property
    def _earlier(self) -> StoredFile | None:
        return self.place.file(self.tests.earlier) if self.tests.earlier else None

    def confirmed_arguments(self) -> dict[str, Any]:
        """Of `read`."""
        if self.tests.is_saved_fit:
            return {}
        if self.tests.reading and (saved := self.place.file(self.tests.reading)).path.is_file():
            return {"reading": saved}
        earlier = {"reading": self._earlier} if self._earlier else {}
        return earlier | choices.arguments(self.in_force)

    def _inspect(self, made: Iterable[Choice], reading: StoredFile | None) -> Inspection:
        sound = choices.arguments(one for one in made if not choices.fault(one))
        changed = sum(file.path.stat().st_mtime for file in self.files if file.path.is_file())
        return _inspected(self.files, reading, json.dumps(sound), changed)

    @cached_property
    def in_force(self) -> list[Choice]:
        """A unit rests while its column has another role."""
        made = choices.in_force(self.tests.choices)
        if not any(one.column for one in made):
            return made
        bare = self._inspect((one for one in made if not one.column), self._earlier)
        return [
            one
            for one in made
            if not one.column or one.column in sheets.columns_for(bare, one.options["units"])
        ]

    @cached_property
    def inspection(self) -> Inspection:
        return self._inspect(self.in_force, self._earlier)

    def inspection_by(self, reading: StoredFile) -> Inspection:
        return self._inspect(self.in_force, reading)

    @cached_property
    def saved(self) -> Reading | None:
        with suppress(InputError):  # the inspection says what is wrong with it
            return read_reading(self._earlier) if self._earlier else None
        return None

    @cached_property
    def conditions(self) -> tuple[list[Field], list[Field]]:
        """What one of the files lacks is asked for, though the others have it."""
        each = (set(view.columns["role"]) & ROLES.keys() for view in self.inspection.sheets)
        with_column = set.intersection(*([own for own in each if own] or [set()]))
        given = choices.arguments(self.in_force).get("constants", {})
        return fields.conditions(with_column, given, self.saved.constants if self.saved else {})

    @property
    def fields(self) -> list[Field]:
        return [*self.conditions[0], *self.conditions[1], *fields.LAYOUT]

    @cached_property
    def form(self) -> Form:
        form = Form(fields.as_typed(choices.arguments(self.in_force)))
        for choice in self.in_force:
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
        """What the chosen roles presume is asked until it has been answered."""
        presumed, answered = self.inspection.presumed, {one.key for one in self.in_force}
        others = (own.doubt for own in self.inspection.doubts)
        return [
            *(doubt for doubt in presumed if doubt.key not in answered),
            *(doubt for doubt in others if doubt.kind not in {own.kind for own in presumed}),
        ]

    @property
    def unanswered(self) -> list[Doubt]:
        """Those that confirming would not settle, and that an answer can."""
        return [doubt for doubt in self.doubts if doubt.essential and doubt.answers]

    def _tied(self, choice: Choice) -> Choice:
        """To the column that its unit is for."""
        columns = sheets.columns_for(self.inspection, choice.options.get("units", {}))
        return choice._replace(column=choice.column or next(iter(columns), ""))

    def _choose(self, words: Message, options: dict[str, Any], key: str = "") -> None:
        new = self._tied(Choice(key, words, options))
        self.tests.choices = choices.with_choice(self.tests.choices, new)

    def _drop(self, name: str, role: str = "") -> None:
        self.tests.choices = choices.without(self.tests.choices, name, role)

    def _change_column(self, column: sheets.Column, sent: MultiDict[str, str]) -> None:
        role, unit = sheets.chosen_above(column, sent)
        if role in ROLE_LABELS:
            is_listed = role in LISTS_OF_COLUMNS
            options = {role: [column.name]} if is_listed else {"columns": {role: column.name}}
            self._choose(
                Message("choice.role", title=column.title, role=ROLE_LABELS[role]), options
            )
        elif unit in column.units:
            self._choose(
                Message("choice.unit", title=column.title, unit=unit),
                {"units": {column.role: unit}},
            )

    def change(self, view: SheetView | None, sent: MultiDict[str, str]) -> None:
        """By the controls that `sent` names as changed. Those above the columns are this view's."""
        changed, known = sent.getlist("changed"), self.fields
        # Units that an older release saved are tied to no column.
        self.tests.choices = list(map(self._tied, self.tests.choices))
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
                said = words.within("choice.answer", subject=doubt.subject)
                options = choices.own_part(options, self.in_force)
                self._choose(said, options, "" if options else doubt.key)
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
            tests.confirmed_on = date.today().isoformat()
            tests.headers = sheets.header_rows(self.inspection)
            try:
                table.save_reading(self.place.file(tests.reading))
            except InputError as error:
                tests.reading, tests.unsaved = None, error.message
        return True
