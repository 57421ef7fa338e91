"""One member's rows of a plan as people read them."""

from dataclasses import replace
from typing import Any

import pandas as pd

from hierweibull.design.planning.results import ERRORS, TWINNED, VERIFIED
from hierweibull.messages import Message
from hierweibull.messages.formats import in_percent, in_three_digits
from hierweibull.plumbing.frames import with_notes
from hierweibull.views.tables import FormattedTable, question_in_words, remarks_by_row, show

# Below this share of the characteristic strength, that is shown too.
_MUCH_LOWER = 0.97


def by_member(plan: pd.DataFrame) -> list[pd.DataFrame]:
    asked = list(plan.loc[:, :"specimens"].columns[:-1])
    return [own for _, own in plan.groupby(asked, sort=False, dropna=False)]


def member_in_words(row: pd.Series) -> str:
    return question_in_words(row[:"specimens"].iloc[:-1].to_dict())


def led_by_verified(plan: pd.DataFrame) -> pd.DataFrame:
    """With the values that `verify` would use in the place of the characteristic strengths."""
    twins = {name: VERIFIED + name for name in TWINNED if VERIFIED + name in plan}
    return plan.assign(**{n: plan[twin] for n, twin in twins.items()}).drop(
        columns=[*twins.values()]
    )


def headline(plan: pd.DataFrame) -> str:
    first = plan.iloc[0]
    verified, own = (in_three_digits(first[f"{word}today_mpa"]) for word in (VERIFIED, ""))
    beside = f" for a verification, from a characteristic strength of {own} MPa"
    return f"{member_in_words(first)}: today {verified} MPa{beside if own != verified else ''}"


def about_target(plan: pd.DataFrame) -> str:
    if "target_mpa" not in plan:
        return ""
    target, chance = plan[["target_mpa", "chance_if_endless"]].iloc[0]
    return f"Endless testing would reach {target:g} MPa in {in_percent(chance)} of cases."


def programmes_shown(plan: pd.DataFrame) -> FormattedTable:
    spare = ["today_mpa", *ERRORS, "target_mpa", "chance_if_endless", "sd_log_n_today"]
    has_n = "sd_log_n" in plan and plan["sd_log_n"].notna().any()
    learns_n = has_n and (plan["sd_log_n"] < _MUCH_LOWER * plan["sd_log_n_today"]).any()
    spare += [] if learns_n else ["sd_log_n"]
    rows = led_by_verified(plan).loc[:, "specimens":].drop(columns=spare, errors="ignore")
    rows["same_batch"] = rows["same_batch"].map({True: "yes", False: None})
    if not (has_bound := bool(plan["chance_of_bound"].any())):
        rows = rows.drop(columns="chance_of_bound")
    if (rows["expected_mpa"] < _MUCH_LOWER * plan["expected_mpa"]).any():
        rows = rows.assign(without_bound_mpa=plan["expected_mpa"])
    shown = show(with_notes(rows.assign(failed_checks=""), remarks_by_row(plan)))
    if plan["mcse_mpa"].isna().all():
        return shown
    errors: dict[str, Any] = {
        "mean": plan["mcse_mpa"].max(),
        "ends": plan[list(ERRORS[1:])].max(axis=None),
    }
    legend = [Message("plan_legend", **errors), *([Message("plan_bound")] if has_bound else [])]
    legend += [Message("plan_n", today=plan["sd_log_n_today"].iloc[0])] if learns_n else []
    return replace(shown, general=[*legend, *shown.general])
