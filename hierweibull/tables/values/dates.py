"""Dates as people write them, in a cell or within a text."""

import re
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_MONTH = (
    r"\b(?:jan(?:uary?|vier)?|feb(?:ruary?)?|février|mar(?:ch|s)?|märz|apr(?:il)?|avril|ma[yi]"
    r"|jun[ei]?|juin|jul[yi]?|juillet|aug(?:ust)?|août|sep(?:t|tember|tembre)?|o[ck]t(?:ober|obre)?"
    r"|nov(?:ember|embre)?|d[eé][cz](?:ember|embre)?)(?![^\W\d_])\.?"
)
_DAY, _YEAR = r"(?:[0-2]?\d|3[01])", r"(?:19|20)\d\d"
# A number that could be a dimension, as in 'May, 2000 mm' or the laminate 10.10.2, is no date.
_DATE = re.compile(
    rf"(?<![\d.])(?:{_YEAR}[-/.][01]?\d[-/.]{_DAY}|{_YEAR}-[01]\d|{_DAY}[-/.]{_DAY}[-/.]{_YEAR}"
    rf"|[0-3]\d[-/.][0-3]\d[-/.]\d\d|T?[0-2]?\d:[0-5]\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?"
    rf"|(?:{_DAY}(?:\.|st|nd|rd|th)?[- ])?{_MONTH}(?: {_DAY}(?:st|nd|rd|th)?\b)?"
    rf"(?:,?[- ]{_YEAR}|-\d\d)?"
    r"|\b(?:mon|tues|wednes|thurs|fri|satur|sun)day,?)(?!\d| ?[cm]?m\b)",
    re.IGNORECASE,
)
# A cell that begins so holds nothing else, so this may be more lenient.
_IN_A_CELL = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}|\d{1,2}(:\d\d|[- ]\w{3,9}[- ]\d{2,4})")


def is_date(cell: str) -> bool:
    return bool(_IN_A_CELL.match(cell))


def without_dates(text: str, instead: str = "") -> str:
    return _DATE.sub(instead, text)


DAY_FIRST, MONTH_FIRST, YEAR_FIRST = ORDERS = ("day-first", "month-first", "year-first")
DAYS_IN_A_YEAR = 365.25
_MONTHS = (
    "jan|jän feb|fév mar|mär|mrz apr|avr ma[yi] jun|juin jul|juil aug|aoû sep o[ck]t nov d[eé][cz]"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(r"(?:,? |t)\d{1,2}:\d\d.*$")
_PARTS = re.compile(r"(\d+)(?:st|nd|rd|th|er)?|([^\W\d_年月日]+)")
_SPREADSHEET_ZERO, _SPREADSHEET_DAYS = date(1899, 12, 30), (20_000, 80_000)


def _iso(year: str, month: str | int, day: str | int) -> str:
    """Empty if there is no such day."""
    full = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
    with suppress(ValueError, OverflowError):
        if len(year) in (2, 4) and 1900 <= full < 2200:
            return date(full, int(month), int(day)).isoformat()
    return ""


def _with_month_name(name: str, numbers: list[str], is_expected: bool) -> str:
    if not re.fullmatch(_MONTH, name):
        return ""
    month = next(n for n, start in enumerate(_MONTHS.split(), 1) if re.match(start, name))
    *day, year = sorted(numbers, key=lambda number: len(number) == 4)
    is_clear = len(day) == 1 or (not day and len(year) == 4 and is_expected)
    return _iso(year, month, day[0] if day else 1) if is_clear else ""


def _in_short(text: str) -> str:
    """A period or a plain number, which are dates only where those are expected."""
    if found := re.fullmatch(r"(\d{4})[-/](\d\d?)|(\d\d?)[-/.](\d{4})", text):
        return _iso(found[1] or found[4], found[2] or found[3], 1)
    if found := re.fullmatch(r"q([1-4])[ /-](\d{4})", text):
        return _iso(found[2], 3 * int(found[1]) - 2, 1)
    if found := re.fullmatch(rf"({_MONTH})-(\d\d)", text):  # as a spreadsheet shows a month
        return _with_month_name(found[1].rstrip("."), ["1", found[2]], True)
    text = re.sub(r"^(?:kw|cw|week|w) ?(\d\d)[ /-](\d{4})$", r"\2-w\1", text)
    if re.fullmatch(r"\d{8}|\d{4}-w\d\d", text):
        with suppress(ValueError):
            return _iso(*date.fromisoformat(text.upper()).isoformat().split("-"))
    if found := re.fullmatch(r"(\d{5})(?:[.,]\d+)?", text):
        low, high = _SPREADSHEET_DAYS
        return (
            str(_SPREADSHEET_ZERO + timedelta(int(found[1]))) if low < int(found[1]) < high else ""
        )
    return ""


def read_date(cell: str, is_expected: bool = True) -> tuple[str, ...]:
    """As 2024-01-15, for each of the `ORDERS`. It is empty in one in which the cell is no date."""
    text = _TIME.sub("", _WEEKDAY.sub("", cell.strip().casefold()[:60]))
    numbers, words = (
        [*filter(None, own)] for own in zip(("", ""), *_PARTS.findall(text), strict=True)
    )
    plain = _in_short(text) if is_expected else ""
    if len(words) == 1 and numbers:
        plain = plain or _with_month_name(words[0], numbers, is_expected)
    elif found := re.fullmatch(r"(\d{4}) ?([-/.年]) ?(\d\d?) ?(?:\2|月) ?(\d\d?)[.日]?", text):
        plain = _iso(found[1], found[3], found[4])
    elif found := re.fullmatch(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", text):
        first, mark, second, last = found.groups()
        if len(last) == 2 and not is_expected:  # as the laminate 10.10.12 is none
            return ("",) * len(ORDERS)
        if mark != ".":
            by_year = _iso(first, second, last) if mark == "-" and len(last) == 2 else ""
            return _iso(last, second, first), _iso(last, first, second), by_year
        plain = _iso(last, second, first)
    return (plain,) * len(ORDERS)


def clear_date(cell: str, order: str = "") -> str:
    """Empty unless the cell is a date, and can be only one in this order or else in any."""
    each = read_date(cell)
    found = {*filter(None, [each[ORDERS.index(order)]] if order else [])} or {*filter(None, each)}
    return found.pop() if len(found) == 1 else ""


def days_of(dates: Any) -> NDArray[np.float64]:
    """Since 1970, as Matplotlib counts them too. NaN for what is no clear date."""
    codes, distinct = pd.factorize(np.asarray(dates, dtype=object), use_na_sentinel=False)
    days = np.array([clear_date(str(own)) or "NaT" for own in distinct], dtype="datetime64[D]")
    return np.where(np.isnat(days), np.nan, days.astype(float))[codes]


def dates_of(days: Any) -> NDArray[np.object_]:
    """The inverse of `days_of`, with '' for NaN."""
    known = np.isfinite(days := np.asarray(days, float))
    texts = np.where(known, days, 0).astype("int64").astype("datetime64[D]").astype(str)
    return np.where(known, texts, "").astype(object)


def have_same_order(first: Any, second: Any) -> bool:
    """Whether two readings of the same cells put them in the same order of time."""
    return pd.Series(first).rank(method="dense").equals(pd.Series(second).rank(method="dense"))
