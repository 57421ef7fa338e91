"""The checks of the sampler, the priors and the amount of data."""

from collections.abc import Iterator

import numpy as np

from hierweibull.defaults import ADVISED_CONFIDENCE
from hierweibull.engines.convergence import LEAST_ESS, MOST_R_HAT, Convergence
from hierweibull.errors import counted, listing
from hierweibull.model.aliasing import confounded, degrees_of_freedom
from hierweibull.model.inputs import Inputs
from hierweibull.model.priors import Normal
from hierweibull.model.terms import Levels, Values
from hierweibull.plumbing.notes import Note, option
from hierweibull.posterior.checks.records import Check, Finding

_ENOUGH_DEGREES = 4
_MOST_SD_RATIO = 0.7
_MOST_PRIOR_SDS = 3.0
_PLAIN_NAMES = {"log_scale_edge": "the scale", "log_shape_edge": "the shape"}


def convergence(diagnostics: Convergence) -> Check:
    text = f"the sampler did not converge ({diagnostics})"
    remedy = Note(
        "remedy",
        lambda: (
            f"It needs R-hat up to {MOST_R_HAT}, ESS from {LEAST_ESS} and no divergence. Do "
            f"not design with this fit: raise {option('--draws')} and {option('--tune')}, and "
            "look for tied or outlying strengths."
        ),
    )
    return Check(
        "convergence", [] if diagnostics.reached else [Finding(text)], remedy, str(diagnostics)
    )


def _too_few(inputs: Inputs, levels: Levels) -> Iterator[Finding]:
    left = degrees_of_freedom(inputs, levels)
    if len(levels) > 1 and left < _ENOUGH_DEGREES:
        noun = inputs.table.supplier_word if levels.dimension == "supplier" else levels.dimension
        plain = noun in ("supplier", "series", "batch")
        text = counted(len(levels), noun) if plain else f"{len(levels)} levels of {noun}"
        if left < len(levels) - 1:
            degrees = counted(left, "degree")
            text += f", which the fixed effects leave with {degrees} of freedom"
        yield Finding(text if len(levels) > _ENOUGH_DEGREES else f"only {text}")


def few_groups(inputs: Inputs) -> Check:
    groups = {group.name: group.levels for group in inputs.model.all_groups if not group.departure}
    if inputs.table.suppliers:
        groups = {"supplier": Levels.found_in(inputs.rows, "supplier")} | groups
    if prior := inputs.model.specification.prior:
        groups = {
            n: levels for n, levels in groups.items() if f"sd_{n}_scale" not in prior.variables
        }
    remedy = Note(
        "remedy",
        lambda: (
            "The scatter between them rests largely on its prior. Test more that share an edge "
            "type, or design with the tolerance bound at "
            f"{option('--confidence', ADVISED_CONFIDENCE)}. For annealed glass edges, "
            f"{option('--prior', 'kinsella-2020')} brings in the literature."
        ),
    )
    findings = [finding for levels in groups.values() for finding in _too_few(inputs, levels)]
    return Check("few_groups", findings, remedy)


def _against_prior(inputs: Inputs, draws: Values) -> Iterator[tuple[Finding, float, float]]:
    """Each parameter, with its posterior sd and its shift from the prior mean in prior sds."""
    for prior in inputs.model.normals.values():
        name, (mean, sd) = prior.variable, prior.moments()
        values = prior.on_own_scale(draws[name]).reshape(len(draws[name]), -1)
        widths, shifts = values.std(axis=0) / sd, np.abs(values.mean(axis=0) - mean) / sd
        dimension = inputs.dimensions.get(name, "")
        for width, shift, label in zip(
            widths, shifts, inputs.coords.get(dimension, [None]), strict=True
        ):
            text = _PLAIN_NAMES.get(name, name) + (f" of '{label}'" if values.shape[1] > 1 else "")
            yield Finding(text, name, label if dimension == "edge_type" else None), width, shift


def _second_flaw(inputs: Inputs) -> list[str]:
    priors = (prior for term in inputs.model.terms if term.flaw for prior in term.priors)
    return [prior.variable for prior in priors if isinstance(prior, Normal)]


def prior_sets_second_flaw(inputs: Inputs, draws: Values) -> bool:
    own = _second_flaw(inputs)
    found = _against_prior(inputs, draws) if own else ()
    return any(about.parameter in own and width > _MOST_SD_RATIO for about, width, _ in found)


def priors(inputs: Inputs, draws: Values) -> list[Check]:
    dominated = [Finding(note) for note in confounded(inputs)]
    conflicts, earlier = [], inputs.model.specification.prior
    groups = inputs.model.all_groups
    # An sd that follows its prior is what few_groups reports, and a second flaw gets a note.
    apart = {part.variable for group in groups for sds in group.sds.values() for part in sds}
    apart.update(_second_flaw(inputs))
    for about, width, shift in _against_prior(inputs, draws):
        informed = earlier is not None and earlier.covers(about.parameter, about.edge_type)
        if width > _MOST_SD_RATIO and about.parameter not in apart and not informed:
            text = f"the prior, not the data, sets {about.text}"
            dominated.append(Finding(text, about.parameter, about.edge_type))
        if shift > _MOST_PRIOR_SDS:
            text = f"{about.text} is far outside its prior ({shift:.1f} prior sds)"
            conflicts.append(Finding(text, about.parameter, about.edge_type))
    more_data = (
        "More failures help a scale or shape. n needs rates that differ widely within an edge "
        "type, and your own factor must vary while the other terms stay the same."
    )
    look = "Check the data and its units; if they are right, widen the prior in a model file."
    return [
        Check("prior_dominated", dominated, Note("remedy", more_data)),
        Check("prior_conflict", conflicts, Note("remedy", look)),
    ]


def no_scatter(inputs: Inputs) -> Check:
    flat = inputs.table.flat_series
    text = f"series {listing(flat, 5)} has no scatter, its failures being all equal"
    remedy = (
        "They were spread evenly over their rounding interval. Enter them with more digits, or "
        "remove the series if they are not measurements."
    )
    if not len(inputs.table):
        return Check.not_run("no_scatter", "it needs specimens, not summaries")
    return Check("no_scatter", [Finding(text)] if flat else [], Note("remedy", remedy))
