"""One member's rows of a plan as people read them, for the terminal and the browser."""

from dataclasses import replace

import pandas as pd

from hierweibull.design.planning.results import ERRORS, member_in_words
from hierweibull.plumbing.display import (
    FormattedTable,
    in_percent,
    in_three_digits,
    remarks_by_row,
    show,
)
from hierweibull.plumbing.frames import with_notes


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
    text = (
        "expected is the mean design strength after the tests, give or take a numerical "
        f"error of {plan['mcse_mpa'].max():.2g} MPa. One outcome in ten lies below the 10% "
        "value, and one above the 90% value. These two are good to "
        f"{plan[list(ERRORS[1:])].max(axis=None):.1g} MPa and the chances to 3 points, so "
        "rank no programmes by less"
    )
    return replace(shown, general=[text, *shown.general])
