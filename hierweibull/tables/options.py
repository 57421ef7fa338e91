"""What the user says about a file, checked once."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from hierweibull.errors import (
    InputError,
    refusal,
    require_allowed,
    require_choice,
    require_positive,
    require_whole,
)
from hierweibull.messages import Remedy
from hierweibull.options import READ, options_of
from hierweibull.plumbing.files import PathLike
from hierweibull.tables.files.encodings import require_encoding
from hierweibull.tables.files.grid import Location
from hierweibull.tables.reading import FACTORS, Reading, read_reading
from hierweibull.tables.values.kinds_of_test import KINDS, kind_of_test
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import plain_number
from hierweibull.tables.values.roles import OF_OUTCOMES, ROLES, STRENGTHS, find_column, role_named

Headers = str | int | Sequence[str | int] | None
Columns = Mapping[str, str | int | None] | None
Rows = str | tuple[int | None, int | None] | None
# An answer adds to what these were given, and does not replace it.
ADDING_UP = ("censored", "leave_out", "changing")


@dataclass(frozen=True)
class Options:
    """Keyed by role. An empty header in `columns` means that no column has the role."""

    columns: dict[str, str] = field(default_factory=dict)
    constants: dict[str, str | float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    sheets: tuple[str, ...] = ()
    location: Location = field(default_factory=Location)
    wide: bool = False
    decimal: str | None = None
    date_order: str | None = None
    failure: tuple[str, ...] = ()
    censored: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    leave_out: tuple[str, ...] = ()
    changing: tuple[str, ...] = ()
    # The user's own factors: each header's kind, "effect" or "group".
    factors: dict[str, str] = field(default_factory=dict)
    # What it says of single columns and sheets is applied once the file is open.
    reading: Reading | None = None
    # For a model with a kind of flaw for each origin.
    every_origin_fails: bool = False

    def headers(self, kind: str) -> list[str]:
        """Those of the effects, or of the groups."""
        return [header for header, own in self.factors.items() if own == kind]

    @property
    def sought(self) -> dict[str, str]:
        """By role, the headers to look for: the reading's too."""
        saved = self.reading.headers(ROLES) if self.reading else {}
        return {role: header for header, role in saved.items()} | self.columns

    def answering(self, answer: Mapping[str, Any]) -> "Options":
        """With these arguments of `read` as well. A constant of None is taken back."""
        more = read_options(**answer)
        location = {name: value for name, value in vars(more.location).items() if value}
        joined = {
            name: getattr(self, name) | getattr(more, name)
            for name in ("columns", "constants", "units", "factors")
        }
        for role in answer.get("constants", {}).keys() - more.constants.keys():
            joined["constants"].pop(role, None)
        own = {
            n: getattr(more, n) or getattr(self, n)
            for n in ("sheets", "wide", "decimal", "date_order", "failure")
        }
        own |= {n: _labels([*getattr(self, n), *getattr(more, n)]) for n in ("ignore", *ADDING_UP)}
        return replace(self, **joined, **own, location=replace(self.location, **location))


def _factor(role: str, unit: str) -> float:
    dimension = ROLES[role].dimension
    if dimension is None:
        raise refusal("role_without_unit", Remedy("units", role, unit), role=role)
    factor = dimension.factor(unit)
    if factor is None:
        raise refusal("unknown_unit", unit=unit, role=role, offered=dimension.offered)
    return factor


def _constant(role: str, value: Any, unit: str | None) -> str | float:
    dimension = ROLES[role].dimension
    of_each = {*STRENGTHS, *OF_OUTCOMES, "sd", "cov", "shape", "count", "survivor", "weaker"}
    if role in (*of_each, "specimen", "date") and role not in ("held_stress", "held", "proof"):
        raise refusal("needs_column", Remedy("constants", role, value), role=role)
    if role == "specimens":
        count = plain_number(value, "number of specimens")[0]
        return require_whole(int(count) if count.is_integer() else value, "number of specimens", 2)
    if role == "test":
        if kind := kind_of_test(as_text(value)):
            return kind
        raise refusal("unknown_test", value=value, kinds=KINDS)
    if dimension is None:
        if not as_text(value):
            raise refusal("needs_label", Remedy("constants", role), role=role)
        return as_text(value)
    number, suffix = plain_number(value, role)
    given = value if math.isnan(number) else number
    what = f"value set for the {role}"
    is_signed = role == "prestress"
    number = (
        abs(require_allowed("prestress_mpa", given)) if is_signed else require_positive(given, what)
    )
    return number * _factor(role, suffix or unit or dimension.assumed)


def as_headers(given: Headers) -> list[str]:
    headers = [] if given is None else [given] if isinstance(given, str | int) else given
    if not isinstance(headers, list | tuple) or not all(
        type(h) in (str, int) and h for h in headers
    ):
        raise refusal("bad_headers", given=repr(given))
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
    raise refusal(
        "bad_rows_option",
        Remedy("rows", "5:40"),
        Remedy("rows", "26:"),
        concerns="rows",
        rows=repr(rows),
    )


def factors_by_header(effects: Headers, groups: Headers) -> dict[str, str]:
    fixed, random = as_headers(effects), as_headers(groups)
    if both := [header for header in fixed if header in random]:
        raise refusal("effect_and_group", header=both[0])
    return dict.fromkeys(fixed, "effect") | dict.fromkeys(random, "group")


def _labels(given: Any) -> tuple[str, ...]:
    labels = [] if given is None else given if isinstance(given, list | tuple) else [given]
    return tuple(dict.fromkeys(filter(None, map(as_text, labels))))


def _decimal_mark(given: str | None) -> str | None:
    mark = {".": "point", ",": "comma"}.get(given or "", given)
    return None if mark is None else require_choice(mark, ("point", "comma"), "decimal mark")


def _under(options: Options, path: PathLike) -> Options:
    """Options that are given beside a reading win."""
    if not isinstance(path, str | os.PathLike):
        raise refusal("reading_not_a_path")
    saved = read_reading(path)
    try:
        own = read_options(
            constants=saved.constants,
            decimal=saved.decimal,
            encoding=saved.encoding,
            date_order=saved.date_order,
        )
    except InputError as error:
        raise refusal("in_reading", path=path, error=error) from None
    named = [*options.columns.values(), *options.ignore, *options.factors]
    factors = {
        header: kind
        for header, kind in saved.headers(FACTORS).items()
        if not any(find_column([header], name) for name in named if name)
    }
    return replace(
        options,
        wide=options.wide or saved.wide,
        decimal=options.decimal or own.decimal,
        date_order=options.date_order or own.date_order,
        factors=factors | options.factors,
        reading=replace(saved, constants=own.constants),
    )


def read_options(
    columns: Columns = None,
    constants: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: Headers = None,
    wide: bool = False,
    decimal: str | None = None,
    failure: Headers = None,
    rows: Rows = None,
    encoding: str | None = None,
    ignore: Headers = None,
    reading: PathLike | None = None,
    effects: Headers = None,
    groups: Headers = None,
    censored: Headers = None,
    leave_out: Headers = None,
    changing: Headers = None,
    date_order: str | None = None,
) -> Options:
    def by_role(given: Mapping[str, Any] | None) -> dict[str, Any]:
        return {role_named(name): value for name, value in (given or {}).items()}

    role_units, (first, last) = by_role(units), _first_and_last(rows)
    for role, unit in role_units.items():
        _factor(role, unit)
    given = by_role(constants).items()
    options = Options(
        {r: "" if header is None else str(header) for r, header in by_role(columns).items()},
        {r: _constant(r, value, role_units.get(r)) for r, value in given if value is not None},
        role_units,
        _labels(sheet),
        Location(None, first, last, require_encoding(encoding) if encoding else None),
        bool(wide),
        _decimal_mark(decimal),
        None if date_order is None else require_allowed("date_order", date_order),
        _labels(failure),
        ignore=tuple(as_headers(ignore)),
        factors=factors_by_header(effects, groups),
        censored=_labels(censored),
        leave_out=_labels(leave_out),
        changing=_labels(changing),
    )
    if set(options.failure) & set(options.censored):
        raise refusal("failure_and_censored", concerns="censored")
    return options if reading is None else _under(options, reading)


def options_among(arguments: Mapping[str, Any]) -> Options:
    """Of a public function's arguments, those that say how to read."""
    return read_options(
        **{o.name: arguments[o.name] for o in options_of(READ) if o.name in arguments}
    )
