"""Spans that were probably given in metres, for the page, which is stricter than a program."""

from collections.abc import Iterable

import pandas as pd

from hierweibull.design.caveats import metres
from hierweibull.messages import Message
from hierweibull.views.sources import Fitted


def require_millimetres(fit: Fitted, spans: Iterable[float | None]) -> None:
    metres.require_millimetres(fit.fitted_model, pd.Series(list(spans), dtype=float).min())


def about_test_span(fit: Fitted, span_mm: float | None) -> list[Message]:
    """A test piece may really be that short."""
    return list(metres.perhaps_metres(fit.fitted_model, span_mm))
