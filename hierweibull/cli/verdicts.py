"""Verdicts in the terminal."""

from collections.abc import Sequence

import pandas as pd

from hierweibull.cli.terminal import paragraph, print_grid, print_notes, say
from hierweibull.design.verification import wording
from hierweibull.design.verification.verdicts import HOLDS, Verdict
from hierweibull.plumbing.display import UNREMARKABLE, tally
from hierweibull.plumbing.notes import Note

_LABEL_WIDTH = 12


def _print_remarks(notes: Sequence[Note]) -> None:
    for note in notes:
        if note.name not in UNREMARKABLE:
            paragraph(note, "  *  ")


def print_verdicts(verdicts: Sequence[Verdict], steps: pd.DataFrame | None) -> None:
    each = [wording.remarks(verdict) for verdict in verdicts]
    shared = [note for note in each[0] if all(note in own for own in each)]
    for verdict, remarks in zip(verdicts, each, strict=True):
        paragraph(wording.headline(verdict), "", "bold" if verdict.word == HOLDS else "bold red")
        for reason in verdict.reasons:
            paragraph(reason, " !!  ", "bold red")
        for note in wording.beside(verdict):
            paragraph(note, "  !  ")
        say()
        for label, text in wording.figures(verdict).items():
            paragraph(text, f"  {label:<{_LABEL_WIDTH}}")
        _print_remarks([note for note in remarks if note not in shared])
        say()
        if steps is not None:
            print_grid(shown := wording.steps_shown(verdict, steps), roomy=True)
            print_notes(shown)
            say()
    _print_remarks(shared)
    if len(verdicts) > 1:
        say(f"\n{tally([verdict.word for verdict in verdicts], 'member')}")
