"""Dates and times of day in a text."""

import re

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
