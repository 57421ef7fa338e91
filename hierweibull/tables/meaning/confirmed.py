"""A saved reading meets a file: its columns get their roles, and what has changed is doubted."""

from collections import Counter
from dataclasses import replace

from hierweibull.tables.doubts import Rank, as_role
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.options import Options
from hierweibull.tables.reading import AUTO, EVERY_COLUMN, IGNORE, Reading
from hierweibull.tables.values.roles import (
    FLAGS,
    MEASURED,
    OF_OUTCOMES,
    ROLES,
    STRENGTHS,
    split_header,
    squash,
    stem,
)
from hierweibull.tables.values.units import is_unit

_ESSENTIAL = (*STRENGTHS, *OF_OUTCOMES, "survivor", "weaker")


def column_keys(sheet: Sheet) -> dict[int, str]:
    """As a reading names them. One with no header and no cells has none."""
    keys, seen = {}, Counter[str]()
    for column, header in enumerate(sheet.headers):
        seen[header] += 1
        if header:
            keys[column] = f"{header} #{seen[header]}" if seen[header] > 1 else header
        elif not sheet.blank(column).all():
            keys[column] = f"#{column + 1}"
    return keys


def _matched(sheet: Sheet, saved: Reading) -> dict[int, str]:
    """Each column's key in the reading: the same, or else the same but for case or unit."""
    left, keys, matched = dict.fromkeys(saved.columns), column_keys(sheet), {}
    for form in (str, squash, stem):
        by_form = {form(key): key for key in reversed(left) if form(key)}
        for column, own in keys.items():
            if column not in matched and (key := by_form.pop(form(own), None)) is not None:
                matched[column] = key
                del left[key]
    return matched


def _rivals(role: str) -> tuple[str, ...]:
    return next((roles for roles in (FLAGS, MEASURED) if role in roles), (role,))


def _doubt_missing(sheet: Sheet, saved: Reading, found: set[str], options: Options) -> None:
    for key, entry in saved.columns.items():
        is_answered = {*options.columns, *options.constants} & set(_rivals(entry.role))
        if (
            key in found
            or key == EVERY_COLUMN
            or is_answered
            or (key[0] == "#" and entry.role == AUTO)
        ):
            continue
        is_used, essential = entry.role not in (IGNORE, AUTO), entry.role in _ESSENTIAL
        sheet.doubt(
            "missing_column",
            *([as_role("if_none", entry.role, None)] if is_used else []),
            subject=key,
            rank=Rank.GRAVE if is_used else Rank.REMOTE,
            essential=essential,
            key=key,
            is_used=is_used,
            role=entry.role,
        )


def has_holds(sheet: Sheet) -> bool:
    return any(entry.role == "held" for entry in sheet.taken.values())


def share_columns(sheets: list[Sheet]) -> None:
    """Holds and ramps that are read together each lack the other's columns."""
    for sheet in sheets:
        others = (own for own in sheets if has_holds(own) != has_holds(sheet))
        keys = {key for own in others for key in column_keys(own).values()}
        sheet.doubts = [
            own for own in sheet.doubts if own.kind != "missing_column" or own.subject not in keys
        ]


def apply_reading(sheet: Sheet, options: Options) -> Options:
    """The options for this sheet. Those that were given win."""
    if (saved := options.reading) is None:
        return options
    matched, columns = _matched(sheet, saved), dict(options.columns)
    named = {c for name in (*columns.values(), *options.ignore) if name for c in sheet.find(name)}
    factors = {c for name in options.factors for c in sheet.find(name)}
    for column, key in matched.items():
        entry = sheet.confirmed[column] = saved.columns[key]
        if is_unit(split_header(key)[1] or "") and not sheet.written_unit(column):
            sheet.lost_units.add(column)
        if column in named or column in factors or options.columns.keys() & _rivals(entry.role):
            continue
        if entry.role in ROLES:
            columns[entry.role] = "" if entry.role in options.constants else sheet.name_of(column)
        elif entry.role == IGNORE:
            sheet.ignored.add(column)
    if options.wide and EVERY_COLUMN in saved.columns:
        every = dict.fromkeys(range(len(sheet.headers)), saved.columns[EVERY_COLUMN])
        sheet.confirmed = every | sheet.confirmed
    sheet.new = set(column_keys(sheet)) - {*sheet.confirmed, *named, *factors}
    _doubt_missing(sheet, saved, set(matched.values()), options)
    return replace(options, columns=columns, constants=saved.constants | options.constants)
