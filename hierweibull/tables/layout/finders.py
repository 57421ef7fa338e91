"""Which row is the header of a table of specimens, or of summaries."""

from collections.abc import Collection

from hierweibull.tables.files.grid import HeaderFinder, Row
from hierweibull.tables.layout.headers import filled, first_data_row, header_finder
from hierweibull.tables.layout.wide import find_wide_header
from hierweibull.tables.options import Options
from hierweibull.tables.values.roles import (
    RESULTS,
    ROLES,
    column_named,
    find_column,
    is_summary,
    role_of,
    summary_role_of,
)


def _specimen_header_finders(options: Options) -> list[HeaderFinder]:
    """The user's own header first, since a preamble may hold the usual ones."""

    def is_chosen(text: str, roles: Collection[str] = RESULTS) -> bool:
        return any(h and find_column([text], h) for h in map(sought.get, roles))

    def is_known(text: str) -> bool:
        return bool(role_of(text)) or is_chosen(text, ROLES)

    def find_chosen(rows: list[Row]) -> int | None:
        header = header_finder(is_chosen, is_known)(rows)
        if header is None or not any(name.isdecimal() for name in names):
            return header
        # A column's number is also found among the data.
        is_top = not any(map(filled, rows[:header])) and first_data_row(rows) != header
        return (
            header if is_top or int(max(filter(str.isdecimal, names))) > len(rows[header]) else None
        )

    sought, is_held = options.sought, "held_stress" in options.constants
    names = list(filter(None, map(sought.get, RESULTS)))
    keys = {*RESULTS} - {"held"} | ({"held", "time_to_failure"} if is_held else set())
    usual = header_finder(lambda text: role_of(text) in keys, is_known)
    return [find_chosen, usual] if names else [usual]


def summary_roles(headers: list[str], options: Options) -> set[str | None]:
    named = {role for role, h in options.sought.items() if h and column_named(headers, h)}
    return named | (set(map(summary_role_of, headers)) - options.columns.keys())


def _summary_header_finder(options: Options) -> HeaderFinder:
    def find(rows: list[Row]) -> int | None:
        for index, row in enumerate(rows):
            if is_summary(summary_roles([c for c in row if isinstance(c, str)], options)):
                return index
        return None

    return find


def header_finders(options: Options) -> list[HeaderFinder]:
    if options.wide:
        return [find_wide_header]
    return [*_specimen_header_finders(options), _summary_header_finder(options)]
