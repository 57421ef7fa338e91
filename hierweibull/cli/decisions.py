"""The commands that plan tests and accept a delivery."""

from typing import Annotated

from typer import Argument, Exit

from hierweibull.cli.options import (
    NOT_ALL_GOOD,
    Arguments,
    FitFile,
    Flags,
    Format,
    Formatted,
    Plot,
    Quiet,
    Reading,
    files_named,
)
from hierweibull.options import ACCEPT, PLAN
from hierweibull.plumbing.files import require_image_file


def plan(
    fit_file: FitFile,
    asked: Annotated[Arguments, Flags(PLAN)],
    plot: Plot = None,
    form: Formatted = Format.table,
    quiet: Quiet = False,
) -> None:
    """Forecast the characteristic strength after each programme of tests."""
    from hierweibull.api.fitting import load
    from hierweibull.cli.answers import print_plan
    from hierweibull.cli.output import print_frame, telling_warnings
    from hierweibull.cli.terminal import tell

    if plot:
        require_image_file(plot, [fit_file, *files_named(asked)])
    with telling_warnings():
        result = load(fit_file).plan(**asked, progress=not quiet)
    if form is Format.table:
        print_plan(result)
    else:
        print_frame(result, form)
    if plot:
        from hierweibull.plots.planning import save_gains

        tell(save_gains(result, plot))


def accept(
    fit_file: FitFile,
    reading: Reading,
    asked: Annotated[Arguments, Flags(ACCEPT)],
    data: Annotated[
        list[str] | None,
        Argument(
            metavar="[DELIVERY]...",
            help="The delivery's tests. Without them, you get only the limits.",
        ),
    ] = None,
    form: Formatted = Format.table,
) -> None:
    """Give limits for a new series, or judge a delivery. Exits with 4 unless all is accepted."""

    from hierweibull.api.fitting import load
    from hierweibull.cli.answers import print_acceptance, print_limits
    from hierweibull.cli.output import print_frame, working
    from hierweibull.views.acceptance import series_shown

    with working():
        result = load(fit_file).accept(data or None, **asked, **reading)
    each, shared = series_shown(result) if data else ([], [])
    if form is not Format.table:
        print_frame(result, form)
    elif data:
        print_acceptance(each, shared)
    else:
        print_limits(result)
    if not all(series.is_good for series in each):
        raise Exit(NOT_ALL_GOOD)
