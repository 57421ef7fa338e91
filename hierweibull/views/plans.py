"""One member's rows of a plan as people read them."""

from dataclasses import replace
from typing import Any

import pandas as pd

from hierweibull.design.planning.results import ERRORS
from hierweibull.messages import Message
from hierweibull.messages.formats import in_percent, in_three_digits
from hierweibull.plumbing.frames import with_notes
from hierweibull.views.tables import FormattedTable, question_in_words, remarks_by_row, show


def by_member(plan: pd.DataFrame) -> list[pd.DataFrame]:
    asked = list(plan.loc[:, :"specimens"].columns[:-1])
    return [own for _, own in plan.groupby(asked, sort=False, dropna=False)]


def member_in_words(row: pd.Series) -> str:
    return question_in_words(row[:"specimens"].iloc[:-1].to_dict())


def headline(plan: pd.DataFrame) -> str:
    first = plan.iloc[0]
    return f"{member_in_words(first)}: today {in_three_digits(first['today_mpa'])} MPa"


def about_target(plan: pd.DataFrame) -> str:
    if "target_mpa" not in plan:
        return ""
    target, chance = plan[["target_mpa", "chance_if_endless"]].iloc[0]
    return f"Endless testing would reach {target:g} MPa in {in_percent(chance)} of cases."


def programmes_shown(plan: pd.DataFrame) -> FormattedTable:
    spare = ["today_mpa", *ERRORS, "target_mpa", "chance_if_endless"]
    rows = plan.loc[:, "specimens":].drop(columns=spare, errors="ignore")
    shown = show(with_notes(rows.assign(failed_checks=""), remarks_by_row(plan)))
    if plan["mcse_mpa"].isna().all():
        return shown
    errors: dict[str, Any] = {
        "mean": plan["mcse_mpa"].max(),
        "ends": plan[list(ERRORS[1:])].max(axis=None),
    }
    return replace(shown, general=[Message("plan_legend", **errors), *shown.general])
