"""A text file's bytes as text."""

import codecs
import re

from hierweibull.errors import InputError
from hierweibull.plumbing.notes import option
from hierweibull.tables.doubts import Answer, Doubt, Rank

_UTF8_AS_1252 = re.compile("[ÂÃ][\xa0-\xbfŸ–œ„]")
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NAMES = "cp1250 is Central European, cp1251 Cyrillic, gbk Chinese, cp932 Japanese, cp949 Korean"


def require_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, TypeError, ValueError):
        raise InputError(f"Unknown encoding '{name}'. For example, {_NAMES}.") from None
    return name


def _candidates(content: bytes, given: str | None) -> list[tuple[str, bool]]:
    """Each with whether it is a guess. A file's own mark comes before the user's word."""
    marked = (encoding for mark, encoding in _BOMS if content.startswith(mark))
    if known := next(marked, given):
        return [(known, False)]
    start = content[:2000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4:
            return [(encoding, True)]
    return [("utf-8", False), ("cp1252", True)]


def _guessed(name: str, encoding: str) -> Doubt:
    return Doubt(
        "encoding",
        lambda: (
            f"{name} is not UTF-8, so its encoding is guessed to be {encoding}. If any text looks "
            f"wrong, name it with {option('--encoding', 'NAME')}: {_NAMES}."
        ),
        [Answer("To confirm it", {"encoding": encoding})],
        rank=Rank.REMOTE,
    )


def decode(content: bytes, name: str, given: str | None) -> tuple[str, list[Doubt]]:
    """With a doubt if the encoding is a guess."""
    for encoding, is_guess in _candidates(content, given):
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        text = re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a\0").lstrip("\ufeff")
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise InputError(
                f"{name} is not plain text: line {line} has a NUL byte. Save it as CSV or .xlsx."
            )
        if is_guess and encoding == "cp1252" and (mixed := _UTF8_AS_1252.search(text)):
            # One label in both encodings would count as two.
            line = text.count("\n", 0, mixed.start()) + 1
            raise InputError(
                f"{name} is not all UTF-8, though line {line} is: it mixes encodings. Check its "
                f"accented letters and save it as 'CSV UTF-8', or pass "
                f"{option('--encoding', 'NAME')}."
            )
        return text, [_guessed(name, encoding)] if is_guess else []
    raise InputError(
        f"{name} is not text in {given or 'UTF-8, UTF-16 or Windows-1252'}, nor a workbook. Name "
        f"its encoding with {option('--encoding', 'NAME')}: {_NAMES}."
    )
