"""Commands about tables."""

from pathlib import Path
from typing import Annotated

from typer import Option

from hierweibull import defaults
from hierweibull.cli.options import Data, Format, Formatted, Output, Reading, files_named
from hierweibull.plumbing.files import require_writable, write_text


def describe(
    data: Data,
    reading: Reading,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write the table in the package's own layout.")
    ] = None,
    save_reading: Annotated[
        Path | None,
        Option(metavar="FILE", help="Confirm this reading, and keep it for the next files."),
    ] = None,
    form: Formatted = Format.table,
) -> None:
    """Show how a table is understood."""
    from hierweibull.cli import description
    from hierweibull.cli.terminal import tell
    from hierweibull.tables import read

    if output:
        require_writable(output, [*data, *files_named(reading)])
    if save_reading:
        require_writable(save_reading, data)
    table = read(data, **reading)
    settled = [own.doubt for own in table.save_reading(save_reading)] if save_reading else []
    description.show(table, settled, form)
    if save_reading:
        description.tell_saved(table, settled, save_reading)
    if output:
        table.to_csv(output)
        tell(f"Wrote {output}")


def simulate(
    output: Output,
    seed: Annotated[
        int, Option(help="The default seed gives the table synthetic-edges.")
    ] = defaults.TABLE_SEED,
    times: Annotated[int, Option(metavar="K", help="Simulate K times as many suppliers.")] = 1,
) -> None:
    """Write a synthetic table, which is no evidence about glass."""
    from hierweibull.api import simulation
    from hierweibull.cli.terminal import tell
    from hierweibull.tables import to_csv

    require_writable(output)
    table = simulation.simulate(seed, times=times)
    write_text(output, to_csv(table))
    tell(f"Wrote {len(table):,} synthetic specimens to {output}")
