"""Commands that sample the joint model, or show its posterior."""

import secrets
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from hierweibull import defaults
from hierweibull.cli.options import (
    Arguments,
    Data,
    FitFile,
    Flags,
    Format,
    Formatted,
    Output,
    Probability,
    Quiet,
    Reading,
    files_named,
)
from hierweibull.errors import InputError, refusal
from hierweibull.messages import TERMINAL
from hierweibull.options import SAMPLE
from hierweibull.plumbing.files import require_writable
from hierweibull.plumbing.progress import progress_bar

if TYPE_CHECKING:
    from hierweibull.api.joint_fit import Fit

NOT_CONVERGED = 3


def _prepared(
    data: list[str], reading: Arguments, models: Sequence[Any], prior: str | None, quiet: bool
) -> Any:
    """The first half of a fit, after which the table can be shown as the model takes it."""
    from hierweibull.api.preparing import prepare_all
    from hierweibull.cli.output import tell_about
    from hierweibull.plumbing.arviz_compat import import_nutpie_alone
    from hierweibull.tables import read_options

    prepared = prepare_all(data, models, prior, read_options(**reading))
    tell_about(prepared[0].table, quiet)
    import_nutpie_alone()
    return prepared


def _print_summary(result: "Fit") -> None:
    from hierweibull.cli.output import print_frame
    from hierweibull.cli.terminal import say
    from hierweibull.views.fits import FitView

    say(f"{(view := FitView(result)).described(TERMINAL)}\n")
    print_frame(result.summary(), Format.table)
    say(f"\nShapes and scales are a typical series', at {view.conditions}.")


def _tell_failed_checks(result: "Fit") -> None:
    from hierweibull.cli.terminal import tell
    from hierweibull.views.fits import FitView

    for failure in FitView(result).failures:
        tell(failure, "Warning: ")


def _save(result: "Fit", output: Path) -> None:
    """A finished fit that its folder cannot take goes to the temporary one."""
    try:
        result.save(output)
    except InputError as error:
        if error.message.code == "saved_elsewhere":
            raise
        spare = Path(tempfile.gettempdir()) / f"hierweibull-{secrets.token_hex(4)}.nc"
        try:
            result.save(spare)
        except InputError:
            raise error from None
        raise refusal("saved_in_temporary", error=error, spare=spare) from None


def fit(
    data: Data,
    reading: Reading,
    output: Output,
    sampler: Annotated[Arguments, Flags(SAMPLE, "engine")],
    chosen: Annotated[Arguments, Flags("model", "prior")],
    quiet: Quiet = False,
) -> None:
    """Fit the joint model and save it. Exits with 3 if it did not converge."""
    from hierweibull.api import fitting
    from hierweibull.cli.terminal import tell

    require_writable(output, [*data, *files_named(reading, chosen)])
    (inputs,) = _prepared(
        data, reading, [chosen.get("model", "default")], chosen.get("prior"), quiet
    )
    result = fitting.fit_inputs(inputs, progress_bar(not quiet), **sampler)
    _save(result, output)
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


def prior(fit_file: FitFile, output: Output) -> None:
    """Write a fit as a prior for later fits, with no strengths and no supplier names."""
    from hierweibull.api.fitting import load
    from hierweibull.api.prior_export import write_as_prior
    from hierweibull.cli.output import telling_warnings
    from hierweibull.cli.terminal import tell

    require_writable(output, [fit_file])
    result = load(fit_file)
    with telling_warnings():
        measured = write_as_prior(result.posterior, output)
    _tell_failed_checks(result)
    tell(f"Wrote {output}: {TERMINAL(measured)}.")


def cross_validate(
    data: Data,
    reading: Reading,
    sampler: Annotated[Arguments, Flags(SAMPLE)],
    chosen: Annotated[Arguments, Flags("by", "model", "prior")],
    probability: Probability = defaults.PROBABILITY,
    form: Formatted = Format.table,
    quiet: Quiet = False,
) -> None:
    """Test the characteristic strength on held-out groups."""
    from hierweibull.api.held_out import cross_validation
    from hierweibull.cli.output import print_frame

    (inputs,) = _prepared(
        data, reading, [chosen.get("model", "default")], chosen.get("prior"), quiet
    )
    by = chosen.get("by")
    result = cross_validation.validate_inputs(inputs, by, probability, not quiet, **sampler)
    if form is Format.table:
        result = result.drop(
            columns=[n for n in ("undecided", "not_predicted") if not result[n].any()]
        )
    print_frame(result, form)


def compare(
    data: Data,
    reading: Reading,
    model: Annotated[
        list[str],
        Option(metavar="NAME|FILE", help="A model to compare, as for fit. Give at least two."),
    ],
    sampler: Annotated[Arguments, Flags(SAMPLE)],
    chosen: Annotated[Arguments, Flags("by", "prior")],
    form: Formatted = Format.table,
    quiet: Quiet = False,
) -> None:
    """Rank models by how well they predict held-out groups."""
    from hierweibull.api.held_out import cross_validation
    from hierweibull.cli.output import print_frame
    from hierweibull.cli.terminal import say

    candidates = _prepared(
        data, reading, cross_validation.several_models(model), chosen.get("prior"), quiet
    )
    ranking = cross_validation.compare_inputs(candidates, chosen.get("by"), not quiet, **sampler)
    print_frame(ranking, form)
    if form is Format.table:
        say("\nA difference under about twice its standard error decides nothing.")
