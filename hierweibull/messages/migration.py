"""Sentences that older releases saved, as messages. Only migrations may read a sentence."""

import json
import re

from hierweibull.messages.record import Message, Remedy
from hierweibull.options import OPTIONS

_TEXT = r'"(?:[^"\\]|\\.)*"'
_VALUE = rf"{_TEXT}|-?\d+(?:\.\d+)?(?:e-?\d+)?|True|None|[A-Z_]{{2,}}"
_OPTION = re.compile(
    r"(?<!\w)'[^'\n]*'(?!\w)"  # a user's label, which stays as it is
    rf"|(?<![\w.-])(?P<name>{'|'.join(OPTIONS)})="
    rf"(?P<value>[{{\[](?:{_TEXT}|[^\"\]}}])*[\]}}]|{_VALUE}|)(?![.-]?\w)"
)
_PLACEHOLDER = re.compile(r'[A-Z_]{2,}|"(FIRST:LAST|TIME|FIT\.nc)"')
_AS_JSON = {"True": "true", "None": "null"}


def _remedy(name: str, value: str) -> Message:
    parts = (part for part in re.findall(_VALUE, value) if not _PLACEHOLDER.fullmatch(part))
    remedy = Remedy(name, *(json.loads(_AS_JSON.get(part, part), strict=False) for part in parts))
    return Message("quoted.remedy" if value else "quoted.option", remedy, option=name)


def quoted(text: str, names_options: bool = True) -> Message:
    """`text` is in Python's words. The options that it names become remedies."""
    parts, end = list[str | Message](), 0
    for found in _OPTION.finditer(text) if names_options else ():
        if found["name"]:
            parts += [text[end : found.start()], _remedy(found["name"], found["value"])]
            end = found.end()
    return Message("quoted.sentence", parts=[*parts, text[end:]])
