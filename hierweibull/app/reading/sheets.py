"""A sheet as the page shows it: its cells, and the roles and units above them."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from werkzeug.datastructures import MultiDict

from hierweibull.options import ROLE_LABELS
from hierweibull.tables import ROLES, Inspection, SheetView, as_text, units

NOT_USED = "ignore"
MOST_COLUMNS = 80
_TOP, _FOOT, _MOST_SET_ASIDE, _LONGEST_CELL = 300, 30, 200, 200
_SEARCHED_FOR_HEADERS = 300
_ROLE_OF_FACTOR = {"effect": "effects", "group": "groups"}
# Each of these headings stands before this role.
_HEADINGS = {
    "strength": "Results and conditions",
    "failed": "Which specimens failed",
    "force": "Forces and geometry",
    "specimens": "A row for each series",
    "effects": "Other",
}


class Column(NamedTuple):
    number: int
    title: str
    name: str
    role: str
    unit: str
    units: list[str]


class Row(NamedTuple):
    """`skipped` rows of data lie before it, and are not shown."""

    line: int
    taken_for: str
    cells: list[str]
    skipped: int


def role_groups() -> dict[str, dict[str, str]]:
    groups: dict[str, dict[str, str]] = {}
    for role, label in ROLE_LABELS.items():
        if role in _HEADINGS:
            groups[_HEADINGS[role]] = own = {}
        own[role] = label
    return groups


def unit_choices(dimension: units.Dimension | None, unit: str) -> list[str]:
    """One spelling of each, and the one in use."""
    if dimension is None:
        return []
    usual = [s for s in dimension.spellings.values() if not re.search("/(sec|minute)", s)]
    by_factor = {dimension.factor(spelling): spelling for spelling in reversed(usual)}
    by_factor |= {dimension.factor(unit): unit} if unit else {}
    return list(reversed(by_factor.values()))


def columns(view: SheetView) -> list[Column]:
    found = []
    for own in view.columns.fillna("").head(MOST_COLUMNS).to_dict("records"):
        role = _ROLE_OF_FACTOR.get(own["role"], own["role"])
        role, unit = role if role in ROLE_LABELS else NOT_USED, own["unit"]
        title = own["header"] or f"column {own['number']}"
        offered = unit_choices(ROLES[role].dimension if role in ROLES else None, unit)
        found.append(Column(own["number"], title, own["name"], role, unit, offered))
    return found


def chosen_above(column: Column, sent: MultiDict[str, str]) -> list[str | None]:
    """Its role and its unit, if they are among the controls that `sent` names as changed."""
    names = (f"{what}-{column.number}" for what in ("role", "unit"))
    return [sent.get(name) if name in sent.getlist("changed") else None for name in names]


def columns_for(inspection: Inspection, roles: Collection[str]) -> list[str]:
    """The names of those that have one of these roles."""
    each = (view.columns for view in inspection.sheets)
    return [name for own in each for name in own["name"][own["role"].isin(list(roles))]]


def rows(view: SheetView) -> list[Row]:
    """Of a long sheet: its top, its foot, and the rows between them that are no data."""
    taken_for, count = view.rows["taken_for"].to_numpy(), len(view.rows)
    aside = np.flatnonzero(taken_for[_TOP:] != "data")[:_MOST_SET_ASIDE] + _TOP
    shown = sorted({*range(min(_TOP, count)), *aside, *range(max(count - _FOOT, 0), count)})
    width, lines = min(len(view.columns), MOST_COLUMNS), view.rows["line"].to_numpy()
    found = []
    for before, place in zip([-1, *shown], shown, strict=False):
        cells = [as_text(cell)[:_LONGEST_CELL] for cell in view.cells[place][:width]]
        cells += [""] * (width - len(cells))
        found.append(Row(lines[place], taken_for[place], cells, place - before - 1))
    return found


def _texts(cells: list[object]) -> list[str]:
    return sorted(filter(None, map(as_text, cells)))


def header_rows(inspection: Inspection) -> list[list[str]]:
    view = inspection.sheets[0]
    return [_texts(view.cells[row]) for row in np.flatnonzero(view.rows["taken_for"] == "header")]


def top_rows(inspection: Inspection) -> list[list[str]]:
    """Those that could be headers."""
    rows = (_texts(row) for view in inspection.sheets for row in view.cells[:_SEARCHED_FOR_HEADERS])
    return [row for row in rows if not any(re.fullmatch(r"\d+[.,]\d+", cell) for cell in row)]
