"""What must be said beside a design strength."""

from collections.abc import Iterator

from hierweibull.design.caveats.extrapolation import departures
from hierweibull.design.fitted import ANOTHER_LOAD, FittedModel
from hierweibull.design.inputs.factors import answerable
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.population import Population
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.errors import plural
from hierweibull.physics.crack_growth import N_OF_GLASS
from hierweibull.plumbing.notes import Note, option
from hierweibull.plumbing.time_units import in_words
from hierweibull.posterior.checks.records import OTHER_LOADS, Check

SHORT_TERM = Note("load", "short-term characteristic value with no partial factor")
_WELL_ABOVE = 1.5 * N_OF_GLASS


def failed_checks(fitted: FittedModel, member: Member) -> dict[str, Note]:
    """By name, the failed checks that touch this member."""
    ways, failed = {None, *departures(fitted, member)}, {}
    for check in fitted.checks:
        own = [
            finding
            for finding in check.findings
            if finding.edge_type in (None, member.edge_type) and finding.only in ways
        ]
        if own:
            failed[check.name] = _failure(check, check.seen(own))
    return failed


def _failure(check: Check, seen: str) -> Note:
    return Note(
        "failed_check", lambda: f"failed check {check.name}: {seen}. {check.remedy.worded()}"
    )


def about_load(member: Member) -> Iterator[Note]:
    if member.duration_s:
        text = (
            f"characteristic value for a constant load of {in_words(member.duration_s)}, "
            "with no partial factor and no fatigue threshold"
        )
        yield Note("load", text)
    else:
        yield SHORT_TERM
    if member.profile is not UNIFORM:
        yield Note("profile", "stresses are the profile's peak")


def about_prestress(member: Member, strength: float) -> Iterator[Note]:
    if not member.prestress:
        return
    if member.prestress_sd_mpa:
        text = (
            "the prestress is normal between pieces, with the mean and sd given, where the cracks "
            "start: overstating the mean or understating the sd is unsafe"
        )
    else:
        text = "the prestress is taken as known, where the cracks start: overstating it is unsafe"
    yield Note("prestress", text)
    if member.prestress_sd_mpa is None and member.prestress > strength / 2:
        yield Note(
            "mostly_prestress",
            lambda: (
                "this strength is mostly prestress, so the prestress given must be a lower "
                "fractile over the pieces and not their mean: or else give the mean with "
                f"{option('--prestress-sd', 'MPA')}"
            ),
        )


def _about_n(fitted: FittedModel, population: Population) -> Iterator[Note]:
    member, model = population.member, fitted.model
    if member.n:
        yield Note("n", f"n = {member.n:g} is the user's own value")
        fits = fitted.n_bands.get(member.edge_type)
        if member.n > (highest := _WELL_ABOVE if fits is None else fits[2]):
            whose = (
                f"glass's {N_OF_GLASS:g}" if fits is None else f"the fit's, at most {highest:.3g}"
            )
            text = f"your n of {member.n:g} is well above {whose}, which flatters long loads"
            yield Note("n_doubt", text)
        return
    moved = OTHER_LOADS in departures(fitted, member)
    if population.n is None or not (moved or member.profile is not UNIFORM):
        return
    if "n" not in model.parameters:
        yield Note("n", f"n = {population.n:g} is fixed in the model file")
        return
    low, n, high = fitted.n_bands[member.edge_type]
    yield Note("n", f"n = {n:.3g} (95% from {low:.3g} to {high:.3g})")
    tested = fitted.tested_range(member.edge_type, fitted.table.load_column)
    doubts = []
    if tested and tested[1] < ANOTHER_LOAD * tested[0] and "n" not in model.levels:
        doubts.append("was learnt from another edge type")
    if fitted.loads_vary_only_between_suppliers:
        word = fitted.inputs.supplier_word
        doubts.append(f"rests on rates that differ only between {plural(word)}")
    if n > _WELL_ABOVE:
        doubts.append(f"is well above glass's {N_OF_GLASS:g}, which flatters long loads")
    if doubts and moved:
        yield Note(
            "n_doubt",
            lambda: f"n {', and '.join(doubts)}: compare with {option('--n', int(N_OF_GLASS))}",
        )


def _factors(fitted: FittedModel, member: Member) -> Iterator[Note]:
    for factor in answerable(fitted):
        name = factor.name
        if name not in fitted.model:
            yield Note("scope", f"for the one tested {name} only")
        elif name in member.assumed:
            yield Note(
                "assumed", f"{name} is taken as {member.at[name]:.6g}, its typical tested value"
            )
        elif name not in member.at:
            yield Note("scope", f"for a new {name} like those in the data")


def _source(fitted: FittedModel, member: Member) -> str:
    model, table, word = fitted.model, fitted.table, fitted.inputs.supplier_word
    if model.series is None:
        return "for the tested source only, and only the population of its one series"
    if any(doubt.name == "one_batch" for doubt in table.warnings) and not fitted.prior:
        return "for the one tested batch only"
    if "supplier" not in model and len(table.suppliers) > 1:
        return "for a new series, from a model that ignores suppliers"
    if "supplier" not in model:
        return "for a new series from the tested source only, not for an unknown supplier"
    if member.supplier is None:
        basis = "behind the prior" if fitted.prior else "in the data"
        if word == "supplier":
            return f"for a new supplier like those {basis}"
        return f"for a new {word} like those {basis}, which are no sample of suppliers"
    if member.supplier in fitted.tested(member.edge_type, "supplier"):
        return f"for a new series from this tested {word}"
    return (
        f"for a new series from this tested {word}, which never delivered this edge type: it is "
        "judged by its other edges"
    )


def _scope(fitted: FittedModel, member: Member) -> Iterator[Note]:
    if fitted.inputs.synthetic:
        yield Note("synthetic", "synthetic data, no evidence about real glass")
    yield from (note for note in fitted.inputs.provenance if note.name == "prior")
    if fitted.prior and member.edge_type not in fitted.prior.edge_types:
        text = "the prior lacks this edge type: n and the sds are borrowed from its other types"
        yield Note("borrowed", text)
    yield Note("scope", _source(fitted, member))
    yield from (note for note in fitted.table.notes if note.name == "other_supplier")
    yield from _factors(fitted, member)
    if "span_mm" in member.assumed:
        yield Note("assumed", f"no span was given, so {member.span_mm:g} mm is assumed")
    if not fitted.model.uses("span_mm"):
        yield Note("scope", "for the tested size only, which the data did not give")
    if (flaw := fitted.model.flaw) and flaw.origin:
        yield Note("second_flaw", "covers failures of both origins")
    if fitted.prior_sets_second_flaw:
        text = "the data show little of a second kind of flaw, so its prior largely sets it"
        yield Note("second_flaw", text)
    if fitted.has_censoring and not (flaw and flaw.origin):
        text = "covers only the kind of failure that was not censored (such as edge failure)"
        yield Note("censoring", text)


def notes(fitted: FittedModel, population: Population) -> list[Note]:
    member = population.member
    return [
        *_about_n(fitted, population),
        *_scope(fitted, member),
        *fitted.remarks,
        *fitted.table.caveats,
    ]
