"""Whatever the reader set aside or assumed, and could matter, with the options that answer it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple, Self

from hierweibull.errors import InputError
from hierweibull.messages import PYTHON, TERMINAL, Message, Remedy, Severity, Worded
from hierweibull.messages.renderers import as_remedies

_IN_FULL, _IN_BRIEF = 3, 4


class Rank(IntEnum):
    """How likely a doubt is to change the results."""

    GRAVE = 0
    LIKELY = 1
    POSSIBLE = 2
    REMOTE = 3


class Answer(NamedTuple):
    """`options` are arguments of `read`, to be given beside those that raised the doubt."""

    words: Any
    options: dict[str, Any]

    @property
    def offer(self) -> Message:
        return Message("offer", *as_remedies(self.options), words=self.words)


@dataclass(frozen=True, init=False)
class Doubt(Message):
    """Its `subject` is what it is about, such as a column.

    An `essential` one is of the strength, its unit or which specimens failed, and no saved reading
    settles it.
    """

    answers: tuple[Answer, ...]
    subject: str
    rank: Rank
    essential: bool

    def __init__(
        self,
        said: str | Message,
        /,
        *offers: Answer | Remedy,
        subject: str = "",
        rank: int = Rank.POSSIBLE,
        essential: bool = False,
        **values: Any,
    ) -> None:
        remedies = (one for one in offers if isinstance(one, Remedy))
        answers = tuple(one for one in offers if isinstance(one, Answer))
        own = said if isinstance(said, Message) else Message(said, *remedies, **values)
        vars(self).update(vars(own), severity=Severity.DOUBT, answers=answers)
        vars(self).update(subject=subject, rank=Rank(rank), essential=essential)

    def __hash__(self) -> int:
        return super().__hash__()

    @property
    def key(self) -> str:
        """By which a saved reading knows it again."""
        return f"{self.kind}: {self.subject}" if self.subject else self.kind

    @property
    def statement(self) -> Message:
        return self.bare().but(concerns=self.concerns, kind=self.kind, severity=self.severity)

    @property
    def with_answers(self) -> Message:
        return self.statement.within("with_answers", offers=[one.offer for one in self.answers])

    def record(self) -> dict[str, Any]:
        answers = [{"words": words.record(), "options": own} for words, own in self.answers]
        about = {"subject": self.subject, "rank": int(self.rank), "essential": self.essential}
        return super().record() | {"answers": answers} | about

    @staticmethod
    def of_record(record: dict[str, Any]) -> Message:
        """A warning with no answers in its record stays a plain message."""
        said = Message.of_record(record)
        if "answers" not in record:
            return said
        answers = (Answer(Message.of_record(a["words"]), a["options"]) for a in record["answers"])
        return Doubt(said, *answers, **{n: record[n] for n in ("subject", "rank", "essential")})


class WordedDoubt(Worded):
    """A doubt as a program gets it, which reads as its statement and its answers."""

    doubt: Doubt

    def __new__(cls, doubt: Doubt) -> Self:
        text = super().__new__(cls, doubt.with_answers)
        answers = tuple(Answer(Worded(words), options) for words, options in doubt.answers)
        vars(text).update(doubt=doubt, statement=Worded(doubt.statement), answers=answers)
        vars(text).update({n: getattr(doubt, n) for n in ("subject", "rank", "essential", "key")})
        return text

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.doubt,)

    def record(self) -> dict[str, Any]:
        own = self.doubt
        said = {"name": own.kind, "python": PYTHON(own), "command_line": TERMINAL(own)}
        answers = [{"words": PYTHON(one.words), "options": one.options} for one in own.answers]
        return said | own.record() | {"answers": answers}


class QuestionError(InputError):
    """A refusal that an option may answer. Its text offers the answers once they are `tried`."""

    def __init__(self, doubt: Doubt, tried: bool = False) -> None:
        offers = [one.offer for one in doubt.answers if tried]
        said = doubt.statement.within("with_answers_below", offers=offers)
        super().__init__(said.but(severity=Severity.ERROR))
        self.doubt, self.tried = doubt, tried

    def __reduce__(self) -> tuple[Any, ...]:
        return QuestionError, (self.doubt, self.tried)


def question(said: str | Message, /, *offers: Answer | Remedy, **values: Any) -> QuestionError:
    return QuestionError(Doubt(said, *offers, rank=Rank.GRAVE, essential=True, **values))


def answer(code: str, options: dict[str, Any], /, **values: Any) -> Answer:
    return Answer(Message(code, **values), options)


def as_role(code: str, role: str, column: str | None, /, **values: Any) -> Answer:
    return answer(code, {"columns": {role: column}}, **values)


def ignoring(column: str, code: str = "if_no_matter") -> Answer:
    return answer(code, {"ignore": [column]})


def _briefly(doubts: Sequence[Doubt]) -> list[Message]:
    """Their statements, with the unused columns of which no more is known in one."""
    plain = [d for d in doubts if d.kind == "unused_column" and d.rank == Rank.REMOTE]
    plain = plain if len(plain) > 1 else []
    keys = {doubt.key for doubt in plain}
    said = [doubt.statement for doubt in doubts if doubt.key not in keys]
    more = [Message("doubts.unused", titles=[doubt.subject for doubt in plain])] if plain else []
    if len(said) > _IN_BRIEF:
        more.append(Message("doubts.more", count=len(said) - _IN_BRIEF))
    return [*said[:_IN_BRIEF], *more]


def one_warning(doubts: Sequence[Doubt]) -> Message:
    """Those that are likeliest to matter with their answers, and the rest in brief."""
    first = [doubt for doubt in doubts[:_IN_FULL] if doubt.rank < Rank.REMOTE] or doubts[:1]
    lines = [*(doubt.with_answers for doubt in first), *_briefly(doubts[len(first) :])]
    if not all(doubt.essential for doubt in doubts):
        lines.append(Message("doubts.confirm"))
    return Message("doubts.in_full", count=len(doubts), lines=lines)


def one_note(doubts: Sequence[Doubt]) -> Message:
    """For every answer that rests on the table."""
    return Message("doubts.in_brief", count=len(doubts), lines=_briefly(doubts))
