"""Characteristic strengths in the terminal. They stand apart, so that `predict` imports little."""

from hierweibull.cli.terminal import (
    paragraph,
    print_failures,
    print_grid,
    print_notes,
    print_table,
    say,
)
from hierweibull.views.strengths import Strengths
from hierweibull.views.tables import LEGEND


def print_strengths(view: Strengths, verbose: bool) -> None:
    """No number is read before the warning that a check has failed."""
    if names := dict.fromkeys(
        n for cell in view.rows["failed_checks"] if cell for n in cell.split(", ")
    ):
        paragraph(f"Failed check {', '.join(names)}: see below", "!! ", "bold red")
    if view.values and view.bound_leads:
        paragraph(view.headline, "", "bold")
        say()
    if verbose:
        print_table(view.in_full())
        return
    print_grid(shown := view.brief, roomy=True)
    say()
    print_failures(shown)
    print_notes(shown)
    for column in ("leading_mpa", "tolerance_bound_mpa"):
        paragraph(LEGEND[column] if column in shown.columns else "", "  *  ")
    say("--verbose adds the median, the bounds and n.")
