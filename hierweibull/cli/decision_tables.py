"""Plans, limits and a delivery's verdicts in the terminal."""

from collections import Counter

import pandas as pd

from hierweibull.cli.terminal import paragraph, print_failures, print_grid, print_notes, say
from hierweibull.design.acceptance.results import ACCEPTED
from hierweibull.design.planning.results import ERRORS, by_member, member_in_words
from hierweibull.design.trust import UNKNOWN
from hierweibull.plumbing.display import (
    UNREMARKABLE,
    in_percent,
    in_three_digits,
    question_in_words,
    show,
)
from hierweibull.plumbing.frames import with_notes
from hierweibull.plumbing.notes import Note

_REASONS = (UNKNOWN, "failed_check")


def _remarks(frame: pd.DataFrame, unsaid: tuple[str, ...] = ()) -> list[list[Note]]:
    spare = (*UNREMARKABLE, *unsaid)
    return [[note for note in own.parts if note.name not in spare] for own in frame["note"]]


def print_plan(plan: pd.DataFrame) -> None:
    for number, own in enumerate(by_member(plan)):
        first = own.iloc[0]
        if number:
            say()
        paragraph(
            f"{member_in_words(first)}: today {in_three_digits(first['today_mpa'])} MPa", "", "bold"
        )
        if "target_mpa" in own:
            chance = in_percent(first["chance_if_endless"])
            paragraph(
                f"Endless testing would reach {first['target_mpa']:g} MPa in {chance} of cases."
            )
        spare = ["today_mpa", *ERRORS, "target_mpa", "chance_if_endless"]
        rows = own.loc[:, "specimens":].drop(columns=spare, errors="ignore")
        shown = show(with_notes(rows.assign(failed_checks=""), _remarks(own)))
        print_failures(shown)
        say()
        print_grid(shown)
        say()
        if own["mcse_mpa"].notna().any():
            text = (
                "expected is the mean design strength after the tests, give or take a numerical "
                f"error of {own['mcse_mpa'].max():.2g} MPa. One outcome in ten lies below the 10% "
                "value, and one above the 90% value. These two are good to "
                f"{own[list(ERRORS[1:])].max(axis=None):.1g} MPa and the chances to 3 points, so "
                "rank no programmes by less"
            )
            paragraph(text, "  *  ")
        print_notes(shown)


def _say_alpha(frame: pd.DataFrame) -> None:
    paragraph(f"{100 * frame['alpha'][0]:g}% of sound series are rejected by chance", "  *  ")


def print_limits(limits: pd.DataFrame) -> None:
    reasons = dict.fromkeys(n for own in _remarks(limits) for n in own if n.name in _REASONS)
    if reasons:
        paragraph("Do not put these limits into a specification:", "!! ", "bold red")
        for reason in reasons:
            paragraph(reason, " !!  ", "bold red")
        say()
    rows = limits.drop(columns=["alpha", "reason"]).assign(failed_checks="")
    shown = show(with_notes(rows, _remarks(limits, _REASONS)))
    print_grid(shown)
    say()
    paragraph("reject a series whose weakest specimen or whose mean is below its limit", "  *  ")
    if not reasons:
        _say_alpha(limits)
    print_notes(shown)


def _against(value: float, limit: float) -> str:
    if pd.isna(value):
        return f"not given, limit {in_three_digits(limit)} MPa"
    # With as many digits as it takes to tell them apart.
    pairs = ((f"{value:#.{digits}g}", f"{limit:#.{digits}g}") for digits in range(3, 18))
    own, its = next((pair for pair in pairs if pair[0] != pair[1]), (value, limit))
    relation = "below" if value < limit else "meets"
    return f"{str(own).rstrip('.')} MPa, {relation} the limit of {str(its).rstrip('.')} MPa"


def print_acceptance(verdicts: pd.DataFrame) -> None:
    each = _remarks(verdicts)
    shared = [n for n in each[0] if n.name not in _REASONS and all(n in own for own in each)]
    asked = verdicts.loc[:, "edge_type":"specimens"].columns[:-1]
    for row, remarks in zip(verdicts.to_dict("records"), each, strict=True):
        style = "bold" if row["verdict"] == ACCEPTED else "bold red"
        paragraph(f"Series '{row['series']}': {row['verdict']}", "", style)
        for note in remarks:
            if note.name in _REASONS:
                paragraph(note, " !!  ", "bold red")
        censored = f" ({row['censored']:,} censored)" if row["censored"] else ""
        figures = {
            "Specimens": f"{row['specimens']:,}{censored}: "
            + question_in_words({name: row[name] for name in asked}),
            "Minimum": _against(row["minimum_mpa"], row["minimum_limit_mpa"]),
            "Mean": _against(row["mean_mpa"], row["mean_limit_mpa"]),
            "Detectable drop": in_percent(row["detectable_drop"]),
        }
        for label, text in figures.items():
            paragraph(text, f"  {label:<17}")
        for note in remarks:
            if note.name not in _REASONS and note not in shared:
                paragraph(note, "  *  ")
        say()
    _say_alpha(verdicts)
    for note in shared:
        paragraph(note, "  *  ")
    if len(verdicts) > 1:
        counts = ", ".join(f"{word}: {n:,}" for word, n in Counter(verdicts["verdict"]).items())
        say(f"\n{len(verdicts):,} series. {counts.capitalize()}.")
