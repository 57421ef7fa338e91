"""Commands for the papers' classical methods."""

from typing import Annotated

from typer import Option

from hierweibull import defaults
from hierweibull.cli.options import DataFiles, Format, Formatted, Probability
from hierweibull.cli.questions import QuestionFlags
from hierweibull.errors import InputError

_IN_TABLE = (
    *("series", "method", "rank", "specimens", "shape", "shape_lower", "shape_upper"),
    *("shape_unbiased", "scale_mpa", "p_ad", "quantile_mpa", "tolerance_bound_mpa"),
)


def estimate(
    files: DataFiles,
    method: Annotated[
        str,
        Option(
            metavar="NAME",
            help="mle, lr, wlr-faucher-tyson, wlr-bergman, wlr-hung, glue, moments, menon or all.",
        ),
    ] = "mle",
    plotting_position: Annotated[
        str, Option(metavar="NAME", help="mean, hazen, median or small-sample.")
    ] = "hazen",
    interval: Annotated[
        str, Option(metavar="KIND", help="For the shape: equal-tailed or shortest.")
    ] = "equal-tailed",
    level: Annotated[float, Option(help="The intervals' level.")] = 0.95,
    probability: Probability = defaults.PROBABILITY,
    confidence: Annotated[
        float, Option(metavar="C", help="The tolerance bound's confidence.")
    ] = defaults.CONFIDENCE,
    mixed: Annotated[bool, Option("--mixed", help="Add the two-component mixed Weibull.")] = False,
    form: Formatted = Format.table,
) -> None:
    """Give the classical Weibull estimates for each series."""
    from hierweibull.classical import per_series as series_estimates
    from hierweibull.cli.output import print_frame, tell_about
    from hierweibull.cli.terminal import say

    result = series_estimates.estimate(
        tell_about(files.table()),
        method,
        plotting_position=plotting_position,
        interval=interval,
        level=level,
        probability=probability,
        confidence=confidence,
        mixed=mixed,
    )
    if form is not Format.table:
        print_frame(result, form)
        return
    print_frame(result[[name for name in (*_IN_TABLE, "note") if name in result]], form)
    say(
        f"\nThe shape's interval is {interval}, at {100 * level:g}%. The quantile is at "
        f"{100 * probability:g}%, its bound at {100 * confidence:g}% confidence.\n"
        "They hold for each series' own span and rate, with no partial factor. --format csv adds\n"
        "the scale's interval, Kolmogorov-Smirnov, and the normal and lognormal fits."
    )
    if mixed and result["mixed_weight"].notna().any():
        say()
        print_frame(result.drop_duplicates("series").filter(regex="^(series$|mixed_)"), form)


def two_stage(
    files: DataFiles,
    question: QuestionFlags,
    estimates: Annotated[
        bool, Option("--estimates", help="Give the regressions' estimates, not design strengths.")
    ] = False,
    form: Formatted = Format.table,
) -> None:
    """Fit in two stages, as Kinsella and Lindström did."""
    from hierweibull.api import two_stage as two_stage_fit
    from hierweibull.cli.output import print_frame, tell_about, telling_warnings
    from hierweibull.cli.terminal import say

    if question.cases is None:  # the encoding is then the data's alone
        question.encoding = None
    if estimates and question != QuestionFlags():
        raise InputError("--estimates answers no design question. Leave out one or the other.")
    result = two_stage_fit.two_stage(tell_about(files.table()))
    if estimates:
        print_frame(result.summary(), form)
        return
    with telling_warnings():
        design = result.design_strength(**question.arguments())
    if form is Format.table:
        print_frame(result.summary(), form)
        say()
    print_frame(design, form)
