"""Commands about tables."""

from pathlib import Path
from typing import Annotated

from typer import Option

from hierweibull.cli.options import Format, Formatted, Output, Reading
from hierweibull.errors import InputError
from hierweibull.plumbing import defaults
from hierweibull.plumbing.files import require_writable, write_text


def describe(
    reading: Reading,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write the table in the package's own layout.")
    ] = None,
    form: Formatted = Format.table,
) -> None:
    """Show how a table is understood."""
    from hierweibull.cli.output import print_frame, print_json, records, tell_about
    from hierweibull.cli.terminal import say, tell
    from hierweibull.model.aliasing import confounded
    from hierweibull.model.inputs import Inputs
    from hierweibull.model.selection import choose_model
    from hierweibull.model.specification import specify
    from hierweibull.plumbing.display import columns_used
    from hierweibull.plumbing.frames import with_notes

    if output:
        require_writable(output, reading.data)
    table = reading.table()
    model = choose_model(table, specify().with_factors(reading.effect, reading.group))
    carried, left_out = model.in_words(), list(map(str, model.left_out))
    twins = [f"{note[:1].upper()}{note[1:]}." for note in confounded(Inputs(table, model))]
    try:
        table.require_estimable()
    except InputError as reason:
        carried, left_out = [], [str(reason)]
    series = with_notes(table.series, [table.provenance] * len(table.series))
    sections: dict[str, list[str]] = {
        "notes": list(table.notes),
        "warnings": [*table.warnings, *twins],
        "terms": carried,
        "terms_left_out": left_out,
    }
    if form is Format.json:
        columns = [use._asdict() for use in table.columns]
        about = {"sources": table.sources, "synthetic": table.synthetic, "specimens": len(table)}
        print_json({**about, "columns": columns, **sections, "series": records(series)})
    elif form is Format.csv:
        tell_about(table)
        print_frame(series, form)
    else:
        say(f"{table.headline()}\n")
        print_frame(columns_used(table.columns, len(table.sources) > 1), form)
        for heading, lines in sections.items():
            if lines:
                say("\n  ".join([f"\n{heading.replace('_', ' ').capitalize()}:", *lines]))
        say()
        print_frame(series, form)
    if output:
        table.to_csv(output)
        tell(f"Wrote {output}")


def simulate(
    output: Output,
    seed: Annotated[int, Option(help="The default gives synthetic-edges.")] = defaults.TABLE_SEED,
    times: Annotated[int, Option(metavar="K", help="K times as many suppliers.")] = 1,
) -> None:
    """Write a synthetic table, which is no evidence about glass."""
    from hierweibull.api import simulation
    from hierweibull.cli.terminal import tell
    from hierweibull.tables.values.csv_output import to_csv

    require_writable(output)
    table = simulation.simulate(seed, times=times)
    write_text(output, to_csv(table))
    tell(f"Wrote {len(table):,} synthetic specimens to {output}")
