"""Which rows of a list of loads act together."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hierweibull.design.inputs.case_columns import COMBINATION, LOAD, MEMBER
from hierweibull.errors import refusal
from hierweibull.messages import Message
from hierweibull.tables import ListFile, loosely, squash

# Such a load is meant for every combination, or for none.
_NO_NAME = re.compile(r"(?i)[-–—*?\s]*|all|alle|any|every")


class Group(NamedTuple):
    """The `rows` of one combination, among all that are `of_member`."""

    member: str
    combination: str
    rows: list[int]
    of_member: list[int]
    notes: list[Message]


def _column(listed: ListFile, name: str) -> int | None:
    found = [column for column, header in enumerate(listed.headers) if squash(header) == name]
    if len(found) > 1:
        raise refusal("two_columns", file=listed.name, name=name)
    return found[0] if found else None


class Groups:
    """Iterating gives each member's combinations, in the order of the list."""

    def __init__(self, listed: ListFile) -> None:
        self._listed = listed
        found = {name: _column(listed, name) for name in (MEMBER, COMBINATION, LOAD)}
        self._columns = {name: column for name, column in found.items() if column is not None}
        # Lists from before there were combinations may use that header for something else.
        self._is_separated = {COMBINATION, LOAD} <= self._columns.keys()
        self.members, self.loads = self._labels(MEMBER), self._labels(LOAD)
        self._combinations = self._labels(COMBINATION if self._is_separated else "")
        if any(self.members) and not all(self.members):
            place = listed.place(self.members.index(""))
            raise refusal("load_without_member", file=listed.name, place=place)

    def _labels(self, name: str) -> list[str]:
        column = self._columns.get(name)
        return [""] * len(self._listed) if column is None else self._listed.labels(column)

    @property
    def in_the_answer(self) -> list[int]:
        """The columns that the result has as its own. The others are carried through."""
        own = (MEMBER, COMBINATION) if self._is_separated else (MEMBER,)
        return [column for name, column in self._columns.items() if name in own]

    @property
    def of_names(self) -> list[int]:
        """Those columns too, unless they hold what may be stresses or factors."""

        def is_of_names(column: int) -> bool:
            measure = self._listed.measure(column)
            return measure is None or not (measure[1] or (measure[0] % 1).any())

        return [*self.in_the_answer, *filter(is_of_names, self._columns.values())]

    def remarks(self) -> Iterator[Message]:
        if not any(self.members) and len(self._listed) > 1 and not any(self._combinations):
            yield Message("loads.one_member")
        if COMBINATION in self._columns and not self._is_separated:
            yield Message("combinations.added_up")

    def _by_name(self, noun: str, names: list[str], rows: Sequence[int]) -> dict[str, list[int]]:
        found, spellings = dict[str, list[int]](), dict[str, str]()
        for row, name in ((row, names[row]) for row in rows):
            if (first := spellings.setdefault(re.sub("[-_]", "", loosely(name)), name)) != name:
                file = self._listed.name
                raise refusal("members_alike", file=file, noun=noun, first=first, name=name)
            found.setdefault(name, []).append(row)
        return found

    def _of_member(self, member: str, rows: list[int]) -> Iterator[Group]:
        each = self._by_name(COMBINATION, self._combinations, rows)
        unnamed = [own[0] for name, own in each.items() if _NO_NAME.fullmatch(name)]
        if unnamed and len(each) > 1:
            file, place = self._listed.name, self._listed.place(unnamed[0])
            raise refusal("load_without_combination", file=file, place=place)
        is_apart = len(each) == len(rows) > 1
        notes = [Message("combinations.single_loads")] if is_apart else []
        return (Group(member, name, own, rows, notes) for name, own in each.items())

    def __iter__(self) -> Iterator[Group]:
        members = self._by_name(MEMBER, self.members, range(len(self._listed)))
        groups = [group for own in members.items() for group in self._of_member(*own)]
        return iter(sorted(groups, key=lambda group: group.rows[0]))
