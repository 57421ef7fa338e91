"""How one laboratory's files are read, as a short file that a person can edit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hierweibull.errors import refusal
from hierweibull.messages import Message
from hierweibull.options import ROLE_LABELS
from hierweibull.plumbing.files import PathLike, name_of, write_text
from hierweibull.plumbing.toml import assignment, read_toml
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.roles import MEASURED, OF_OUTCOMES, ROLES, split_header

# Format 1 had no surroundings, and so has none to compare. Formats 1 and 2 knew no dates.
FORMAT = 3
IGNORE, AUTO, FACTORS = "ignore", "auto", ("effect", "group")
# A column that is doubted. Saving the reading makes it ignored.
UNUSED = "unused"
# In a table with one column per series, these all share one entry.
EVERY_COLUMN = "*"
_KINDS = {"sheets": list, "header_row": int, "ends_before": str, "wide": bool, "decimal": str}
_KINDS |= {"date_order": str, "encoding": str, "settled": list, "left_out": list, "changing": list}
_KINDS |= {"columns": dict, "constants": dict, "surroundings": list}
_WORDS = {list: "a list", int: "a number", str: "text", bool: "true or false", dict: "a section"}
_COMMENTS = {
    "sheets": 'Several are a series each, and ["*"] is every sheet that holds a table.',
    "header_row": 'The line where the table starts, or "auto" to look for its header.',
    "ends_before": "The table ends above the row that starts with this.",
    "settled": "Doubts that were confirmed, such as the reasons for leaving out rows.",
    "left_out": "Rows that were left out. Only a row with this number and these cells is.",
    "changing": "Lines that differ in every file: # is any number, and * is any text.",
    "surroundings": "What stood around the data. Another text in a later file is a doubt.",
    "columns": 'A role, "effect", "group" or "ignore". With "auto", each file is judged afresh.',
    "constants": "Values for roles that have no column.",
}


class Entry(NamedTuple):
    """What a column is taken for. The labels are those of a column of outcomes."""

    role: str
    unit: str | None = None
    failure: tuple[str, ...] = ()
    censored: tuple[str, ...] = ()


class Surroundings(NamedTuple):
    """A sheet's name unless it names a series, its title lines and its constant columns; and those
    lines `elsewhere` in the file that state a typed value."""

    sheet: str | None
    titles: list[str]
    columns: dict[str, list[str]]
    elsewhere: list[str]


@dataclass(frozen=True)
class Reading:
    """`columns` are keyed by header. '#3' is a column with none, and 'X #2' the second named X."""

    name: str
    columns: dict[str, Entry] = field(default_factory=dict)
    constants: dict[str, Any] = field(default_factory=dict)
    sheets: list[str] = field(default_factory=list)
    header_row: int | None = None
    ends_before: str | None = None
    wide: bool = False
    decimal: str | None = None
    encoding: str | None = None
    settled: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    changing: list[str] = field(default_factory=list)
    surroundings: list[Surroundings] = field(default_factory=list)
    date_order: str | None = None

    def typed_values(self) -> Iterator[Message]:
        """What it says beyond the headers, and so cannot be checked against a file."""
        for role, value in self.constants.items():
            yield Message(
                "choice.typed", label=ROLE_LABELS.get(role, role), text=with_unit(role, value)
            )
        for header, entry in self.columns.items():
            dimension = ROLES[entry.role].dimension if entry.role in ROLES else None
            written = dimension and dimension.factor(split_header(header)[1] or "")
            if dimension and entry.unit and dimension.factor(entry.unit) != written:
                yield Message("choice.unit", title=header, unit=entry.unit)

    def headers(self, roles: Any) -> dict[str, str]:
        """The roles of those columns that have one of these, by what an option would call them."""
        return {
            re.sub(r"^#(?=\d+$)| #\d+$", "", key): entry.role
            for key, entry in self.columns.items()
            if entry.role in roles and key != EVERY_COLUMN
        }


def with_unit(role: str, value: str | float) -> str | float:
    dimension = ROLES[role].dimension if role in ROLES and not isinstance(value, str) else None
    return f"{value:.12g} {dimension.own}" if dimension else value


def write_reading(reading: Reading, path: PathLike) -> None:
    def written(entry: Entry) -> Any:
        own = {k: list(v) if isinstance(v, tuple) else v for k, v in entry._asdict().items() if v}
        return own if len(own) > 1 else entry.role

    values: dict[str, Any] = vars(reading) | {
        "header_row": reading.header_row or AUTO,
        "columns": {key: written(entry) for key, entry in reading.columns.items()},
    }
    lines = ["# How hierweibull reads one laboratory's files.", f"reading_format = {FORMAT}"]
    for key in filter(values.get, _KINDS):
        lines += ["", f"# {_COMMENTS[key]}"] if key in _COMMENTS else [""]
        if _KINDS[key] is dict:
            lines += [f"[{key}]", *(assignment(*pair) for pair in values[key].items())]
        elif key == "surroundings":
            for own in values[key]:
                pairs = (pair for pair in own._asdict().items() if pair[1] or pair[1] == "")
                lines += [f"[[{key}]]", *(assignment(*pair) for pair in pairs)]
        else:
            lines.append(assignment(key, values[key]))
    write_text(path, "\n".join(lines) + "\n")


def _texts(given: Any, what: str) -> list[str]:
    values = given if isinstance(given, list) else [given]
    if not all(type(value) in (str, int, float) for value in values):
        raise refusal("reading_texts", what=what)
    return list(map(as_text, values))


def _entry(key: str, given: Any) -> Entry:
    own = given if isinstance(given, dict) else {"role": given}
    role, unit, choices = own.get("role"), own.get("unit"), [*ROLES, *FACTORS, IGNORE, AUTO]
    if role not in choices:
        raise refusal("reading_role", key=key, role=repr(role), choices=choices)
    dimension = ROLES[role].dimension if role in ROLES else None
    known = ["role", *(["unit"] if dimension else ["failure"] * (role in OF_OUTCOMES))]
    known += ["censored"] * (role in (*OF_OUTCOMES, *MEASURED))
    if unknown := [name for name in own if name not in known]:
        raise refusal("reading_keys", key=key, unknown=unknown, known=known)
    if dimension and unit is not None and not dimension.factor(str(unit)):
        raise refusal("reading_unit", key=key, unit=repr(unit), offered=dimension.offered)
    failure, censored = (_texts(own.get(n, []), f"'{n}'") for n in ("failure", "censored"))
    if both := [label for label in failure if label in censored]:
        raise refusal("reading_labels", key=key, both=both)
    return Entry(role, unit, tuple(failure), tuple(censored))


def _surroundings(own: Any) -> Surroundings:
    what = "'surroundings'"
    if not isinstance(own, dict) or not isinstance(columns := own.get("columns", {}), dict):
        raise refusal("reading_texts", what=what)
    sheet = "".join(_texts(own["sheet"], what)) if "sheet" in own else None
    titles, elsewhere = (_texts(own.get(key, []), what) for key in ("titles", "elsewhere"))
    return Surroundings(sheet, titles, {k: _texts(v, what) for k, v in columns.items()}, elsewhere)


def _sound(name: str, record: dict[str, Any]) -> Reading:
    for key, value in record.items():
        if key not in _KINDS:
            raise refusal("reading_key", key=key, kinds=_KINDS)
        if type(value) is not _KINDS[key] or (key == "header_row" and record[key] < 1):
            raise refusal("reading_kind", key=key, wanted=_WORDS[_KINDS[key]], value=repr(value))
    record["surroundings"] = list(map(_surroundings, record.get("surroundings", [])))
    for key in ("sheets", "settled", "left_out", "changing"):
        record[key] = _texts(record.get(key, []), f"'{key}'")
    columns = {key: _entry(key, given) for key, given in record.pop("columns", {}).items()}
    roles = [entry.role for entry in columns.values() if entry.role in ROLES]
    if twice := sorted({role for role in roles if roles.count(role) > 1}):
        raise refusal("reading_role_twice", twice=twice)
    return Reading(name, columns, **record)


def read_reading(path: PathLike) -> Reading:
    record = read_toml(path, f"reading {path}")
    if record.pop("reading_format", None) not in range(1, FORMAT + 1):
        raise refusal("not_a_reading", path=path, format=FORMAT)
    given = {key: value for key, value in record.items() if value != AUTO or key not in _KINDS}
    try:
        return _sound(name_of(path), given)
    except ValueError as error:
        raise refusal("bad_reading", path=path, error=error) from None
