"""The checks of the sampler, the priors and the amount of data."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hierweibull.defaults import LITERATURE
from hierweibull.engines.convergence import LEAST_ESS, MOST_R_HAT
from hierweibull.messages import Message
from hierweibull.model.aliasing import confounded, degrees_of_freedom
from hierweibull.model.inputs import Inputs
from hierweibull.model.priors import Normal
from hierweibull.model.terms import Levels, Values
from hierweibull.posterior.checks.records import Finding, Outcome, skipped
from hierweibull.posterior.checks.sampled import SampledFit

_ENOUGH_DEGREES = 4
_MOST_SD_RATIO = 0.7
_ANOTHER_STRESS = 1.03
_PLAIN_NAMES = {"log_scale_edge": "the scale", "log_shape_edge": "the shape"}


def convergence(fit: SampledFit) -> Outcome:
    figures = fit.convergence.figures
    said = Message("not_converged", figures=figures, r_hat=MOST_R_HAT, ess=LEAST_ESS)
    return Outcome([] if fit.convergence.reached else [Finding(said)], figures)


def _too_few(inputs: Inputs, levels: Levels) -> Iterator[Finding]:
    left, count = degrees_of_freedom(inputs, levels), len(levels)
    if left < _ENOUGH_DEGREES:
        noun = inputs.table.supplier_word if levels.dimension == "supplier" else levels.dimension
        code = "few.plain" if noun in ("supplier", "series", "batch") else "few.levels"
        degrees = Message("few.degrees", degrees=left) if left < count - 1 else None
        is_few = count <= _ENOUGH_DEGREES
        yield Finding(Message(code, count=count, noun=noun, degrees=degrees, is_few=is_few))


def few_groups(fit: SampledFit) -> Outcome:
    inputs = fit.inputs
    groups = {group.name: group.levels for group in inputs.model.all_groups if not group.departure}
    if inputs.table.suppliers:
        groups = {"supplier": Levels.found_in(inputs.rows, "supplier")} | groups
    prior = inputs.model.specification.prior
    given = [name for name in groups if prior and f"sd_{name}_scale" in prior.variables]
    judged = [levels for name, levels in groups.items() if name not in given and len(levels) > 1]
    if not judged and prior and given:
        of_literature = prior.name == LITERATURE
        why = Message("skipped.scatter_given", name=prior.name, is_literature=of_literature)
        return Outcome(figures=why, ran=False)
    if not judged:
        return skipped("skipped.one_series")
    return Outcome([finding for levels in judged for finding in _too_few(inputs, levels)])


def against_own_priors(inputs: Inputs, draws: Values) -> Iterator[tuple[Finding, float, float]]:
    """Each parameter, with its posterior sd and its shift from the prior mean in prior sds."""
    for prior in inputs.model.normals.values():
        name, (mean, sd) = prior.variable, prior.moments()
        values = prior.on_own_scale(draws[name]).reshape(len(draws[name]), -1)
        widths, shifts = values.std(axis=0) / sd, np.abs(values.mean(axis=0) - mean) / sd
        dimension = inputs.dimensions.get(name, "")
        for width, shift, label in zip(
            widths, shifts, inputs.coords.get(dimension, [None]), strict=True
        ):
            own = label if values.shape[1] > 1 else None
            said = Message("parameter", name=_PLAIN_NAMES.get(name, name), label=own)
            yield Finding(said, name, label if dimension == "edge_type" else None), width, shift


def _second_flaw(inputs: Inputs) -> list[str]:
    priors = (prior for term in inputs.model.terms if term.flaw for prior in term.priors)
    return [prior.variable for prior in priors if isinstance(prior, Normal)]


def prior_sets_second_flaw(inputs: Inputs, draws: Values) -> bool:
    own = _second_flaw(inputs)
    found = against_own_priors(inputs, draws) if own else ()
    return any(about.parameter in own and width > _MOST_SD_RATIO for about, width, _ in found)


def _has_one_held_stress(inputs: Inputs, edge: str | None) -> bool:
    """Such times fix only the shape over n + 1, and the shape's prior then seems to give an n."""
    table, observed = inputs.table.net, inputs.observations
    if not table.is_held.any() or table.summaries is not None:
        return False
    own = (inputs.failed > 0) & ((table.specimens["edge_type"] == edge).to_numpy() | (edge is None))
    stress = np.where(table.is_held & (observed.is_ramped == 0), table.loading("held_stress"), 0)[
        own
    ]
    return bool(own.any() and stress.max() < _ANOTHER_STRESS * stress.min())


def prior_dominated(fit: SampledFit) -> Outcome:
    inputs = fit.inputs
    findings, earlier = list(map(Finding, confounded(inputs))), inputs.model.specification.prior
    groups = inputs.model.all_groups
    # An sd that follows its prior is what few_groups reports, and a second flaw gets a note.
    apart = {part.variable for group in groups for sds in group.sds.values() for part in sds}
    apart.update(_second_flaw(inputs))
    for about, width, _ in against_own_priors(inputs, fit.draws):
        informed = earlier is not None and earlier.covers(about.parameter, about.edge_type)
        is_open = about.parameter == "n" and _has_one_held_stress(inputs, about.edge_type)
        if (is_open or width > _MOST_SD_RATIO) and about.parameter not in apart and not informed:
            findings.append(replace(about, message=about.message.within("set_by_prior")))
    return Outcome(findings)


def no_scatter(fit: SampledFit) -> Outcome:
    flat = fit.inputs.table.flat_series
    return Outcome([Finding(Message("flat_series", series=flat))] if flat else [])
