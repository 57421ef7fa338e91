"""The views of verdicts, plans and deliveries in the terminal."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from hierweibull.cli.terminal import paragraph, print_failures, print_grid, print_notes, say
from hierweibull.messages import Message, Severity
from hierweibull.views import plans
from hierweibull.views.acceptance import UNSOUND, JudgedSeries, limits_shown
from hierweibull.views.contrasts import Contrasts
from hierweibull.views.lifetimes import Lifetimes
from hierweibull.views.tables import shared_by, tally
from hierweibull.views.verdicts import Verdicts


def _print_judged(
    own: Any,
    headline: str,
    remarks: Sequence[Message],
    warnings: Sequence[Message] = (),
    basis: Sequence[Message] = (),
) -> None:
    paragraph(headline, "", "bold" if own.is_good else "bold red")
    for reason in own.reasons:
        paragraph(reason, " !!  ", "bold red")
    for note in warnings:
        paragraph(note, "  !  ", "bold")
    for note in basis:
        paragraph(note, "  -  ")
    say()
    for label, text in own.figures.items():
        paragraph(text, f"  {label:<{max(map(len, own.figures)) + 2}}")
    for note in remarks:
        paragraph(note, "  *  ")
    say()


def print_verdicts(view: Verdicts, with_steps: bool) -> None:
    each = [[n for n in own.remarks if n.severity > Severity.DETAIL] for own in view.members]
    shared = shared_by(each)
    for own, remarks in zip(view.members, each, strict=True):
        rest = [note for note in remarks if note not in shared]
        _print_judged(own, own.headline, rest, own.warnings, own.basis)
        if with_steps:
            print_grid(shown := own.steps_shown, roomy=True)
            print_notes(shown)
            say()
    for note in shared:
        paragraph(note, "  *  ")
    if len(view.members) > 1:
        say()
        print_grid(view.overview)
        say(f"\n{view.tally}")


def print_lifetimes(view: Lifetimes) -> None:
    print_failures(shown := view.table)
    paragraph(view.headline, "", "bold")
    say()
    print_grid(shown, roomy=True)
    say()
    print_notes(shown)


def print_contrasts(view: Contrasts) -> None:
    for question, conclusion in zip(view.questions, view.conclusions, strict=True):
        paragraph(question if len(view.rows) > 1 else "")
        paragraph(conclusion.within("as_warning"), "", "bold")
    for caution in view.cautions:
        paragraph(caution, "  !  ", "bold")
    say()
    print_grid(shown := view.table, roomy=True)
    say()
    print_failures(shown)
    print_notes(shown)
    paragraph(Message("ratio_legend"), "  *  ")


def print_plan(plan: pd.DataFrame) -> None:
    for number, own in enumerate(plans.by_member(plan)):
        if number:
            say()
        paragraph(plans.headline(own), "", "bold")
        paragraph(plans.about_target(own))
        print_failures(shown := plans.programmes_shown(own))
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


def print_acceptance(each: Sequence[JudgedSeries], shared: Sequence[Message | str]) -> None:
    for series in each:
        _print_judged(series, f"{series.name}: {series.word}", series.remarks)
    for text in shared:
        paragraph(text, "  *  ")
    if len(each) > 1:
        say(f"\n{tally([series.word for series in each], 'series')}")
