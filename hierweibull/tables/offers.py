"""The answers to a doubt: whatever could settle it is tried, and what reads cleanly comes first."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from hierweibull.messages import Message
from hierweibull.tables.assembly.candidates import candidates_in, strengths_in
from hierweibull.tables.assembly.signs import Sign, signs_in
from hierweibull.tables.doubts import Answer, Doubt, Rank, answer
from hierweibull.tables.files.grid import TOP_ROWS
from hierweibull.tables.layout.headers import filled, is_word, written
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.options import ADDING_UP, Options
from hierweibull.tables.reading import AUTO, Entry
from hierweibull.tables.values.roles import MEASURED, RESULTS, ROLES, STRENGTHS

_MOST_ANSWERS, _MOST_LEFT_OUT = 10, 10


class Trial(NamedTuple):
    """What an answer leaves: doubts or the next question, roles, and perhaps the same series."""

    doubts: Sequence[Doubt]
    roles: set[str]
    is_read: bool
    is_the_same: bool = False


class _Standing(NamedTuple):
    """Of an answer. The lowest comes first."""

    ignores: bool
    goes_against_signs: bool
    asks_more: bool
    grave_doubts: int


def _later_starts(sheet: Sheet) -> Iterator[Answer]:
    """A line of the text above a table can pass for its header."""
    rows, grid = sheet.grid.rows[:TOP_ROWS], sheet.grid
    for line in [grid.lines[i] for i in written(rows) if all(map(is_word, filled(rows[i])))][-3:]:
        if min(sheet.ragged, default=line) < line:
            yield answer("if_header_there", {"rows": f"{line}:"}, place=grid.place([line]))


def _for_refusal(doubt: Doubt, sheet: Sheet, options: Options) -> Iterator[Answer]:
    """Any guessed role may be wrong, and any other column may be the right one."""
    named = {role for role, header in options.columns.items() if header}
    guessed = ROLES.keys() - {*named, *STRENGTHS, "sd", "cov", "shape"}
    columns = candidates_in(sheet, named)
    roles = {own: sheet.taken.get(own.column, Entry(AUTO)).role for own in columns}
    for own, role in roles.items():
        if role in guessed and own.title == doubt.subject and own.in_blocks:  # unlike outcomes
            yield from (own.without(role), own.with_role("series"))
    yield from doubt.answers
    if sheet.column_of({*STRENGTHS} - {"force"}) is None:
        strengths = strengths_in(sheet)
        yield from (own.as_strength() for own in strengths)
        if len(strengths) != 1:
            yield answer("if_each_column", {"wide": True})
    yield from (one for own in columns if roles[own] == AUTO for one in own.as_outcome())
    yield from (one for own in columns if own.column in sheet.bad_lines for one in own.as_outcome())
    yield from (own.without(role) for own, role in roles.items() if role in guessed)
    yield from _later_starts(sheet)
    lines = [n for c, own in sheet.bad_lines.items() if c == sheet.column_of(RESULTS) for n in own]
    if 0 < len(lines) <= min(_MOST_LEFT_OUT, len(sheet.lines) / 4):
        yield sheet.omitting("to_leave_out_bad", lines, place=sheet.grid.place(lines))


def _for_column(doubt: Doubt, sheet: Sheet) -> Iterator[Answer]:
    """Another column may be the strength, if the doubt is about either of them."""
    yield from doubt.answers
    if (result := sheet.column_of(MEASURED)) is not None:
        for own in strengths_in(sheet):
            if doubt.subject in (sheet.title(result), own.unit and own.title):
                yield own.as_strength()


class Offers:
    """For the doubts of one reading. `attempt` gives None if it is refused, or one too many."""

    def __init__(
        self, sheets: list[Sheet], options: Options, attempt: Callable[[Options], Trial | None]
    ) -> None:
        self.sheets, self.options, self.attempt = sheets, options, attempt
        self.trials: dict[str, Trial | None] = {}

    @cached_property
    def signs(self) -> list[Sign]:
        return list(signs_in(self.sheets[-1]))

    def _whole(self, one: Answer) -> Answer:
        """With what was given before, where it would otherwise take its place or clash with it."""
        options, given = dict[str, Any](one.options), self.options
        if "rows" in options:
            location = given.answering(options).location
            options["rows"] = f"{location.first or ''}:{location.last or ''}"
        if "leave_out" in options:  # only as much of the address as tells the tables apart
            common = {"", *set.intersection(*({*sheet.address} for sheet in self.sheets))}
            rows = (own.split("/") for own in options["leave_out"])
            options["leave_out"] = [
                "/".join([*(name for name in names if name not in common), n]) for *names, n in rows
            ]
        options |= {n: [*getattr(given, n), *options[n]] for n in ADDING_UP if n in options}
        if columns := options.get("columns"):
            find = self.sheets[-1].find
            moved = [find(name) for name in columns.values() if name]
            lost = (role for role, name in given.columns.items() if name and find(name) in moved)
            options["columns"] = columns | {role: None for role in lost if role not in columns}
        return one._replace(options=options)

    def _trial(self, doubt: Doubt, given: dict[str, Any]) -> Trial | None:
        if doubt.kind in ("unused_column", "new_column") and "ignore" in given:
            return Trial((), set(), True)  # it is unused already
        if (key := repr(given)) not in self.trials:
            self.trials[key] = self.attempt(self.options.answering(given))
        return self.trials[key]

    def _judged(
        self, doubt: Doubt, one: Answer, signs: list[Sign]
    ) -> tuple[_Standing, Answer] | None:
        """None unless it settles the doubt. If it goes against a sign, its words say so."""
        given = one.options
        if not (trial := self._trial(doubt, given)):
            return None
        # Leaving out the rows of one remark is progress, though other remarks remain.
        if doubt.key in {own.key for own in trial.doubts} and one.words.code != "to_leave_out":
            return None
        if one.words.code == "to_confirm" and "rows" in given and not trial.is_the_same:
            return None
        is_of_roles = trial.is_read and given.keys() & {"columns", "ignore", "wide"}
        missed = [own.what for own in signs if is_of_roles and own.role not in trial.roles]
        if missed:
            one = Answer(
                one.words.within("but_as_single", what=Message(f"looks.{missed[0]}")), given
            )
        grave = sum(own.rank == Rank.GRAVE for own in trial.doubts)
        return _Standing("ignore" in given, bool(missed), not trial.is_read, grave), one

    def tried(self, doubt: Doubt, is_refusal: bool = False) -> Doubt:
        """With the answers that settle it. One that leads to another question is a last resort."""
        about, found, signs = {doubt.subject, doubt.concerns} - {""}, [*doubt.answers], []
        sheet = self.sheets[-1] if self.sheets else None
        if sheet and len(sheet.lines) and (is_refusal or about & {*sheet.headers}):
            signs = [own for own in self.signs if is_refusal or about & {*own.titles}]
            others = (
                _for_refusal(doubt, sheet, self.options)
                if is_refusal
                else _for_column(doubt, sheet)
            )
            found = [*(sign.answer for sign in signs), *others]
        distinct = dict[str, Answer]()
        for one in map(self._whole, found):
            distinct.setdefault(repr(one.options), one)
        judged = [own for one in distinct.values() if (own := self._judged(doubt, one, signs))]
        is_stuck = is_refusal and all(own.goes_against_signs or own.asks_more for own, _ in judged)
        # The answers to a lesser doubt come in the order of their likelihood.
        judged.sort(key=lambda pair: pair[0] if is_refusal else pair[0][:2])
        answers = [one for own, one in judged if is_stuck or not own.asks_more]
        confirming = [one for one in answers if one.words.code == "to_confirm"]
        answers = [one for one in answers if one not in confirming[1:]]
        del answers[_MOST_ANSWERS - 1 : -1]
        return doubt.but(answers=tuple(answers))
