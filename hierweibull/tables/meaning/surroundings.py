"""What stands around the data, and may be what a saved reading's typed values were taken from."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any

from hierweibull.errors import InputError
from hierweibull.messages import Message
from hierweibull.tables.doubts import Rank, answer
from hierweibull.tables.files.grid import Row
from hierweibull.tables.layout.headers import filled, is_rule, is_word
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.confirmed import column_keys
from hierweibull.tables.options import Options, read_options
from hierweibull.tables.reading import AUTO, IGNORE, UNUSED, Reading, Surroundings, with_unit
from hierweibull.tables.values.dates import without_dates
from hierweibull.tables.values.labels import EDGE_TYPES, as_text, edge_key
from hierweibull.tables.values.numbers import is_value
from hierweibull.tables.values.roles import ROLES

_WORD = re.compile(r"\d+(?:[.,]\d+)?(?: ?(?:[cm]?m|MPa(?:/s)?)\b)?|[^\W\d_]+(?:[-/][^\W\d_]+)*|\S")
_PIECE = re.compile(r"\d+|[^\W\d_]+|\s+|.")
_UNNAMED_SHEET = re.compile(r"(sheet|tabelle|feuil|blad|hoja|foglio|ark)\s?\d*", re.IGNORECASE)
_MOST_TITLES, _LONGEST = 100, 300


def _first_values(sheet: Sheet, column: int) -> list[str]:
    texts = [as_text(cell)[:_LONGEST] for cell in sheet.distinct(column)[1][:50]]
    return list({without_dates(text): text for text in texts}.values())[:5]


def _elsewhere(sheet: Sheet, every_row: dict[int, Row]) -> list[str]:
    """The lines of text below the table, and on the workbook's short sheets."""
    last = sheet.lines[-1]
    rows = [row for line, row in every_row.items() if line > last][:_MOST_TITLES]
    rows += [row for grid in sheet.others() if len(grid.rows) < _MOST_TITLES for row in grid.rows]
    texts = (filled(row) for row in rows if sum(map(is_value, row)) < 2 and any(map(is_word, row)))
    return [" ".join(map(as_text, cells))[:_LONGEST] for cells in texts][: 3 * _MOST_TITLES]


def surroundings_of(sheet: Sheet) -> Surroundings:
    """With the first few values of every column that is not used."""
    top = min([*sheet.lines[:1], *(n for n, own in sheet.set_aside.items() if own != "title")])
    every_row = sheet.grid.every_row()
    rows = (row for line, row in every_row.items() if line < top and not is_rule(row))
    titles = [" ".join(map(as_text, filled(row)))[:_LONGEST] for row in rows if filled(row)]
    used = {c for c, entry in sheet.taken.items() if entry.role not in (AUTO, IGNORE, UNUSED)}
    columns = {
        key: _first_values(sheet, c) for c, key in column_keys(sheet).items() if c not in used
    }
    name = "" if _UNNAMED_SHEET.fullmatch(sheet.grid.sheet or "") else sheet.grid.sheet or ""
    return Surroundings(name, titles[:_MOST_TITLES], columns, _elsewhere(sheet, every_row))


def _words(line: str) -> list[str]:
    return _WORD.findall(without_dates(line))


def _gist(line: str) -> list[str]:
    return _words(line.casefold())


def _changed_titles(old: list[str], new: list[str]) -> Iterator[tuple[str, str]]:
    """One that has gone is paired with the new one that is most like it."""
    gist = {line: _gist(line) for line in (*old, *new)}
    gone = [line for line in old if gist[line] not in [[], *map(gist.get, new)]]
    come = [line for line in new if gist[line] not in [[], *map(gist.get, old)]]
    alike = {(a, b): SequenceMatcher(None, gist[a], gist[b]).ratio() for a in gone for b in come}
    for before, now in sorted(alike, key=alike.__getitem__, reverse=True):
        if before in gone and now in come:
            yield gone.pop(gone.index(before)), come.pop(come.index(now))
    yield from (*((line, "") for line in gone), *(("", line) for line in come))


def _changes(old: Surroundings, new: Surroundings, patterns: list[str]) -> list[tuple[str, str]]:
    """Each line as it was and as it is."""
    pairs = list(_changed_titles(old.titles, new.titles))
    pairs += [pair for pair in _changed_titles(old.elsewhere, new.elsewhere) if pair[0]]
    pairs += [] if old.sheet is None else [(f"Sheet: {old.sheet}", f"Sheet: {new.sheet}")]
    for key, before in old.columns.items():
        # The first remarks in an empty column are no change.
        if (now := new.columns.get(key)) and (any(before) or len(now) == 1):
            pairs.append((f"{key}: {', '.join(before)}", f"{key}: {', '.join(now)}"))
    return [
        pair
        for pair in pairs
        if _gist(pair[0]) != _gist(pair[1])
        and not any(all(_fits(line, own) for line in pair if line) for own in patterns)
    ]


def _pattern(before: str, now: str) -> str:
    """With a gap where the line has changed: # for a number, and * for anything else."""
    old, new = (_PIECE.findall(without_dates(own, "*")) for own in (before or now, now or before))
    pattern = ""
    for tag, a, b, c, d in SequenceMatcher(None, old, new).get_opcodes():
        gap = "#" if "".join([*old[a:b], *new[c:d]]).isdigit() else "*"
        pattern += "".join(new[c:d]) if tag == "equal" else gap
    return re.sub(r'[*"$`\\!](\s*[*"$`\\!])*', "*", pattern)  # and nothing that a shell would run


def _fits(line: str, pattern: str) -> bool:
    """Without a gap, the pattern is only the start of the line."""
    own = without_dates(pattern.strip(), "*") + "*" * (not re.search("[#*]", pattern))
    first, *rest = (re.escape(part).replace(r"\#", r"[\d#]*+") for part in own.split("*"))
    text = first + "".join(
        [*(f"(?>.*?{part})" for part in rest[:-1]), *(".*" + p for p in rest[-1:])]
    )
    return bool(re.fullmatch(text, line.strip(), re.IGNORECASE | re.DOTALL))


def _meaning(option: str, role: str, word: Any) -> Any:
    """Of the word as a constant or as a unit; None if it has none."""
    dimension = ROLES[role].dimension
    if option == "units":
        return dimension and dimension.factor(word)
    with suppress(InputError):
        value = read_options(constants={role: word}).constants[role]
        return edge_key(value) if isinstance(value, str) else value
    return None


def _roles_for(saved: Reading, before: str, now: str) -> list[tuple[str, str]]:
    """The option and the role of the one typed value that the new word may replace."""
    if _meaning("constants", "test", now):
        return [("constants", "test")]
    if "edge" in saved.constants and edge_key(now) in EDGE_TYPES:
        return [("constants", "edge")]
    typed = {("constants", role): value for role, value in saved.constants.items()}
    typed |= {("units", own.role): own.unit for own in saved.columns.values() if own.unit}
    found = [key for key, own in typed.items() if _meaning(*key, before) == _meaning(*key, own)]
    return found if len(found) == 1 and _meaning(*found[0], now) else []


def _new_words(before: str, now: str) -> Iterator[tuple[str, str]]:
    """Each after the word whose place it has."""
    old, new = _words(before), _words(now)
    for tag, a, b, c, d in SequenceMatcher(None, old, new).get_opcodes():
        yield from zip([*old[a:b], *[""] * d], new[c:d] * (tag != "equal"), strict=False)


def _doubt_change(sheet: Sheet, saved: Reading, options: Options, before: str, now: str) -> None:
    """A new word is accounted for by an option that gives that very value."""
    given = {(o, r): own for o in ("constants", "units") for r, own in getattr(options, o).items()}
    words, proposed = list(_new_words(before, now)), defaultdict[str, dict[str, str]](dict)
    still_open = [
        (was, word)
        for was, word in words
        if not any(_meaning(*key, word) == _meaning(*key, own) for key, own in given.items())
    ]
    if words and not still_open:
        return
    typed = [(was, word, *key) for was, word in words for key in _roles_for(saved, was, word)]
    for was, word, option, role in typed:
        if (was, word) in still_open and was not in _words(now):  # else it may be another value
            proposed[option][role] = word
    answers = []
    if values := [word for own in proposed.values() for word in own.values()]:
        answers = [answer("to_follow_text", dict(proposed), values=values)]
    elif not typed and (pattern := _pattern(before, now)) != "*":
        answers = [answer("if_always_changing", {"changing": [pattern]})]
    subject = (" ".join(word for _, word in still_open) or before)[:80]
    kept = {role: own for role, own in saved.constants.items() if role not in options.constants}
    listed = replace(saved, constants=kept).typed_values()
    said = Message("changed", old=before, new=now, typed=listed)
    sheet.doubt(said, *answers, subject=subject, rank=Rank.GRAVE)


def lines_with(lines: Iterable[str], role: str, value: Any) -> list[str]:
    """Those that state this constant."""
    wanted = _meaning("constants", role, value)
    return [
        own for own in lines if any(_meaning("constants", role, w) == wanted for w in _words(own))
    ]


def _doubt_overruled(sheet: Sheet, saved: Reading, options: Options, own: Surroundings) -> None:
    """A value that is given for one file holds for all, also for those that state the saved one."""
    lines = [own.sheet or "", *own.titles, *own.elsewhere]
    lines += [f"{key}: {cells[0]}" for key, cells in own.columns.items() if len(cells) == 1]
    for role in options.constants.keys() & saved.constants.keys():
        stated = lines_with(lines, role, saved.constants[role])
        if stated and not lines_with(lines, role, value := options.constants[role]):
            said = Message("overruled", line=stated[0], role=role, value=with_unit(role, value))
            sheet.doubt(said, subject=f"{role} {value} for {stated[0]}", rank=Rank.GRAVE)


def doubt_surroundings(sheet: Sheet, options: Options) -> None:
    """Against that of the reading's tables which is most like this one."""
    if (saved := options.reading) and saved.surroundings:
        own, patterns = surroundings_of(sheet), [*saved.changing, *options.changing]
        for pair in min((_changes(old, own, patterns) for old in saved.surroundings), key=len):
            _doubt_change(sheet, saved, options, *pair)
        _doubt_overruled(sheet, saved, options, own)
