"""What the user says about a file, checked once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hierweibull.errors import (
    InputError,
    require_choice,
    require_compression,
    require_positive,
    require_whole,
)
from hierweibull.plumbing.notes import option
from hierweibull.tables.files.encodings import require_encoding
from hierweibull.tables.files.grid import Opening
from hierweibull.tables.values.kinds_of_test import KINDS, kind_of_test
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import plain_number
from hierweibull.tables.values.roles import CENSORING, ROLES, role_named

Headers = str | int | Sequence[str | int] | None
Columns = Mapping[str, str | int | None] | None
Rows = str | tuple[int | None, int | None] | None


@dataclass(frozen=True)
class Options:
    """Keyed by role. An empty header in `columns` means that no column has the role."""

    columns: dict[str, str]
    constants: dict[str, str | float]
    units: dict[str, str]
    opening: Opening
    wide: bool
    decimal: str | None
    # The user's own factors: each header's kind, "effect" or "group".
    factors: dict[str, str]
    failure: str | None = None
    ignore: tuple[str, ...] = ()
    # For a model with a kind of flaw for each origin.
    every_origin_fails: bool = False


def _factor(role: str, unit: str) -> float:
    dimension = ROLES[role].dimension
    if dimension is None:
        raise InputError(f"The {role} has no unit. Remove {option('--unit', role, unit)}.")
    factor = dimension.factor(unit)
    if factor is None:
        raise InputError(f"Unknown unit '{unit}' for the {role}. Use {dimension.offered}.")
    return factor


def _constant(role: str, value: Any, unit: str | None) -> str | float:
    dimension = ROLES[role].dimension
    if role in ("strength", "force", "mean", "sd", "cov", "shape", "scale", "count", *CENSORING):
        raise InputError(
            f"The {role} must come from a column. Remove {option('--set', role, value)}."
        )
    if role == "specimens":
        count = plain_number(value, "number of specimens")[0]
        return require_whole(int(count) if count.is_integer() else value, "number of specimens", 2)
    if role == "test":
        return kind_of_test(as_text(value)) or require_choice(value, KINDS, "kind of test")
    if dimension is None:
        if not as_text(value):
            raise InputError(f"The {role} needs a label: {option('--set', role, 'NAME')}.")
        return as_text(value)
    number, suffix = plain_number(value, role)
    given = value if math.isnan(number) else number
    what = f"value set for the {role}"
    number = require_compression(given) if role == "prestress" else require_positive(given, what)
    return number * _factor(role, suffix or unit or dimension.assumed)


def as_headers(given: Headers) -> list[str]:
    headers = [] if given is None else [given] if isinstance(given, str | int) else given
    if not isinstance(headers, list | tuple) or not all(
        type(h) in (str, int) and h for h in headers
    ):
        raise InputError(f"Give columns as a list of their headers or numbers, not {given!r}.")
    return list(dict.fromkeys(map(str, headers)))


def _first_and_last(rows: Rows) -> list[int | None]:
    ends = rows.split(":") if isinstance(rows, str) else (None, None) if rows is None else rows
    texts = (
        [str("" if end is None else end).strip() for end in ends]
        if isinstance(ends, list | tuple)
        else []
    )
    if len(texts) == 2 and all(not text or (text.isdecimal() and int(text)) for text in texts):
        first, last = (int(text) if text else None for text in texts)
        if (first or 1) <= (last or math.inf):
            return [first, last]
    raise InputError(
        f"The rows {rows!r} are not understood. Give the first and the last line, counted from 1, "
        f"as in {option('--rows', '5:40')} or {option('--rows', '26:')}."
    )


def factors_by_header(effects: Headers, groups: Headers) -> dict[str, str]:
    fixed, random = as_headers(effects), as_headers(groups)
    if both := [header for header in fixed if header in random]:
        raise InputError(f"Column '{both[0]}' is given as an effect and as a group. Keep one.")
    return dict.fromkeys(fixed, "effect") | dict.fromkeys(random, "group")


def check_options(
    columns: Columns,
    constants: Mapping[str, Any] | None,
    units: Mapping[str, str] | None,
    sheet: str | None,
    wide: bool,
    decimal: str | None,
    effects: Headers,
    groups: Headers,
    failure: Any,
    rows: Rows,
    encoding: str | None,
    ignore: Headers,
) -> Options:
    def by_role(given: Mapping[str, Any] | None) -> dict[str, Any]:
        return {role_named(name): value for name, value in (given or {}).items()}

    role_units, (first, last) = by_role(units), _first_and_last(rows)
    for role, unit in role_units.items():
        _factor(role, unit)
    if decimal is not None:
        decimal = {".": "point", ",": "comma"}.get(decimal, decimal)
        require_choice(decimal, ("point", "comma"), "decimal mark")
    return Options(
        {r: "" if header is None else str(header) for r, header in by_role(columns).items()},
        {r: _constant(r, value, role_units.get(r)) for r, value in by_role(constants).items()},
        role_units,
        Opening(sheet, first, last, encoding and require_encoding(encoding)),
        wide,
        decimal,
        factors_by_header(effects, groups),
        None if failure is None else as_text(failure),
        tuple(as_headers(ignore)),
    )
