"""Plans, limits and a delivery's verdicts in the terminal."""

import pandas as pd

from hierweibull.cli.terminal import paragraph, print_failures, print_grid, print_notes, say
from hierweibull.design.acceptance.results import ACCEPTED
from hierweibull.design.acceptance.wording import UNSOUND, limits_shown, series_shown
from hierweibull.design.planning import wording
from hierweibull.design.planning.results import by_member
from hierweibull.plumbing.display import tally


def print_plan(plan: pd.DataFrame) -> None:
    for number, own in enumerate(by_member(plan)):
        if number:
            say()
        paragraph(wording.headline(own), "", "bold")
        paragraph(wording.about_target(own))
        print_failures(shown := wording.programmes_shown(own))
        say()
        print_grid(shown)
        say()
        print_notes(shown)


def print_limits(limits: pd.DataFrame) -> None:
    reasons, shown = limits_shown(limits)
    if reasons:
        paragraph(UNSOUND, "!! ", "bold red")
        for reason in reasons:
            paragraph(reason, " !!  ", "bold red")
        say()
    print_grid(shown)
    say()
    print_notes(shown)


def print_acceptance(verdicts: pd.DataFrame) -> None:
    each, shared = series_shown(verdicts)
    for series in each:
        paragraph(series.headline, "", "bold" if series.word == ACCEPTED else "bold red")
        for reason in series.reasons:
            paragraph(reason, " !!  ", "bold red")
        for label, text in series.figures.items():
            paragraph(text, f"  {label:<17}")
        for note in series.remarks:
            paragraph(note, "  *  ")
        say()
    for text in shared:
        paragraph(text, "  *  ")
    if len(each) > 1:
        say(f"\n{tally([series.word for series in each], 'series')}")
