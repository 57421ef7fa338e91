"""Warnings that the span may not be the length that was tested."""

from hierweibull.plumbing.notes import option
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.contents import first_labels
from hierweibull.tables.options import Options
from hierweibull.tables.values.kinds_of_test import (
    FOUR_POINT,
    THREE_POINT,
    mentions_three_point,
)
from hierweibull.tables.values.roles import (
    COLUMNS,
    role_of,
    stem,
)


def warn_of_three_point(sheet: Sheet) -> None:
    """For a table with a span and no kind of test."""
    labels = (
        label for column in range(len(sheet.headers)) for label in first_labels(sheet, column)
    )
    if word := next(filter(mentions_three_point, [*sheet.headers, *labels]), None):
        sheet.warn(
            "three_point",
            lambda: (
                f"'{word[:60]}' speaks of three-point tests, but the whole span is taken as "
                "tested, which makes long edges too strong. Name each row's test, or pass "
                f"{option('--set', 'test', THREE_POINT)} or {option('--set', 'test', FOUR_POINT)}."
            ),
        )


def warn_of_bare_span(sheet: Sheet, roles: dict[str, int], options: Options) -> None:
    stated = {*options.columns, *options.constants, *roles, *map(role_of, sheet.headers)}
    if "span" not in roles or "span" in options.columns or "support_span" in stated:
        return
    header = sheet.headers[roles["span"]]
    if stem(header) == "span" and header != COLUMNS["span"]:
        sheet.warn(
            "bare_span",
            lambda: (
                f"Column '{header}' is taken as the length under the full stress, between the "
                "loading points. If it is the support span, the strengths for long edges come out "
                f"too high. For a three-point test, pass {option('--set', 'test', THREE_POINT)}. "
                f"To confirm it as it is, pass {option('--column', 'span', header)}."
            ),
        )
