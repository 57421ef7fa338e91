"""Labels are text: tidied, matched to edge types, and kept from running as formulas."""

import datetime
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from numbers import Real
from typing import Any

EDGE_TYPES = ("as-cut", "arrised", "ground", "polished")
# The one edge type of a table that names none.
NO_EDGE_TYPE = "all"
EDGE_LETTERS = dict(zip("cagp", EDGE_TYPES, strict=True))
_SYNONYMS = {
    "as-cut": "ascut cut rawcut cleancut geschnitten",
    "arrised": "arrised arris arissed arrissed seamed gesäumt",
    "ground": "ground grinded geschliffen",
    "polished": "polished poliert",
}
_EDGE_OF_WORD = {word: edge for edge, words in _SYNONYMS.items() for word in words.split()}
_NUMBER_IN_NAME = re.compile(r"([\s_.#/-]*\(?\d+(?:[a-z]$)?\)?)")
_NO_VALUE = re.compile(r"#?n\.?/?a\.?|nan|null|none|[-–—−]+", re.IGNORECASE)
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def as_text(cell: Any) -> str:
    """A cell as a label: 3.0 in a workbook is the '3' that its author typed."""
    if isinstance(cell, str):
        text = unicodedata.normalize("NFC", cell).replace("\xa0", " ").replace("\0", "")
        return text.strip().strip("\u200b\ufeff")
    if isinstance(cell, Real) and not isinstance(cell, int) and float(cell).is_integer():
        return str(int(float(cell)))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return str(cell)


def is_no_value(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_NO_VALUE.fullmatch(cell.strip()))


def loosely(label: str) -> str:
    """Without case, spaces, full-width letters or a full stop at the end."""
    return "".join(unicodedata.normalize("NFKC", label).casefold().split()).removesuffix(".")


def _without_a_part(names: Sequence[str]) -> Iterator[list[str]]:
    if all(name.isdecimal() for name in names):
        # 101, 102, 201, 202: the numbering starts again in each hundred.
        steps = [(int(a), int(b)) for a, b in pairwise(names)]
        if all(b % 100 < 2 <= b - a if a // 100 != b // 100 else b > a for a, b in steps):
            yield [name[:-2] for name in names]
        return
    pieces = [_NUMBER_IN_NAME.split(name) for name in names]
    for place in (2, 4, 6):  # the last number, or one before it
        yield [
            "".join([*own[:-place], *own[1 - place :]] if len(own) > place else own)
            for own in pieces
        ]
    for part in (r"(?<=\d)[a-z]$", r"\d+(?=[a-z]$)"):
        yield [re.sub(part, "", name) for name in names]


def common_parts(names: Sequence[str]) -> list[str] | None:
    """'Intact' for 'Intact 7'. None unless these are names of specimens that differ in a number.

    Of several ways to part them, that wins whose groups stand together in the table.
    """
    counts = Counter(names)
    if 2 * list(counts.values()).count(1) <= len(counts):
        return None
    ways = ([part.strip(" _.#/-") for part in way] for way in _without_a_part(names))
    sound = [parts for parts in ways if all(parts) and 2 * len(set(parts)) <= len(parts)]
    in_blocks = (parts for parts in sound if 1 < len(set(parts)) == len(list(groupby(parts))))
    return next(in_blocks, sound[0] if sound else None)


def edge_key(label: str) -> str:
    """Equal for all spellings of one edge type."""
    plain = loosely(label)
    return _EDGE_OF_WORD.get(re.sub(r"[-_–]|edges?$", "", plain), plain)


def unify_edges(labels: Iterable[str]) -> dict[str, str]:
    """Each spelling's edge type: the standard name, or else the first spelling met."""
    names = {edge: edge for edge in EDGE_TYPES}
    return {label: names.setdefault(edge_key(label), " ".join(label.split())) for label in labels}


def in_edge_order(edges: Iterable[str]) -> list[str]:
    present = list(edges)
    return [e for e in EDGE_TYPES if e in present] + [e for e in present if e not in EDGE_TYPES]


def defuse(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def restore(text: str) -> str:
    """The inverse of `defuse`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
