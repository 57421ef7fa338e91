"""Numbers as people write them: decimal commas, thousands separators, a unit behind."""

import math
import re
from numbers import Real
from typing import Any, NamedTuple

from hierweibull.errors import refusal

_SPACES = re.compile(r"(?<=\d)[ \xa0\u202f\u2009'’](?=\d{3}(?!\d))", re.ASCII)
_NUMBER = re.compile(r"([-+]?)([\d.,]+)([eE][-+]?\d+)?\s*([A-Za-z][\w/²^ ]*|%)?", re.ASCII)
_SURELY_POINT = re.compile(r"\d+\.(\d{1,2}|\d{4,})", re.ASCII)
_WITH_POINT = re.compile(r"(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+")
_WITH_COMMA = re.compile(r"(\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?|,\d+")
# Full-width digits and signs, and the minus sign. NFKC would also turn 10² into 102.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-")}


class Number(NamedTuple):
    """A cell's value under each decimal mark (NaN where it has none), and any unit behind it."""

    with_point: float
    with_comma: float
    unit: str | None = None

    @property
    def rough(self) -> float:
        """Without knowing the decimal mark: the smaller reading, or NaN. To judge content by."""
        point, comma = self.with_point, self.with_comma
        return comma if math.isnan(point) or abs(comma) < abs(point) else point


_UNREADABLE = Number(math.nan, math.nan)


def read_number(cell: Any) -> Number:
    if not isinstance(cell, str):
        is_number = isinstance(cell, Real) and not isinstance(cell, bool)
        return Number(float(cell), float(cell)) if is_number else _UNREADABLE
    if _SURELY_POINT.fullmatch(cell):  # by far the commonest, and quick
        return Number(float(cell), math.nan)
    text = cell.translate(_PLAIN).strip()
    parts = _NUMBER.fullmatch(text) or _NUMBER.fullmatch(_SPACES.sub("", text).replace("\xa0", " "))
    if not parts:
        return _UNREADABLE
    sign, digits, exponent, unit = parts.groups()
    point = comma = math.nan
    if _WITH_POINT.fullmatch(digits) and not (exponent and "," in digits):
        point = float(sign + digits.replace(",", "") + (exponent or ""))
    if _WITH_COMMA.fullmatch(digits) and not (exponent and "." in digits):
        comma = float(sign + digits.replace(".", "").replace(",", ".") + (exponent or ""))
    return Number(point, comma, unit)


def is_value(cell: Any) -> bool:
    """'2019' is a value, where '4 mm' and '3A' may be names."""
    return is_number(cell) and read_number(cell).unit is None


def is_number(cell: Any) -> bool:
    reading = read_number(cell)
    return not (math.isnan(reading.with_point) and math.isnan(reading.with_comma))


def plain_number(cell: Any, what: str) -> tuple[float, str | None]:
    """A value that stands alone (NaN if it is no number), and any unit behind it."""
    point, comma, unit = read_number(cell)
    if abs(point) > abs(comma):
        raise refusal("ambiguous_number", what=what, cell=cell, point=point, comma=comma)
    return comma if math.isnan(point) else point, unit
