"""A header of several rows gives each column one name."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from hierweibull.tables.files.grid import TOP_ROWS, Row, is_blank
from hierweibull.tables.layout.headers import filled, is_units_row, is_word, written
from hierweibull.tables.values.labels import as_text, restore
from hierweibull.tables.values.numbers import is_number
from hierweibull.tables.values.roles import (
    ROLES,
    find_column,
    role_of,
    split_header,
    statistic_named,
)

_MOST_ROWS_BELOW = 3


@dataclass
class Header:
    """`rows` are the grid's, with the one that was found first."""

    rows: list[int]
    names: list[str]
    # By column: what else an option may call it.
    aliases: dict[int, list[str]] = field(default_factory=dict)
    # A name that spans several columns, by the first of them that is no measure of scatter.
    quantities: dict[int, str] = field(default_factory=dict)

    @classmethod
    def in_row(cls, rows: list[Row], index: int) -> "Header":
        return cls([index], [restore(as_text(cell)) for cell in rows[index]])

    def span(self, upper: str, lower: dict[int, str]) -> None:
        lead = next((c for c, n in lower.items() if statistic_named(n) not in ("sd", "cov")), None)
        for column, name in lower.items():
            self.names[column] = _under(upper, name)
            self.aliases[column] = [name, f"{upper} {name}", *([upper] if column == lead else [])]
        self.quantities |= {} if lead is None else {lead: upper}


def _under(upper: str, lower: str) -> str:
    """'Strength σ (MPa)' for 'σ' under 'Strength (MPa)'."""
    (quantity, common), (name, own) = split_header(upper), split_header(lower)
    role = None if statistic_named(lower) else role_of(lower)
    if role and not role_of(f"{quantity} {name}") and (ROLES[role].dimension or not common):
        dimension = ROLES[role].dimension
        return (
            f"{lower} ({common})"
            if not own and dimension and dimension.factor(common or "")
            else lower
        )
    both = (
        f"{name} {quantity}"
        if role_of(f"{name} {quantity}") and not statistic_named(lower)
        else f"{quantity} {name}"
    )
    return both + (f" ({own or common})" if own or common else "")


def _spans(upper: Row, lower: Row) -> Iterator[tuple[str, dict[int, str]]]:
    """Each name that stands over several, with those by column."""
    spans: list[tuple[str, dict[int, str]]] = []
    for column, (above, name) in enumerate(_pairs(upper, lower)):
        if name and spans and column - 1 in spans[-1][1] and above in ("", spans[-1][0]):
            spans[-1][1][column] = name
        elif name and above:
            spans.append((above, {column: name}))
    return (span for span in spans if len(span[1]) > 1)


def _pairs(upper: Row, lower: Row) -> list[tuple[str, str]]:
    return list(zip(map(as_text, upper), map(as_text, lower), strict=False))


def _continues_header(rows: list[Row], index: int, names: list[str]) -> bool:
    """A row of words over columns of numbers, none of which is a label further down."""
    row, below = rows[index], [other for other in rows[index + 1 : index + 30] if filled(other)]
    cells = [(c, cell) for c, cell in enumerate(row) if not is_blank(cell)]
    under = [[other[c] for other in below if c < len(other)] for c, _ in cells]
    over_numbers = sum(2 * sum(map(is_number, own)) > len(own) for own in under)
    is_label = any(cell in own for (_, cell), own in zip(cells, under, strict=True))
    enough = over_numbers > 1 or any(a and b and role_of(f"{a} {b}") for a, b in _pairs(names, row))
    return enough and not is_label and all(is_word(cell) for _, cell in cells)


def _tell_twins_apart(header: Header, above: Row) -> None:
    """Columns of one name, each under another word."""
    over, twins = "", dict[str, dict[int, str]]()
    for column, (upper, name) in enumerate(
        _pairs([*above, *[""] * len(header.names)], header.names)
    ):
        over = upper or over
        twins.setdefault(name, {})[column] = over
    for name, uppers in twins.items():
        if name and 1 < len(uppers) == len(set(uppers.values()) - {""}):
            for column, upper in uppers.items():
                header.names[column], header.aliases[column] = f"{upper} {name}", [name]


def _take_in_row_above(header: Header, above: Row, sought: Collection[str]) -> None:
    """It may as well be a title, so it counts only where it plainly belongs."""
    before = list(header.names)
    for column, (upper, name) in enumerate(_pairs(above, before) if len(filled(above)) > 1 else []):
        if upper and name and role_of(f"{upper} {name}"):
            header.names[column] = f"{upper} {name}"
    lacking = [name for name in sought if name and not find_column(before, name)]
    for upper, lower in _spans(above, before):
        whole = [_under(upper, name) for name in lower.values()]
        whole += [f"{upper} {name}" for name in lower.values()]
        is_title = len(filled(above)) == 1 and 0 in lower and len(lower) > 3
        has_mean = "mean" in map(statistic_named, lower.values())
        if (has_mean and not is_title) or any(find_column(whole, name) for name in lacking):
            header.span(upper, lower)
    _tell_twins_apart(header, above)
    if header.names != before:
        header.rows.append(header.rows[0] - 1)
        for column, (upper, name) in enumerate(_pairs(above, header.names)):
            header.names[column] = name or (upper if header.aliases else "")


def gather_header(rows: list[Row], index: int, sought: Collection[str]) -> Header:
    """`sought` are the names that options give."""
    header = Header.in_row(rows, index)
    if index and all(map(is_word, filled(rows[index - 1]))):
        _take_in_row_above(header, rows[index - 1], sought)
    for below in [i for i in written(rows[:TOP_ROWS]) if i > index][:_MOST_ROWS_BELOW]:
        if is_units_row(rows[below]):
            continue
        if not _continues_header(rows, below, header.names):
            break
        spans = list(_spans(header.names, rows[below]))
        for column, (name, lower) in enumerate(_pairs(header.names, rows[below])):
            if not name or role_of(f"{name} {lower}"):
                header.names[column] = f"{name} {lower}".strip()
        for span in spans:
            header.span(*span)
        header.rows.append(below)
    return header
