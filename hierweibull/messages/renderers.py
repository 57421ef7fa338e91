"""Messages in the words of Python, of the terminal, and of the page and the report."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from string import Formatter
from typing import Any, Self

from hierweibull.defaults import LITERATURE
from hierweibull.messages import catalogue, formats
from hierweibull.messages.record import Message, Remedy
from hierweibull.options import FILE, LISTS_OF_COLUMNS, OPTIONS, ROLE_LABELS, SWITCH

# By a field's format, as in {names:list 5}: what it does with the value and the word after it.
_FORMATS: dict[str, Callable[[Any, str], str]] = {
    "list": lambda names, most: formats.listing(names, int(most or 20)),
    "roles": lambda roles, _: ", ".join(f"“{ROLE_LABELS[role]}”" for role in roles),
    "noun": lambda role, _: "time held" if role == "held" else role,
    "plural": lambda noun, _: formats.plural(noun),
    "time": lambda seconds, _: formats.in_words(seconds),
    "life": lambda seconds, _: formats.life_in_words(seconds),
    "digits": lambda number, _: formats.in_three_digits(number),
    "ratio": lambda number, _: formats.in_two_digits(number),
    "chance": lambda share, _: formats.in_percent(share),
    "percent": lambda share, _: f"{100 * share:g}%",
    "utilisation": lambda number, _: formats.utilisation_in_words(number),
}
# What stands for the value of a role, where that is not just VALUE.
_OF_ROLE = {"span": "MM", "rate": "MPA_PER_S", "duration": "SECONDS", "prestress": "MPA"}
_OF_ROLE |= {"thickness": "MM", "supplier": "NAME", "edge": "NAME"}


def _branches(text: str) -> tuple[str, str]:
    """Before and after the bar that is in no inner field."""
    bars = (at for at, own in enumerate(text) if own == "|")
    bar = next((at for at in bars if text.count("{", 0, at) == text.count("}", 0, at)), len(text))
    return text[:bar], text[bar + 1 :]


class Renderer:
    """Call it with a message, or with text that still holds its messages."""

    # Which of a code's wordings is this one's.
    place: int

    def option(self, name: str) -> str:
        raise NotImplementedError

    def remedy(self, remedy: Remedy) -> str:
        raise NotImplementedError

    def __call__(self, said: Any) -> str:
        if isinstance(said, Notes):
            return "; ".join(map(self, said.parts))
        said = said.message if isinstance(said, Worded) else said
        if not isinstance(said, Message):
            return str(said)
        if (known := catalogue.entry(said.code)) is None:  # from a later release, or edited
            return ", ".join([said.code, *(f"{name} {self(own)}" for name, own in said.values)])
        return "".join(self._filled(known.wordings[self.place], said))

    def _filled(self, wording: str, message: Message) -> Iterator[str]:
        for text, name, form, _ in Formatter().parse(wording):
            yield text
            if name and name.startswith("@"):
                yield self.option(name[1:]) if name[1:] in OPTIONS else self(Message(name[1:]))
            elif name and name.isdecimal() and form:  # a text that goes with this remedy alone
                yield self._value(int(name) < len(message.remedies), form, message)
            elif name and name.isdecimal():
                yield self.remedy(message.remedies[int(name)])
            elif name == "remedies":
                yield (form or "").removeprefix("join ").join(map(self.remedy, message.remedies))
            elif name:
                yield self._value(dict(message.values)[name], form or "", message)

    def _value(self, value: Any, form: str, message: Message) -> str:
        word, _, rest = form.partition(" ")
        if form.startswith("?"):
            then, otherwise = _branches(form[1:])
            return "".join(self._filled(then if value else otherwise, message))
        if word == "join":
            return rest.join(map(self, value))
        if word == "count":  # its noun may be a value too
            return formats.counted(value, "".join(self._filled(rest, message)))
        if word == "capital":
            return (text := self(value))[:1].upper() + text[1:]
        if word == "option":
            return self.option(value)
        if word in _FORMATS:
            return _FORMATS[word](value, rest)
        return format(value, form) if form else self(value)


def _placeholder(remedy: Remedy) -> list[str]:
    """For the key and the value, as far as the remedy leaves them to the user."""
    option, given = OPTIONS[remedy.option], remedy.given
    value = _OF_ROLE.get(given[0]) if remedy.option == "constants" and given else None
    return [*filter(None, [option.key, value or option.placeholder.split("|")[-1]])][len(given) :]


class _Python(Renderer):
    place = 0

    def option(self, name: str) -> str:
        return f"{name}=True" if OPTIONS[name].kind == SWITCH else f"{name}="

    def remedy(self, remedy: Remedy) -> str:
        given = (list(own) if isinstance(own, tuple) else own for own in remedy.given)
        name, parts = remedy.option, [*map(self.literal, given), *_placeholder(remedy)]
        if not remedy.given and (OPTIONS[name].kind == FILE or ":" in "".join(parts)):
            parts = [self.literal(parts[0])]
        if name in LISTS_OF_COLUMNS:
            return f"{name}=[{parts[0]}]"
        if OPTIONS[name].key:
            return f"{name}={{{': '.join(parts)}}}"
        return f"{name}={parts[0]}" if parts else self.option(name)

    def literal(self, value: Any) -> str:
        if isinstance(value, dict):
            pairs = (f"{self.literal(key)}: {self.literal(own)}" for key, own in value.items())
            return f"{{{', '.join(pairs)}}}"
        if isinstance(value, list | tuple):
            parts = ", ".join(map(self.literal, value))
            return f"[{parts}]" if isinstance(value, list) else f"({parts})"
        return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else str(value)


class _Terminal(Renderer):
    place = 1

    def option(self, name: str) -> str:
        return OPTIONS[name].flag

    def remedy(self, remedy: Remedy) -> str:
        option, given = OPTIONS[remedy.option], [*remedy.given, *_placeholder(remedy)]
        if option.kind == SWITCH:
            return option.flag

        def typed(part: Any) -> str:
            word = "" if part is None else str(part)
            return word if re.fullmatch(r"[\w.:+-]*", word) else f'"{word}"'

        values = given[-1] if isinstance(given[-1], tuple) else given[-1:]
        return " ".join(f"{option.flag} {'='.join(map(typed, [*given[:-1], v]))}" for v in values)


class _Page(Renderer):
    place = 2

    def option(self, name: str) -> str:
        return f"“{OPTIONS[name].label}”"

    def remedy(self, remedy: Remedy) -> str:
        name, given = remedy.option, list(remedy.given)
        key = given.pop(0) if given and OPTIONS[name].key else None
        label = OPTIONS[name].label if key is None else ROLE_LABELS.get(key, key)
        value = given[0] if given and OPTIONS[name].kind != SWITCH else ""
        value = ", ".join(map(str, value)) if isinstance(value, tuple) else value
        code = "columns" if name in LISTS_OF_COLUMNS else "no_column" if value is None else name
        code = "literature" if (name, value) == ("prior", LITERATURE) else code
        code = f"remedy.{code}" if catalogue.entry(f"remedy.{code}") else "remedy.field"
        return self(Message(code, label=label, value=value, is_given=value != ""))

    def sentence(self, said: Any) -> str:
        """Notes begin in lower case and have no full stop, so that they can be joined."""
        text = self(said).rstrip()
        first = text.partition(" ")[0]
        is_word = first.rstrip(":,").replace("-", "").isalpha() and first != "n"
        text = text[:1].upper() + text[1:] if is_word else text
        return text if text.endswith((".", ":", "?")) or not text else f"{text}."


PYTHON, TERMINAL, PAGE = _Python(), _Terminal(), _Page()


def as_remedies(arguments: Mapping[str, Any]) -> Iterator[Remedy]:
    """From Python's keyword arguments."""
    for name, value in arguments.items():
        if isinstance(value, dict):
            yield from (Remedy(name, *pair) for pair in value.items())
        else:
            yield Remedy(name, *value) if name in LISTS_OF_COLUMNS else Remedy(name, value)


class Worded(str):
    """What a program gets: text in Python's words, which still holds its `message`."""

    message: Message

    def __new__(cls, message: Message) -> Self:
        text = super().__new__(cls, PYTHON(message))
        text.message = message
        return text

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.message,)

    @property
    def name(self) -> str:
        return self.message.kind


class Notes(str):
    """A cell of a result: it reads as its messages joined, and still holds them as `parts`.

    A row's notes may also hold the record that they are `about`, for the views of the result.
    """

    parts: tuple[Message, ...]
    about: Any

    def __new__(cls, parts: Iterable[Message] = (), about: Any = None) -> Self:
        distinct = tuple(dict.fromkeys(parts))
        notes = super().__new__(cls, "; ".join(map(PYTHON, distinct)))
        notes.parts, notes.about = distinct, about
        return notes

    def __reduce__(self) -> tuple[Any, ...]:
        return Notes, (self.parts,)

    def has(self, kind: str) -> bool:
        return any(part.kind == kind for part in self.parts)
