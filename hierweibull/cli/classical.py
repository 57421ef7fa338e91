"""Commands for the papers' classical methods."""

from pathlib import Path
from typing import Annotated

from typer import Option

from hierweibull import defaults
from hierweibull.cli.options import Arguments, Data, Flags, Format, Formatted, Probability, Reading
from hierweibull.errors import refusal
from hierweibull.options import REPORT, STRENGTH

_IN_TABLE = (
    *("series", "method", "rank", "specimens", "shape", "shape_lower", "shape_upper"),
    *("shape_unbiased", "scale_mpa", "p_ad", "quantile_mpa", "tolerance_bound_mpa"),
)


def estimate(
    data: Data,
    reading: Reading,
    head: Annotated[Arguments, Flags(REPORT)],
    method: Annotated[
        str,
        Option(
            metavar="NAME",
            help="The estimator: mle, lr, wlr-faucher-tyson, wlr-bergman, wlr-hung, glue, "
            "moments, menon or all.",
        ),
    ] = "mle",
    plotting_position: Annotated[
        str, Option(metavar="NAME", help="For least squares: mean, hazen, median or small-sample.")
    ] = "hazen",
    interval: Annotated[
        str, Option(metavar="KIND", help="The shape's kind of interval: equal-tailed or shortest.")
    ] = "equal-tailed",
    level: Annotated[float, Option(help="The confidence of the intervals.")] = 0.95,
    probability: Probability = defaults.PROBABILITY,
    confidence: Annotated[
        float, Option(metavar="C", help="The tolerance bound's confidence.")
    ] = defaults.CONFIDENCE,
    mixed: Annotated[bool, Option("--mixed", help="Add the two-component mixed Weibull.")] = False,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Also write a test report as an HTML file.")
    ] = None,
    form: Formatted = Format.table,
) -> None:
    """Give the classical Weibull estimates for each series, and a laboratory's test report."""
    import hierweibull as hw
    from hierweibull.cli.output import print_frame, table_of
    from hierweibull.cli.terminal import say, tell

    result = hw.estimate(
        table_of(data, reading),
        method,
        plotting_position=plotting_position,
        interval=interval,
        level=level,
        probability=probability,
        confidence=confidence,
        mixed=mixed,
        report=report,
        **head,
    )
    if report:
        tell(f"Wrote {report}")
    if form is not Format.table:
        print_frame(result, form)
        return
    print_frame(result[[name for name in (*_IN_TABLE, "note") if name in result]], form)
    say(
        f"\nThe shape's interval is {interval}, at {100 * level:g}%. The fractile is at "
        f"{100 * probability:g}%, its bound at {100 * confidence:g}% confidence.\n"
        "They hold for each series' own span and rate, with no partial factor. --format csv adds\n"
        "the scale's interval, Kolmogorov-Smirnov, and the normal and lognormal fits."
    )
    if mixed and result["mixed_weight"].notna().any():
        say()
        print_frame(result.drop_duplicates("series").filter(regex="^(series$|mixed_)"), form)


def two_stage(
    data: Data,
    reading: Reading,
    asked: Annotated[Arguments, Flags(STRENGTH)],
    estimates: Annotated[
        bool, Option("--estimates", help="Give the regressions' estimates, not the strengths.")
    ] = False,
    form: Formatted = Format.table,
) -> None:
    """Fit in two stages, as Kinsella and Lindström did."""
    import hierweibull as hw
    from hierweibull.cli.output import print_frame, table_of, telling_warnings
    from hierweibull.cli.terminal import say

    asked.pop("decimal", None)  # it is the data's alone
    if "cases" not in asked:  # and so is the encoding then
        asked.pop("encoding", None)
    if estimates and asked:
        raise refusal("estimates_and_question")
    result = hw.two_stage(table_of(data, reading))
    if estimates:
        print_frame(result.summary(), form)
        return
    with telling_warnings():
        design = result.design_strength(**asked)
    if form is Format.table:
        print_frame(result.summary(), form)
        say()
    print_frame(design, form)
