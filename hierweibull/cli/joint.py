"""Commands that sample the joint model, or show its posterior."""

from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from hierweibull.cli.options import (
    Effort,
    FitFile,
    Format,
    Formatted,
    Output,
    Probability,
    Quiet,
    Reading,
)
from hierweibull.plumbing import defaults
from hierweibull.plumbing.files import require_writable

if TYPE_CHECKING:
    from hierweibull.api.fitting import Fit

NOT_CONVERGED = 3
_MODELS = (
    "default, free-size, thickness, area, correlated, no-supplier, common-shape, or a TOML file."
)
Model = Annotated[str, Option(metavar="NAME|FILE", help=_MODELS)]
Seed = Annotated[int, Option(help="The sampler's seed.")]
By = Annotated[
    str | None,
    Option(
        metavar="supplier|series", help="What to leave out. Default: supplier, if there are any."
    ),
]


def _print_summary(result: "Fit") -> None:
    from hierweibull.cli.output import print_frame, say
    from hierweibull.posterior.summary import scale_conditions

    say(f"{result}\n")
    print_frame(result.summary(), Format.table)
    say(f"\nShapes and scales are a typical series', at {scale_conditions(result._posterior)}.")


def _tell_failed_checks(result: "Fit") -> None:
    from hierweibull.cli.output import tell

    for failure in result._posterior.failures():
        tell(f"Warning: {failure}")


def fit(
    reading: Reading,
    output: Output,
    effort: Effort,
    model: Model = "default",
    seed: Annotated[int | None, Option(help="Default: a fresh one, which is recorded.")] = None,
    engine: Annotated[
        str, Option(metavar="compiled|pymc", help="pymc samples the PyMC graph itself, slowly.")
    ] = "compiled",
    quiet: Quiet = False,
) -> None:
    """Fit the joint model and save it. Exits with 3 if it did not converge."""
    from hierweibull.api import fitting
    from hierweibull.cli.output import tell, tell_about

    require_writable(output, [*reading.data, model])
    table = tell_about(reading.table(), quiet)
    result = fitting.fit(
        table, seed=seed, model=model, engine=engine, progress=not quiet, **vars(effort)
    )
    result.save(output)
    if not quiet:
        _print_summary(result)
        tell(f"Saved {output}")
    _tell_failed_checks(result)
    if not result.converged:
        raise Exit(NOT_CONVERGED)


def summary(fit_file: FitFile, form: Formatted = Format.table) -> None:
    """Show a fit's terms, priors, checks and estimates."""
    from hierweibull.api.fitting import load
    from hierweibull.cli.output import print_frame

    result = load(fit_file)
    if form is Format.table:
        _print_summary(result)
    else:
        print_frame(result.summary(), form)
        _tell_failed_checks(result)


def cross_validate(
    reading: Reading,
    effort: Effort,
    by: By = None,
    model: Model = "default",
    probability: Probability = defaults.PROBABILITY,
    seed: Seed = 0,
    form: Formatted = Format.table,
    quiet: Quiet = False,
) -> None:
    """Test the design strength on held-out groups."""
    from hierweibull.api.held_out import cross_validation
    from hierweibull.cli.output import print_frame, tell_about

    table = tell_about(reading.table(), quiet)
    result = cross_validation.cross_validate(
        table,
        by=by,
        model=model,
        probability=probability,
        seed=seed,
        progress=not quiet,
        **vars(effort),
    )
    if form is Format.table:
        result = result.drop(
            columns=[n for n in ("undecided", "not_predicted") if not result[n].any()]
        )
    print_frame(result, form)


def compare(
    reading: Reading,
    model: Annotated[list[str], Option(metavar="NAME|FILE", help=f"Two or more of {_MODELS}")],
    effort: Effort,
    by: By = None,
    seed: Seed = 0,
    form: Formatted = Format.table,
    quiet: Quiet = False,
) -> None:
    """Rank models by how well they predict held-out groups."""
    from hierweibull.api.held_out import cross_validation
    from hierweibull.cli.output import print_frame, say, tell_about

    table = tell_about(reading.table(), quiet)
    ranking = cross_validation.compare(
        table, model, by=by, seed=seed, progress=not quiet, **vars(effort)
    )
    print_frame(ranking, form)
    if form is Format.table:
        say("\nA difference under about twice its standard error decides nothing.")
