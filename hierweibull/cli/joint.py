"""Commands that sample the joint model, or show its posterior."""

import secrets
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from hierweibull import defaults
from hierweibull.cli.options import (
    DataFiles,
    FitFile,
    Format,
    Formatted,
    Output,
    Probability,
    Quiet,
    SamplerFlags,
)
from hierweibull.errors import InputError
from hierweibull.plumbing.files import SavedElsewhereError, require_writable
from hierweibull.plumbing.progress import progress_bar
from hierweibull.plumbing.resources import model_names, prior_names

if TYPE_CHECKING:
    from hierweibull.api.joint_fit import Fit
    from hierweibull.model.inputs import Inputs

NOT_CONVERGED = 3
_MODELS = f"{', '.join(model_names())}, or a TOML file."
Model = Annotated[str, Option(metavar="NAME|FILE", help=_MODELS)]
Prior = Annotated[
    str | None,
    Option(
        metavar="NAME|FILE",
        help=f"{', '.join(prior_names())}, a prior file, or an earlier fit to add these tests to.",
    ),
]
Seed = Annotated[int, Option(help="The sampler's seed.")]
By = Annotated[
    str | None,
    Option(
        metavar="supplier|series|GROUP",
        help="What to leave out. Default: supplier, if there are any.",
    ),
]


def _prepared(
    files: DataFiles, models: Sequence[Any], prior: str | None, quiet: bool
) -> list["Inputs"]:
    from hierweibull.api.preparing import prepare_all
    from hierweibull.cli.output import tell_about

    prepared = prepare_all(files.data, models, prior, files.options())
    tell_about(prepared[0].table, quiet)
    return prepared


def _print_summary(result: "Fit") -> None:
    from hierweibull.cli.output import print_frame
    from hierweibull.cli.terminal import say
    from hierweibull.posterior.summary import scale_conditions

    say(f"{result}\n")
    print_frame(result.summary(), Format.table)
    say(f"\nShapes and scales are a typical series', at {scale_conditions(result.posterior)}.")


def _tell_failed_checks(result: "Fit") -> None:
    from hierweibull.cli.terminal import tell

    for failure in result.posterior.failures():
        tell(f"Warning: {failure}")


def _save(result: "Fit", output: Path) -> None:
    """A finished fit that its folder cannot take goes to the temporary one."""
    try:
        result.save(output)
    except SavedElsewhereError:
        raise
    except InputError as error:
        spare = Path(tempfile.gettempdir()) / f"hierweibull-{secrets.token_hex(4)}.nc"
        try:
            result.save(spare)
        except InputError:
            raise error from None
        raise InputError(f"{error} For now the fit is saved as {spare}.") from None


def fit(
    files: DataFiles,
    output: Output,
    sampling: SamplerFlags,
    model: Model = "default",
    prior: Prior = None,
    seed: Annotated[int | None, Option(help="Default: a fresh one, which is recorded.")] = None,
    engine: Annotated[
        str, Option(metavar="compiled|pymc", help="pymc samples the PyMC graph itself, slowly.")
    ] = "compiled",
    quiet: Quiet = False,
) -> None:
    """Fit the joint model and save it. Exits with 3 if it did not converge."""
    from hierweibull.api import fitting
    from hierweibull.cli.terminal import tell
    from hierweibull.engines.settings import SamplerSettings

    require_writable(output, [*files.inputs, model, prior or model])
    settings = SamplerSettings.seeded(seed, engine=engine, **vars(sampling))
    (inputs,) = _prepared(files, [model], prior, quiet)
    result = fitting.fit_inputs(inputs, settings, progress_bar(not quiet))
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
    tell(f"Wrote {output}: {measured}.")


def cross_validate(
    files: DataFiles,
    sampling: SamplerFlags,
    by: By = None,
    model: Model = "default",
    prior: Prior = None,
    probability: Probability = defaults.PROBABILITY,
    seed: Seed = 0,
    form: Formatted = Format.table,
    quiet: Quiet = False,
) -> None:
    """Test the design strength on held-out groups."""
    from hierweibull.api.held_out import cross_validation
    from hierweibull.cli.output import print_frame
    from hierweibull.engines.settings import SamplerSettings

    settings = SamplerSettings.checked(seed, **vars(sampling))
    (inputs,) = _prepared(files, [model], prior, quiet)
    result = cross_validation.validate_inputs(inputs, by, probability, settings, not quiet)
    if form is Format.table:
        result = result.drop(
            columns=[n for n in ("undecided", "not_predicted") if not result[n].any()]
        )
    print_frame(result, form)


def compare(
    files: DataFiles,
    model: Annotated[list[str], Option(metavar="NAME|FILE", help=f"Two or more of {_MODELS}")],
    sampling: SamplerFlags,
    by: By = None,
    prior: Prior = None,
    seed: Seed = 0,
    form: Formatted = Format.table,
    quiet: Quiet = False,
) -> None:
    """Rank models by how well they predict held-out groups."""
    from hierweibull.api.held_out import cross_validation
    from hierweibull.cli.output import print_frame
    from hierweibull.cli.terminal import say
    from hierweibull.engines.settings import SamplerSettings

    settings = SamplerSettings.checked(seed, **vars(sampling))
    candidates = _prepared(files, cross_validation.several_models(model), prior, quiet)
    ranking = cross_validation.compare_inputs(candidates, by, settings, not quiet)
    print_frame(ranking, form)
    if form is Format.table:
        say("\nA difference under about twice its standard error decides nothing.")
