"""The command that verifies members."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from hierweibull.cli.options import (
    NOT_ALL_GOOD,
    Arguments,
    FitFile,
    Flags,
    Format,
    Formatted,
    files_named,
)
from hierweibull.options import VERIFY
from hierweibull.plumbing.files import require_image_file


def verify(
    fit_file: FitFile,
    asked: Annotated[Arguments, Flags(VERIFY)],
    steps: Annotated[
        bool,
        Option("--steps", help="Show how the design resistance comes about, beside the code's."),
    ] = False,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw those steps into a .png, .svg or .pdf file.")
    ] = None,
    form: Formatted = Format.table,
) -> None:
    """Say whether members hold under their loads. Exits with 4 unless all do."""
    from hierweibull.api.fitting import load
    from hierweibull.cli.answers import print_verdicts
    from hierweibull.cli.output import print_frame, working
    from hierweibull.cli.terminal import tell
    from hierweibull.views.verdicts import Verdicts, solve_steps

    if plot:
        require_image_file(plot, [fit_file, *files_named(asked)])
    with working():
        view = Verdicts(load(fit_file).verify(**asked))
        solve_steps(view.members if steps or plot else ())
    if plot:
        from hierweibull.plots.steps import save_steps

        tell(save_steps(view.steps, plot))
    if form is Format.table:
        print_verdicts(view, steps)
    else:
        print_frame(view.steps if steps else view.rows, form)
    if not all(member.is_good for member in view.members):
        raise Exit(NOT_ALL_GOOD)
