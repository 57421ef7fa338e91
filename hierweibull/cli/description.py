"""How a table was understood, for a person to check at a glance or for a program."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from hierweibull.cli.options import Format
from hierweibull.cli.output import print_frame, print_json, records, tell_about
from hierweibull.cli.terminal import print_in_one_block, say, tell, wrapped
from hierweibull.messages import TERMINAL, Message, Severity
from hierweibull.messages.formats import counted
from hierweibull.plumbing.frames import with_notes
from hierweibull.tables import Doubt, Table
from hierweibull.views.fits import Sections, before_fitting
from hierweibull.views.tables import columns_used
from hierweibull.views.tables import show as formatted

_MOST_DOUBTS = 30


def _sections(table: Table, warnings: Sequence[Message]) -> dict[str, list[str]]:
    sections: Sections = {"notes": [*table.noted], **before_fitting(table)}
    sections["warnings"][:0] = [w.with_answers if isinstance(w, Doubt) else w for w in warnings]
    return {heading: list(map(TERMINAL, lines)) for heading, lines in sections.items()}


def _at_a_glance(table: Table) -> tuple[pd.DataFrame, list[str]]:
    """By series; and the columns that may go if there is no room, the first of them first."""
    series, strengths = table.series, table.specimens.groupby("series", sort=False)["strength_mpa"]
    cov = series["series"].map(strengths.std() / strengths.mean())
    if "sd_mpa" in series:
        cov = cov.fillna(series["sd_mpa"] / series["mean_mpa"])
    figures = {
        "n": series["specimens"],
        "held": series["held"].astype("Int64") if "held" in series else None,
        "cens.": series["censored"] if series["censored"].any() else None,
        **{f"{word}_mpa": series[f"{word}_mpa"] for word in ("min", "mean", "max")},
        "CoV (%)": (100 * cov).round(0).astype("Int64"),
        **series.filter(["shape", "scale_mpa"]),
    }
    if table.places is not None and len(table):
        lines = pd.Series(table.places.line).groupby(table.specimens["series"], sort=False)
        spans = lines.min().astype(str) + "-" + lines.max().astype(str)
        figures[f"{table.places.words[0]}s"] = series["series"].map(spans)
    about = series.loc[:, :"specimens"].drop(columns="specimens")
    about = about.drop(columns=["edge_type"] if table.edge_types == ["all"] else [])
    about = about.map(lambda value: float(f"{value:.4g}") if isinstance(value, float) else value)
    spare = ["lines", "rows", *about.columns[:4:-1], "CoV (%)", *about.columns[4:0:-1]]
    is_labelled = any(use.role == "series" for use in table.columns)
    if len(about) > 1 and not (is_labelled or about.iloc[:, 1:5].duplicated().any()):
        about = about.drop(columns="series")  # its name only repeats the columns beside it
    return about.assign(**figures).dropna(axis=1, how="all"), spare


def _say_doubts(doubts: list[Doubt]) -> None:
    say("\nOpen doubts, the likeliest to matter first:")
    for number, doubt in enumerate(doubts[:_MOST_DOUBTS], 1):
        say(wrapped(doubt.statement, f"{number:>3}  "))
        for answer in doubt.answers:
            flags = " ".join(map(TERMINAL.remedy, answer.offer.remedies))
            say(wrapped(f"{TERMINAL(answer.words)}:", "       ", flags))
    if len(doubts) > _MOST_DOUBTS:
        say(f"  And {len(doubts) - _MOST_DOUBTS:,} more.")
    if not all(doubt.essential for doubt in doubts):
        say("  If that is as you meant it, confirm it with --save-reading FILE.")


def show(table: Table, settled: list[Doubt], form: Format) -> None:
    table = replace(table, warned=tuple(own for own in table.warned if own not in settled))
    series = with_notes(table.series, [table.provenance] * len(table.series))
    if form is Format.json:
        about = {"sources": table.sources, "synthetic": table.synthetic, "specimens": len(table)}
        columns = [use._asdict() for use in table.columns]
        asked, sections = [own.record() for own in table.doubts], _sections(table, table.warned)
        print_json(
            {**about, "columns": columns, **sections, "doubts": asked, "series": records(series)}
        )
    elif form is Format.csv:
        tell_about(table)
        print_frame(series, form)
    else:
        say(wrapped(table.headline()) + "\n")
        used = columns_used(table.columns, len(table.sources) > 1)
        print_in_one_block(formatted(used), [])
        say()
        frame, spare = _at_a_glance(table)
        print_in_one_block(formatted(frame), spare)
        others = [own for own in table.warned if own.severity is not Severity.DOUBT]
        for heading, lines in _sections(table, others).items():
            if lines:
                say(f"\n{heading.replace('_', ' ').capitalize()}:")
                say("\n".join(wrapped(line, "  - ") for line in lines))
        if doubts := table.open_doubts:
            _say_doubts(doubts)


def tell_saved(table: Table, settled: list[Doubt], path: Path) -> None:
    tell(f"\nWrote {path}, which settles {counted(len(settled), 'doubt')}{':' if settled else '.'}")
    for doubt in settled:
        tell(wrapped(doubt.statement, "  - "))
    if left := [doubt for doubt in table.open_doubts if doubt.essential]:
        tell("Still open, until you save it again with an option that answers it:")
        for doubt in left:
            tell(wrapped(doubt.statement, "  - "))
