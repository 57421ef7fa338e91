"""Doubts about the columns that are used: where a role was guessed, or may be misunderstood."""

from typing import Any

import numpy as np

from hierweibull.messages import Message, Remedy
from hierweibull.tables.doubts import Answer, Rank, answer, as_role, ignoring
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.contents import first_labels
from hierweibull.tables.options import Options
from hierweibull.tables.values.kinds_of_test import FOUR_POINT, THREE_POINT, mentions_three_point
from hierweibull.tables.values.roles import (
    CENSORING,
    OF_OUTCOMES,
    ROLES,
    STRENGTHS,
    is_vague,
    role_of,
    statistic_hinted,
    statistic_of_strength,
)


def _as_test(kind: str) -> Answer:
    return answer("for_test", {"constants": {"test": kind}}, test=kind)


def _doubt_role(sheet: Sheet, role: str, column: int, values: dict[str, Any]) -> None:
    title, name = sheet.title(column), sheet.name_of(column)
    answers = [as_role("to_confirm", role, name)]
    if role == "span":
        answers += [] if "test" in values else [_as_test(THREE_POINT)]
    elif role != "strength":
        answers.append(ignoring(name))
    essential = role in (*STRENGTHS, *CENSORING)
    rank = Rank.POSSIBLE if role in ("series", "supplier") else Rank.LIKELY
    said = Message(
        "vague_header", title=title, role=role, is_new=column in sheet.new, is_span=role == "span"
    )
    sheet.doubt(said, *answers, subject=title, rank=rank, essential=essential)


def doubt_guesses(
    sheet: Sheet, roles: dict[str, int], values: dict[str, Any], options: Options
) -> None:
    named = {column for name in options.columns.values() if name for column in sheet.find(name)}
    stated = {*options.columns, *options.constants, *map(role_of, sheet.headers)}
    has_one_span = "support_span" in stated or np.all(values.get("test", FOUR_POINT) != FOUR_POINT)
    # These are known by their content, or by the other headers.
    certain = {"test", "weaker", "strength_from", "strength_to", *OF_OUTCOMES}
    certain |= {"span"} if has_one_span else set()
    certain |= set(ROLES) - {"span"} if "specimens" in values else set()
    for role, column in roles.items():
        is_guess = role not in certain and is_vague(sheet.headers[column])
        if column in sheet.new or (is_guess and column not in named):
            _doubt_role(sheet, role, column, values)
    header = sheet.headers[roles["strength"]] if "strength" in roles else ""
    if statistic_of_strength(header) or statistic_hinted(header) in ("mean", "sd", "cov"):
        said = Message("means_as_specimens", Remedy("constants", "specimens"), header=header)
        sheet.doubt(said.but(concerns=header), rank=Rank.GRAVE)
    if hidden := [sheet.headers[c] for c in roles.values() if c in sheet.grid.hidden_columns]:
        sheet.doubt("hidden_columns", hidden=hidden)
    if "span" in values and "test" not in values:
        labels = (label for c in range(len(sheet.headers)) for label in first_labels(sheet, c))
        if word := next(filter(mentions_three_point, [*sheet.headers, *labels]), None):
            sheet.doubt(
                "three_point.mentioned",
                *map(_as_test, (THREE_POINT, FOUR_POINT)),
                rank=Rank.GRAVE,
                word=word[:60],
            )
