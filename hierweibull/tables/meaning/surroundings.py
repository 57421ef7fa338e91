"""What stands around the data, and may be what a saved reading's typed values were taken from."""

import re
from collections.abc import Iterator
from contextlib import suppress
from difflib import SequenceMatcher
from typing import Any

from hierweibull.errors import InputError
from hierweibull.tables.doubts import Rank, answer
from hierweibull.tables.layout.headers import filled, is_rule
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.confirmed import column_keys
from hierweibull.tables.options import Options
from hierweibull.tables.reading import AUTO, IGNORE, UNUSED, Reading, Surroundings
from hierweibull.tables.values.dates import without_dates
from hierweibull.tables.values.labels import EDGE_TYPES, as_text, edge_key
from hierweibull.tables.values.roles import ROLES

_WORD = re.compile(r"\d+(?:[.,]\d+)?(?: ?(?:[cm]?m|MPa(?:/s)?)\b)?|[^\W\d_]+(?:[-/][^\W\d_]+)*|\S")
_UNNAMED_SHEET = re.compile(r"(sheet|tabelle|feuil|blad|hoja|foglio|ark)\s?\d*", re.IGNORECASE)
_MOST_TITLES, _LONGEST = 100, 300


def surroundings_of(sheet: Sheet) -> Surroundings:
    """With the first few values of every column that is not used."""
    top = min([*sheet.lines[:1], *(n for n, own in sheet.set_aside.items() if own != "title")])
    rows = (row for line, row in sheet.grid.every_row().items() if line < top and not is_rule(row))
    titles = [" ".join(map(as_text, filled(row)))[:_LONGEST] for row in rows if filled(row)]
    columns = {
        key: list(
            {
                without_dates(as_text(c)): as_text(c)[:_LONGEST]
                for c in sheet.distinct(column)[1][:50]
            }.values()
        )[:5]
        for column, key in column_keys(sheet).items()
        if column not in sheet.taken or sheet.taken[column].role in (AUTO, IGNORE, UNUSED)
    }
    name = sheet.grid.sheet or ""
    return Surroundings(
        "" if _UNNAMED_SHEET.fullmatch(name) else name, titles[:_MOST_TITLES], columns
    )


def _words(line: str) -> list[str]:
    return _WORD.findall(without_dates(line).casefold())


def _changes(old: Surroundings, new: Surroundings) -> Iterator[tuple[str, str]]:
    """Each line as it was and as it is. A title that has gone is paired with the likest new one."""
    gone, come = (
        [line for line in a.titles if _words(line) not in [[], *map(_words, b.titles)]]
        for a, b in ((old, new), (new, old))
    )
    likeness = {
        (a, b): SequenceMatcher(None, _words(a), _words(b)).ratio() for a in gone for b in come
    }
    for before, now in sorted(likeness, key=likeness.__getitem__, reverse=True):
        if before in gone and now in come:
            gone.remove(before)
            come.remove(now)
            yield before, now
    yield from (*((line, "") for line in gone), *(("", line) for line in come))
    named = [("Sheet", old.sheet, new.sheet)] * (old.sheet is not None)
    for key in (key for key in old.columns if key in new.columns):
        if any(old.columns[key]) or len(new.columns[key]) == 1:  # the first remarks are no change
            named.append((key, ", ".join(old.columns[key]), ", ".join(new.columns[key])))
    yield from (
        (f"{key}: {a}", f"{key}: {b}") for key, a, b in named if _words(a or "") != _words(b or "")
    )


def _value(option: str, role: str, word: Any) -> Any:
    """What the word would mean as a constant or as a unit, if anything."""
    with suppress(InputError):
        value = getattr(Options().answering({option: {role: word}}), option).get(role)
        dimension = ROLES[role].dimension
        return (
            dimension.factor(value)
            if dimension and option == "units"
            else edge_key(value)
            if isinstance(value, str)
            else value
        )
    return None


def _proposed(saved: Reading, before: str, now: str) -> dict[str, dict[str, str]]:
    """The new word in the place of the one typed value that the old word was."""
    typed = [("constants", role, value) for role, value in saved.constants.items()]
    typed += [("units", own.role, own.unit) for own in saved.columns.values() if own.unit]
    found = [
        (o, role)
        for o, role, own in typed
        if _value(o, role, before) == _value(o, role, own) and _value(o, role, now)
    ]
    known = [("constants", "test")] * bool(_value("constants", "test", now))
    known += [("constants", "edge")] * ("edge" in saved.constants and edge_key(now) in EDGE_TYPES)
    return {option: {role: now} for option, role in known or found * (len(found) == 1)}


def _pattern(before: str, now: str) -> str:
    """Of a line with a gap where it has changed: # for a number, and * for anything else."""
    old, new = (
        re.findall(r"\d+|[^\W\d_]+|\s+|.", without_dates(line, "*")) for line in (before, now)
    )
    return "".join(
        "".join(new[c:d])
        if tag == "equal"
        else "#"
        if "".join([*old[a:b], *new[c:d]]).isdigit()
        else "*"
        for tag, a, b, c, d in SequenceMatcher(None, old, new).get_opcodes()
    )


def _is_changing(line: str, pattern: str) -> bool:
    """Without a gap, the pattern is only the start of the line."""
    own = without_dates(pattern.strip(), "*") + "*" * (not re.search("[#*]", pattern))
    gaps = {"#": r"[\d#]*", "*": ".*"}
    text = "".join(
        gaps.get(part, re.escape(part)) for part in re.split(r"([#*])\1*", own, maxsplit=8)
    )
    return bool(re.fullmatch(text, line.strip(), re.IGNORECASE | re.DOTALL))


def _doubt_change(sheet: Sheet, saved: Reading, options: Options, before: str, now: str) -> None:
    """A new word is accounted for by an option that gives that very value."""
    given = [
        (o, role, _value(o, role, own))
        for o in ("constants", "units")
        for role, own in getattr(options, o).items()
    ]
    old, new = (_WORD.findall(without_dates(line)) for line in (before, now))
    open_words, proposed, is_answered = [], dict[str, dict[str, str]](), False
    for tag, a, b, c, d in SequenceMatcher(None, old, new).get_opcodes():
        for was, word in zip(
            [*old[a:b], *[""] * (d - c)], new[c:d] * (tag != "equal"), strict=False
        ):
            if any(_value(option, role, word) == value for option, role, value in given):
                is_answered = True
                continue
            open_words.append(word)
            for option, own in _proposed(saved, was, word).items():
                proposed[option] = proposed.get(option, {}) | own
    if is_answered and not open_words:
        return
    values = [word for own in proposed.values() for word in own.values()]
    answers = [answer("to_follow_text", proposed, values=values)] if proposed else []
    if not proposed and (
        pattern := re.sub(
            r'["$`\\!]', "*", _pattern(before, now) if before and now else before or now
        )
    ).strip("* "):
        answers.append(answer("if_always_changing", {"changing": [pattern]}))
    subject = " ".join(open_words or old)[:80]
    typed = list(saved.typed_values())
    sheet.doubt(
        "changed", *answers, subject=subject, rank=Rank.GRAVE, old=before, new=now, typed=typed
    )


def doubt_surroundings(sheet: Sheet, options: Options) -> None:
    """Against the likest of the tables that the reading was saved from."""
    if not (saved := options.reading) or not saved.surroundings:
        return
    own, patterns = surroundings_of(sheet), [*saved.changing, *options.changing]
    each = (
        [
            pair
            for pair in _changes(old, own)
            if not any(all(_is_changing(line, p) for line in pair if line) for p in patterns)
        ]
        for old in saved.surroundings
    )
    for before, now in min(each, key=len):
        _doubt_change(sheet, saved, options, before, now)
