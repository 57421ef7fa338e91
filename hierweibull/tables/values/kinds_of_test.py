"""The kinds of test, and the labels that people give them."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hierweibull.tables.values.roles import squash

FOUR_POINT, THREE_POINT, TENSION = KINDS = ("four-point", "three-point", "tension")
_POINTS = r"(p|pt|pb|pbt|ptb|(points?|punkt|pt|p)(bend|flex|bieg|test|load)\w*|points?|punkt)"
_PATTERNS = {
    FOUR_POINT: re.compile(rf"(flexion)?(4|four|vier|quatre){_POINTS}"),
    THREE_POINT: re.compile(rf"(flexion)?(3|three|drei|trois){_POINTS}"),
    TENSION: re.compile(r"(direct|uniaxial)?(tension|tensile|traction|zug)(test|versuch)?"),
}


def kind_of_test(label: str) -> str | None:
    plain = squash(label)
    return next((kind for kind, pattern in _PATTERNS.items() if pattern.fullmatch(plain)), None)


def mentions_three_point(text: str) -> bool:
    return bool(
        re.search(r"(?<!\d)(3|three|drei)[- ]?(point|pt\b|pb\b|punkt)", text, re.IGNORECASE)
    )


def is_three_point(rows: Any) -> NDArray[np.bool_]:
    """By row; a single False if the rows do not name their test."""
    return np.asarray(rows.get("test", FOUR_POINT)) == THREE_POINT
