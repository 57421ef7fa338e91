"""The roles and units that are chosen above the columns of a list of members."""

import json
from dataclasses import dataclass
from functools import cached_property, lru_cache

from werkzeug.datastructures import MultiDict

from hierweibull.app.analysis import Values
from hierweibull.app.fits import FitSource, opened
from hierweibull.app.reading import sheets
from hierweibull.errors import InputError
from hierweibull.plumbing.files import StoredFile
from hierweibull.views.lists import LEFT_OUT, NO_ROLE, ListView, list_view

_ROWS_SHOWN = 8


@lru_cache(maxsize=8)
def _view(source: FitSource, file: StoredFile, named: str, encoding: str | None) -> ListView | None:
    try:
        return list_view(opened(source), file, json.loads(named), encoding)
    except InputError:  # its answer says why
        return None


def _names(view: ListView) -> list[str]:
    """As a flag can give them too."""
    each = view.sheet.columns[["name", "number"]].itertuples(index=False)
    return [str(number) if "=" in name else name for name, number in each]


@dataclass
class ListForm:
    """`chosen` may be those of an older file of this name, whose headers were others."""

    source: FitSource
    file: StoredFile
    chosen: Values
    encoding: str | None

    @cached_property
    def named(self) -> Values:
        """The `case_columns`."""
        if (plain := _view(self.source, self.file, "{}", self.encoding)) is None:
            return {}
        known = ("", *plain.roles)
        return {
            name: own
            for name, own in self.chosen.items()
            if name in _names(plain) and own.partition(":")[0] in known
        }

    @cached_property
    def view(self) -> ListView | None:
        return _view(self.source, self.file, json.dumps(self.named), self.encoding)

    @property
    def roles(self) -> dict[str, dict[str, str]]:
        others = {NO_ROLE: "No role", LEFT_OUT: "Leave out"}
        return {"Members and loads": self.view.roles if self.view else {}, "Other": others}

    @cached_property
    def columns(self) -> list[sheets.Column]:
        if not (view := self.view):
            return []
        each = zip(sheets.columns(view.sheet), _names(view), view.columns, strict=False)
        return [
            plain._replace(
                name=name, role=role, unit=unit, units=sheets.unit_choices(dimension, unit)
            )
            for plain, name, (role, unit, dimension) in each
        ]

    @property
    def rows(self) -> list[sheets.Row]:
        return sheets.rows(self.view.sheet)[:_ROWS_SHOWN] if self.view else []

    @property
    def lacking(self) -> list[str]:
        if self.columns and not any(column.role for column in self.columns):
            return ["The roles of the list's columns, chosen above them"]
        return [f"The unit of {own.title}" for own in self.columns if own.units and not own.unit]

    def changed_by(self, sent: MultiDict[str, str]) -> Values:
        """A role that goes to another column leaves the one that had it, with its unit."""
        named, known = dict(self.named), self.view.roles if self.view else {}
        for column in self.columns:
            role, unit = sheets.chosen_above(column, sent)
            if role in known:
                named = {n: own for n, own in named.items() if own.partition(":")[0] != role}
                named[column.name] = role
            elif role == LEFT_OUT or (role == NO_ROLE and column.name not in named):
                named[column.name] = ""
            elif role == NO_ROLE:
                del named[column.name]
            elif unit in column.units:
                named[column.name] = f"{column.role}:{unit}"
        return named
