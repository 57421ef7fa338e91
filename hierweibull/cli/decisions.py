"""The commands that plan tests and accept a delivery."""

from typing import Annotated

from typer import Exit, Option

from hierweibull import defaults
from hierweibull.cli.options import (
    NOT_ALL_GOOD,
    DeliveryFiles,
    FitFile,
    Format,
    Formatted,
    Plot,
    Quiet,
    repeatable,
)
from hierweibull.cli.questions import Members, TestPiece
from hierweibull.plumbing.files import require_image_file

_RATES = "The tests' stress rate. Join several of one programme with +, as 0.2+20."


def plan(
    fit_file: FitFile,
    members: Members,
    specimens: Annotated[
        list[int] | None, repeatable("--specimens", "COUNT", "In all, up to 2,000.")
    ] = None,
    series: Annotated[
        list[int] | None,
        repeatable("--series", "COUNT", "Separately made, of one supplier. Up to 30."),
    ] = None,
    test_span: Annotated[
        list[float] | None,
        repeatable("--test-span", "MM", "The tests' span. Default: 100, or the nearest tested."),
    ] = None,
    test_rate: Annotated[list[str] | None, repeatable("--test-rate", "MPA_PER_S", _RATES)] = None,
    target: Annotated[
        float | None, Option(metavar="MPA", help="Add the chance of reaching this design strength.")
    ] = None,
    seed: Annotated[int, Option(help="That of the simulated tests.")] = 0,
    plot: Plot = None,
    form: Formatted = Format.table,
    quiet: Quiet = False,
) -> None:
    """Compare what programmes of tests would make of a design strength."""
    from hierweibull.api.fitting import load
    from hierweibull.cli.decision_tables import print_plan
    from hierweibull.cli.output import print_frame, telling_warnings
    from hierweibull.cli.terminal import tell

    if plot:
        require_image_file(plot, [fit_file, *(members.profile or [])])
    with telling_warnings():
        result = load(fit_file).plan(
            **members.arguments(),
            specimens=specimens or None,
            series=series or None,
            test_span_mm=test_span or None,
            test_rate_mpa_s=test_rate or None,
            target_mpa=target,
            seed=seed,
            progress=not quiet,
        )
    if form is Format.table:
        print_plan(result)
    else:
        print_frame(result, form)
    if plot:
        from hierweibull.plots.planning import save_gains

        tell(save_gains(result, plot))


def accept(
    fit_file: FitFile,
    files: DeliveryFiles,
    piece: TestPiece,
    specimens: Annotated[
        list[int] | None, repeatable("--specimens", "COUNT", "The series' size, with no delivery.")
    ] = None,
    alpha: Annotated[
        float, Option(metavar="P", help="The probability that a sound series is rejected.")
    ] = defaults.ALPHA,
    form: Formatted = Format.table,
) -> None:
    """Give limits for a new series, or judge a delivery. Exits with 4 unless all is accepted."""
    from hierweibull.api import accepting
    from hierweibull.api.fitting import load
    from hierweibull.cli.decision_tables import print_acceptance, print_limits
    from hierweibull.cli.output import print_frame, telling_warnings
    from hierweibull.design.acceptance.results import ACCEPTED

    asked = dict.fromkeys(vars(piece)) | piece.arguments()
    with telling_warnings():
        fitted, delivery = load(fit_file).fitted_model, files.data or None
        result = accepting.accept(
            fitted, delivery, files.options(), specimens or None, alpha, **asked
        )
    if form is not Format.table:
        print_frame(result, form)
    elif files.data:
        print_acceptance(result)
    else:
        print_limits(result)
    if files.data and (result["verdict"] != ACCEPTED).any():
        raise Exit(NOT_ALL_GOOD)
