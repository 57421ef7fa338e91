"""Doubts about the columns that are used: where a role was guessed, or may be misunderstood."""

from typing import Any

import numpy as np

from hierweibull.errors import listing
from hierweibull.plumbing.notes import option
from hierweibull.tables.doubts import Answer, Rank, as_role, ignoring
from hierweibull.tables.layout.locating import could_be_strength
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.contents import first_labels
from hierweibull.tables.options import Options
from hierweibull.tables.values.kinds_of_test import FOUR_POINT, THREE_POINT, mentions_three_point
from hierweibull.tables.values.roles import (
    CENSORING,
    ROLES,
    STRENGTHS,
    is_vague,
    role_of,
    statistic_of_strength,
)


def _as_test(kind: str) -> Answer:
    return Answer(f"For a {kind} test", {"constants": {"test": kind}})


def _doubt_role(sheet: Sheet, role: str, column: int, values: dict[str, Any]) -> None:
    title, name = sheet.title(column), sheet.name_of(column)
    text, answers = (
        f"Column '{title}' is taken as the {role}.",
        [as_role("To confirm it", role, name)],
    )
    if column in sheet.new:
        text = f"Column '{title}' is new, and is taken as the {role}."
    if role == "strength":
        others = [own for own in could_be_strength(sheet) if own not in sheet.taken][:3]
        answers += [as_role(f"If it is '{sheet.title(c)}'", role, sheet.name_of(c)) for c in others]
    elif role == "span":
        text += (
            " That is the length under the full stress, between the loading points. If it is the "
            "support span, the strengths for long edges come out too high."
        )
        answers += [] if "test" in values else [_as_test(THREE_POINT)]
    else:
        answers.append(ignoring(name))
    essential = role in (*STRENGTHS, *CENSORING)
    rank = Rank.POSSIBLE if role in ("series", "supplier") else Rank.LIKELY
    sheet.doubt("vague_header", text, *answers, subject=title, rank=rank, essential=essential)


def doubt_guesses(
    sheet: Sheet, roles: dict[str, int], values: dict[str, Any], options: Options
) -> None:
    named = {column for name in options.columns.values() if name for column in sheet.find(name)}
    stated = {*options.columns, *options.constants, *map(role_of, sheet.headers)}
    has_one_span = "support_span" in stated or np.all(values.get("test", FOUR_POINT) != FOUR_POINT)
    # These are known by their content, or by the other headers.
    certain = {"test", *CENSORING, *(["span"] if has_one_span else [])}
    certain |= set(ROLES) - {"span"} if "specimens" in values else set()
    for role, column in roles.items():
        is_guess = role not in certain and is_vague(sheet.headers[column])
        if column in sheet.new or (is_guess and column not in named):
            _doubt_role(sheet, role, column, values)
    if "strength" in roles and statistic_of_strength(header := sheet.headers[roles["strength"]]):
        sheet.doubt(
            "means_as_specimens",
            lambda: (
                f"Each value of '{header}' is read as one specimen, which hides any scatter behind "
                f"it. If a row sums up several, leave out {option('--column')} and have a column "
                f"'specimens', or pass {option('--set', 'specimens', 'VALUE')}."
            ),
            rank=Rank.GRAVE,
        )
    if hidden := [sheet.headers[c] for c in roles.values() if c in sheet.grid.hidden_columns]:
        sheet.doubt(
            "hidden_columns", f"The workbook hides column {listing(hidden)}, which is read."
        )
    if "span" in values and "test" not in values:
        labels = (label for c in range(len(sheet.headers)) for label in first_labels(sheet, c))
        if word := next(filter(mentions_three_point, [*sheet.headers, *labels]), None):
            sheet.doubt(
                "three_point",
                f"'{word[:60]}' speaks of three-point tests, but the whole span is taken as "
                "tested, which makes long edges too strong.",
                *map(_as_test, (THREE_POINT, FOUR_POINT)),
                rank=Rank.GRAVE,
            )
