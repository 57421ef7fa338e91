"""A span so short that it was probably given in metres."""

import math
from collections.abc import Iterator

from hierweibull.design.fitted import FittedModel
from hierweibull.errors import refusal
from hierweibull.messages import Message

# No member is this many metres long.
_SHORTEST_MM = 25.0


def _shortest_mm(fitted: FittedModel) -> float:
    return min(_SHORTEST_MM, *(fitted.spans or [math.inf]))


def perhaps_metres(fitted: FittedModel, span_mm: float | None) -> Iterator[Message]:
    if span_mm and span_mm < _shortest_mm(fitted):
        yield Message("perhaps_metres", concerns="span_mm")


def require_millimetres(fitted: FittedModel, span_mm: float | None) -> None:
    if any(perhaps_metres(fitted, span_mm)):
        shortest = _shortest_mm(fitted)
        raise refusal("span_in_metres", concerns="span_mm", span_mm=span_mm, shortest=shortest)
