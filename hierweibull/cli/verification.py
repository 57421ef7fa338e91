"""The command that verifies members."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from hierweibull.cli.options import NOT_ALL_GOOD, FitFile, Format, Formatted
from hierweibull.cli.questions import Loads, OneMember
from hierweibull.plumbing.files import require_image_file


def verify(
    fit_file: FitFile,
    member: OneMember,
    loads: Loads,
    steps: Annotated[
        bool, Option("--steps", help="Show how the resistance comes about, beside the code's.")
    ] = False,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw those steps into a .png, .svg or .pdf file.")
    ] = None,
    form: Formatted = Format.table,
) -> None:
    """Say whether members hold under their loads. Exits with 4 unless all do."""
    from hierweibull.api.fitting import load
    from hierweibull.cli.output import print_frame, telling_warnings
    from hierweibull.cli.terminal import tell
    from hierweibull.cli.verdicts import print_verdicts
    from hierweibull.design.inputs.questions import Question
    from hierweibull.design.verification.request import Verification
    from hierweibull.design.verification.results import step_table, verdict_table
    from hierweibull.design.verification.verdicts import HOLDS

    if plot:
        require_image_file(plot, [fit_file, *loads.files(member)])
    with telling_warnings():
        fitted = load(fit_file).fitted_model
        verdicts = Verification(Question(**member.arguments()), **vars(loads)).verdicts(fitted)
    stepwise = step_table(verdicts) if steps or plot else None
    if plot:
        from hierweibull.plots.steps import save_steps

        tell(save_steps(stepwise, plot))
    if form is Format.table:
        print_verdicts(verdicts, stepwise if steps else None)
    else:
        print_frame(stepwise if steps else verdict_table(verdicts), form)
    if any(verdict.word != HOLDS for verdict in verdicts):
        raise Exit(NOT_ALL_GOOD)
