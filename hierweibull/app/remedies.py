"""The remedies of a message that a button can carry out."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from hierweibull.api.preparing import would_change
from hierweibull.app.analysis import Analysis, Values
from hierweibull.app.fits import FitSource, opened, source_of
from hierweibull.app.storage import Place
from hierweibull.messages import Message
from hierweibull.plumbing.resources import with_variants
from hierweibull.tables import DATE

_MORE_CARE = 4


class Button(NamedTuple):
    """`values` go into the form of the fit if it `refits`, and else into that of the question."""

    label: Message
    refits: bool
    values: Values

    @property
    def key(self) -> str:
        return " ".join(f"{name}={value}" for name, value in self.values.items())


def for_question(message: Message) -> Iterator[Button]:
    for remedy in message.all_remedies():
        value = "".join(map(str, remedy.given))
        if remedy.option in ("confidence", "supplier", "n", "decimal") and value:
            yield Button(Message("button.answer", remedy), False, {remedy.option: value})
        elif remedy.option == "profile_columns" and len(remedy.given) > 1:
            role, header = remedy.given
            yield Button(
                Message("button.answer", remedy), False, {f"{remedy.option}.{role}": header}
            )


@lru_cache(maxsize=16)
def _works(source: FitSource, model: str, prior: str | None) -> bool:
    return would_change(opened(source), model, prior)


def for_fit(place: Place, analysis: Analysis, message: Message) -> Iterator[Button]:
    """Only a fit that was made here can be repeated, and only in a way that is not refused."""
    settings, source = analysis.fit.settings if analysis.fit else {}, source_of(place, analysis)
    for remedy in message.all_remedies() if settings else ():
        name, value = remedy.option, "".join(map(str, remedy.given))
        if name == "draws":
            more = {own: str(_MORE_CARE * settings[own]) for own in ("draws", "tune")}
            yield Button(Message("button.more_draws", times=_MORE_CARE), True, more)
        elif name == "effects" and name not in settings:  # only a drift has this remedy
            yield Button(Message("button.trend"), True, {name: DATE})
        elif name in ("model", "prior") and value not in ("", settings[name]):
            model = with_variants(settings["model"], value if name == "model" else "")
            if _works(source, model, value if name == "prior" else None):
                yield Button(Message("button.refit", remedy), True, {name: value})
    yield from for_question(message)
