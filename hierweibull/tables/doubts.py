"""Whatever the reader set aside or assumed, and could matter, with the options that answer it."""

from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

from hierweibull.errors import InputError, counted, listing
from hierweibull.plumbing.notes import Note, either, options

_IN_FULL, _IN_BRIEF = 3, 4


class Rank(IntEnum):
    """How likely a doubt is to change the results."""

    GRAVE = 0
    LIKELY = 1
    POSSIBLE = 2
    REMOTE = 3


class Answer(NamedTuple):
    """`options` are arguments of `read`, to be given beside those that raised the doubt."""

    words: str
    options: dict[str, Any]


class Doubt(Note):
    """Reads as its `statement` and its `answers`.

    `name` is its kind and `subject` what it is about, such as a column. An `essential` one is of
    the strength, its unit or which specimens failed, and no saved reading settles it.
    """

    statement: Note
    answers: tuple[Answer, ...]
    subject: str
    rank: Rank
    essential: bool

    def __new__(
        cls,
        name: str,
        statement: str | Callable[[], str],
        answers: Sequence[Answer] = (),
        subject: str = "",
        rank: int = Rank.POSSIBLE,
        essential: bool = False,
    ) -> "Doubt":
        said = statement if isinstance(statement, Note) else Note(name, statement)

        def text() -> str:
            return " ".join(
                [said.worded(), *(f"{a.words}: {options(a.options)}." for a in answers)]
            )

        doubt = super().__new__(cls, name, text)
        doubt.statement, doubt.answers, doubt.subject = said, tuple(answers), subject
        doubt.rank, doubt.essential = Rank(rank), essential
        return doubt

    @property
    def key(self) -> str:
        """By which a saved reading knows it again."""
        return f"{self.name}: {self.subject}" if self.subject else self.name

    def offering(self, answers: Sequence[Answer], before: str = "") -> "Doubt":
        said = self.statement.within(before)
        return Doubt(self.name, said, answers, self.subject, self.rank, self.essential)

    def within(self, before: str, after: str = "") -> "Doubt":
        return self.offering(self.answers, before)

    def record(self) -> dict[str, Any]:
        return self.statement.record() | {
            "answers": [answer._asdict() for answer in self.answers],
            "subject": self.subject,
            "rank": int(self.rank),
            "essential": self.essential,
        }

    @classmethod
    def of_record(cls, record: dict[str, Any]) -> Note:
        """A warning with no answers in its record stays a plain note."""
        note = Note.of_record(record)
        if "answers" not in record:
            return note
        answers = [Answer(one["words"], one["options"]) for one in record["answers"]]
        return cls(note.name, note, answers, record["subject"], record["rank"], record["essential"])


class QuestionError(InputError):
    """A refusal that an option may answer. Its text offers the answers once they are `tried`."""

    def __init__(self, doubt: Doubt, tried: bool = False) -> None:
        offers = [f"{a.words}: {options(a.options)}" for a in doubt.answers if tried]
        super().__init__("\n    ".join([doubt.statement, *offers]))
        self.doubt, self.tried = doubt, tried

    def __reduce__(self) -> tuple[Any, ...]:
        return QuestionError, (self.doubt, self.tried)


def question(name: str, statement: str, answers: Sequence[Answer] = ()) -> QuestionError:
    return QuestionError(Doubt(name, statement, answers, rank=Rank.GRAVE, essential=True))


def as_role(words: str, role: str, column: str | None, **more: Any) -> Answer:
    return Answer(words, {"columns": {role: column}, **more})


def ignoring(column: str) -> Answer:
    return Answer("If it does not matter", {"ignore": [column]})


def how_to_confirm() -> str:
    return either("table.save_reading(FILE)", "describe --save-reading FILE")


def _briefly(doubts: Sequence[Doubt]) -> list[str]:
    """Their statements, with the unused columns of which no more is known in one."""
    plain = [d for d in doubts if d.name == "unused_column" and d.rank == Rank.REMOTE]
    plain = plain if len(plain) > 1 else []
    keys = {doubt.key for doubt in plain}
    said = [doubt.statement.worded() for doubt in doubts if doubt.key not in keys]
    more = [f"Columns {listing((d.subject for d in plain), 8)} are not used."] if plain else []
    if len(said) > _IN_BRIEF:
        more.append(f"And {len(said) - _IN_BRIEF:,} more.")
    return [*said[:_IN_BRIEF], *more]


def one_warning(doubts: Sequence[Doubt]) -> Note:
    """Those that are likeliest to matter with their answers, and the rest in brief."""
    first = [doubt for doubt in doubts[:_IN_FULL] if doubt.rank < Rank.REMOTE] or doubts[:1]

    def text() -> str:
        lines = [*(doubt.worded() for doubt in first), *_briefly(doubts[len(first) :])]
        if not all(doubt.essential for doubt in doubts):
            lines.append(f"If that is as you meant it, confirm it with {how_to_confirm()}.")
        return "\n    ".join([f"{counted(len(doubts), 'open doubt')} about the data:", *lines])

    return Note("doubts", text)


def one_note(doubts: Sequence[Doubt]) -> Note:
    """For every answer that rests on the table."""
    opening = f"{counted(len(doubts), 'open doubt')} about the data:"
    return Note("doubts", lambda: " ".join([opening, *_briefly(doubts)]))
