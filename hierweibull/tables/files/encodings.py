"""A text file's bytes as text."""

import codecs
import re

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.tables.doubts import Doubt, Rank, answer

_UTF8_AS_1252 = re.compile("[ÂÃ][\xa0-\xbfŸ–œ„]")
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, TypeError, ValueError):
        raise refusal("unknown_encoding", concerns="encoding", name=name) from None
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
    said = Message("encoding", Remedy("encoding"), file=name, encoding=encoding)
    return Doubt(said, answer("to_confirm", {"encoding": encoding}), rank=Rank.REMOTE)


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
            raise refusal("nul_byte", file=name, line=line)
        if is_guess and encoding == "cp1252" and (mixed := _UTF8_AS_1252.search(text)):
            # One label in both encodings would count as two.
            line = text.count("\n", 0, mixed.start()) + 1
            raise refusal("mixed_encodings", Remedy("encoding"), file=name, line=line)
        return text, [_guessed(name, encoding)] if is_guess else []
    raise refusal(
        "not_text",
        Remedy("encoding"),
        file=name,
        given=given,
    )
