"""Commands that give characteristic strengths."""

from typing import Annotated

from typer import Option

from hierweibull.cli.options import (
    Arguments,
    FitFile,
    Flags,
    Format,
    Formatted,
    Output,
    Plot,
    Quiet,
    files_named,
)
from hierweibull.options import CONTRAST, LIFE, REPORT, STRENGTH, VERIFY
from hierweibull.plumbing.files import require_image_file, require_writable


def predict(
    fit_file: FitFile,
    asked: Annotated[Arguments, Flags(STRENGTH)],
    form: Formatted = Format.table,
    verbose: Annotated[bool, Option("--verbose", "-v", help="Show every column and note.")] = False,
) -> None:
    """Give characteristic strengths, which have no partial factor."""
    from hierweibull.api.fitting import load
    from hierweibull.cli.output import print_frame, working
    from hierweibull.cli.strengths import print_strengths
    from hierweibull.views.strengths import Strengths

    with working():
        fit = load(fit_file)
        result = Strengths.of(fit, asked) if form is Format.table else fit.design_strength(**asked)
    if isinstance(result, Strengths):
        print_strengths(result, verbose)
    else:
        print_frame(result, form)


def life(
    fit_file: FitFile,
    asked: Annotated[Arguments, Flags(LIFE)],
    plot: Plot = None,
    form: Formatted = Format.table,
) -> None:
    """Give the time that members last under a constant stress."""
    from hierweibull.api.fitting import load
    from hierweibull.cli.answers import print_lifetimes
    from hierweibull.cli.output import print_frame, working
    from hierweibull.cli.terminal import tell
    from hierweibull.views.lifetimes import Lifetimes

    if plot:
        require_image_file(plot, [fit_file, *files_named(asked)])
    with working():
        fit = load(fit_file)
        view = Lifetimes.of(fit, asked) if plot or form is Format.table else None
        rows = None if form is Format.table else fit.life(**asked)
    if rows is not None:
        print_frame(rows, form)
    elif view:
        print_lifetimes(view)
    if view and plot:
        from hierweibull.plots.times import save_life

        tell(save_life(fit, view, plot))


def contrast(
    fit_file: FitFile,
    asked: Annotated[Arguments, Flags(CONTRAST)],
    plot: Plot = None,
    form: Formatted = Format.table,
) -> None:
    """Compare two edge types, suppliers or processes. Give --edge, --supplier or --at twice."""
    from hierweibull.api.fitting import load
    from hierweibull.cli.answers import print_contrasts
    from hierweibull.cli.output import print_frame, working
    from hierweibull.cli.terminal import tell
    from hierweibull.views.contrasts import Contrasts

    if plot:
        require_image_file(plot, [fit_file, *files_named(asked)])
    with working():
        rows = load(fit_file).contrast(**asked)
    if form is Format.table:
        print_contrasts(Contrasts(rows))
    else:
        print_frame(rows, form)
    if plot:
        from hierweibull.plots.contrasts import save_ratios

        tell(save_ratios(rows, plot))


def report(
    fit_file: FitFile,
    output: Output,
    asked: Annotated[Arguments, Flags(STRENGTH, VERIFY, REPORT)],
    quiet: Quiet = False,
) -> None:
    """Write a report as one HTML file. If you give loads, it has a calculation sheet to sign."""
    from hierweibull.api.fitting import load
    from hierweibull.cli.output import telling_warnings
    from hierweibull.cli.terminal import tell

    require_writable(output, [fit_file, *files_named(asked)])
    with telling_warnings():
        load(fit_file).report(output, progress=not quiet, **asked)
    if not quiet:
        tell(f"Wrote {output}")


def published(
    asked: Annotated[Arguments, Flags("edge", "span_mm")], form: Formatted = Format.table
) -> None:
    """Give Kinsella and Lindström's own values. Needs no tests."""
    import hierweibull as hw
    from hierweibull.cli.output import print_frame

    print_frame(hw.published(**asked), form)
