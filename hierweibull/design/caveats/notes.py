"""What must be said beside a characteristic strength."""

import math
from collections.abc import Iterator

from hierweibull.design.caveats.extrapolation import departures
from hierweibull.design.caveats.objections import ONE_BATCH
from hierweibull.design.caveats.suppliers import has_not_tested
from hierweibull.design.fitted import ANOTHER_LOAD, FittedModel
from hierweibull.design.inputs.factors import answerable
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.population import Population
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.design.strength.solving import Strength
from hierweibull.messages import Message, Remedy
from hierweibull.model.advice import own_n_for
from hierweibull.physics.crack_growth import N_OF_GLASS
from hierweibull.posterior.checks.records import OTHER_LOADS


def about_load(member: Member) -> Iterator[Message]:
    if member.duration_s:
        yield Message("load.constant", duration_s=member.duration_s)
    else:
        yield Message("load.short_term")
    yield from about_stress(member)


def about_stress(member: Member) -> Iterator[Message]:
    if member.profile is not UNIFORM:
        yield Message("profile")
    if member.ply_count > 1:
        yield Message("plies")


def about_proof(solved: Strength) -> Iterator[Message]:
    member = solved.member
    if proof := member.proof:
        yield Message(
            "proved",
            stress=proof.stress_mpa,
            duration_s=proof.duration_s,
            profile=(proof.profile or member.profile).name,
            share=100 * solved.proof_failure_probability,
        )


def about_prestress(member: Member, strength: float) -> Iterator[Message]:
    if not member.prestress:
        return
    yield Message("prestress.scattering" if member.prestress_sd_mpa else "prestress.known")
    if member.prestress_sd_mpa is None and member.prestress > strength / 2:
        yield Message("mostly_prestress", Remedy("prestress_sd_mpa"))


def _too_high(fitted: FittedModel) -> float:
    """An n well above that of glass. Ceramics may have any."""
    return 1.5 * N_OF_GLASS if fitted.table.may_be_glass else math.inf


def _about_n(fitted: FittedModel, population: Population) -> Iterator[Message]:
    member, model = population.member, fitted.model
    if member.n:
        yield Message("n.own", n=member.n)
        fits = fitted.n_bands.get(member.edge_type)
        if member.n > (highest := _too_high(fitted) if fits is None else fits[2]):
            yield Message(
                "n_doubt.own", n=member.n, glass=N_OF_GLASS, fits=None if fits is None else highest
            )
        return
    moved = OTHER_LOADS in departures(fitted, member)
    if population.n is None or not (moved or member.profile is not UNIFORM):
        return
    if "n" not in model.parameters:
        yield Message("n.fixed", n=population.n)
        return
    low, n, high = fitted.n_bands[member.edge_type]
    yield Message("n.fitted", n=n, low=low, high=high)
    if any(map(fitted.longest_hold, fitted.edges_with_failures)):
        yield Message("n_of_holds")
    tested = fitted.tested_range(member.edge_type, fitted.table.load_column)
    doubts = []
    if tested and tested[1] < ANOTHER_LOAD * tested[0] and "n" not in model.levels:
        doubts.append(Message("n_is.borrowed"))
    if fitted.loads_vary_only_between_suppliers:
        doubts.append(Message("n_is.confounded", word=fitted.inputs.supplier_word))
    if n > _too_high(fitted):
        doubts.append(Message("n_is.high", glass=N_OF_GLASS))
    if doubts and moved:
        yield Message("n_doubt.fitted", own_n_for(fitted.table), doubts=doubts)


def _factors(fitted: FittedModel, member: Member) -> Iterator[Message]:
    for factor in answerable(fitted):
        name = factor.name
        if name not in fitted.model:
            yield Message("scope.one_level", name=name)
        elif name in member.assumed:
            yield Message(
                "assumed.latest" if factor.is_date else "assumed.typical",
                name=name,
                value=member.at[name],
            )
        elif name not in member.at:
            yield Message("scope.new_level", name=name)


def _source(fitted: FittedModel, member: Member) -> Message:
    model, table, word = fitted.model, fitted.table, fitted.inputs.supplier_word
    if model.series is None:
        return Message("scope.one_series")
    if any(doubt.kind == ONE_BATCH for doubt in table.warned) and not fitted.prior:
        return Message("scope.one_batch")
    if "supplier" not in model:
        return Message("scope.no_suppliers" if len(table.suppliers) > 1 else "scope.one_source")
    if member.supplier is None:
        return Message(
            "scope.new", word=word, has_prior=bool(fitted.prior), is_other=word != "supplier"
        )
    return Message("scope.tested", word=word, is_untested=has_not_tested(fitted, member))


def _scope(fitted: FittedModel, member: Member) -> Iterator[Message]:
    if fitted.inputs.synthetic:
        yield Message("synthetic.answer")
    yield from (note for note in fitted.inputs.provenance if note.kind == "prior")
    if fitted.prior and member.edge_type not in fitted.prior.edge_types:
        yield Message("borrowed")
    yield _source(fitted, member)
    if (
        fitted.inputs.supplier_word == "batch"
        and "supplier" in fitted.model
        and not member.supplier
    ):
        yield Message("only_batches")
    yield from (note for note in fitted.table.noted if note.kind == "other_supplier")
    yield from _factors(fitted, member)
    if "span_mm" in member.assumed:
        yield Message("assumed.span", span_mm=member.span_mm)
    if not fitted.model.uses("span_mm"):
        yield Message("scope.tested_size")
    if (flaw := fitted.model.flaw) and flaw.origin:
        yield Message("second_flaw.origins")
    if fitted.model.learns_flaw_from_tests and member.supplier is None:
        yield Message("second_flaw.borrowed", word=fitted.inputs.supplier_word)
    if fitted.prior_sets_second_flaw:
        yield Message("second_flaw.prior")
    if (table := fitted.table).has_limits.any() and (table.loading("proof") > 0).any():
        yield Message("scope.before_proof")
    if fitted.has_censoring and not (flaw and flaw.origin):
        yield Message("censoring")


def notes(fitted: FittedModel, population: Population) -> list[Message]:
    member = population.member
    return [
        *_about_n(fitted, population),
        *_scope(fitted, member),
        *member.profile.remarks,
        *fitted.remarks,
        *fitted.table.caveats,
    ]
