"""One member's verdict, with why it may be unknown and what stands beside it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from hierweibull.defaults import ADVISED_CONFIDENCE
from hierweibull.design.answers import is_set_by_priors_tail, precision
from hierweibull.design.caveats.extrapolation import beyond_the_tests, extrapolation
from hierweibull.design.caveats.notes import about_prestress, failed_checks, notes
from hierweibull.design.caveats.objections import FEW_GROUPS, UNKNOWN, against_fit
from hierweibull.design.caveats.suppliers import lower_elsewhere
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.verification.codes import Combination
from hierweibull.design.verification.loaded_members import LoadedMember, Rules
from hierweibull.design.verification.resistance import Resistance
from hierweibull.errors import listing
from hierweibull.plumbing.display import in_three_digits
from hierweibull.plumbing.notes import Note, option
from hierweibull.plumbing.time_units import in_words
from hierweibull.tables import LIST_DOUBT

HOLDS, FAILS = "holds", "fails"
SCOPE = Note(
    "edge_only",
    "this covers edge failure only, under loads taken as known, and replaces no engineer's check",
)
# The notes that stand beside a verdict.
BASIS = ("route", "governs", "synthetic", "extrapolated", "faster", "n_doubt")


@dataclass(frozen=True)
class Verdict:
    """`resistances` are those of the loaded member's candidates, with the governing one first."""

    fitted: FittedModel
    loaded: LoadedMember
    rules: Rules
    resistances: list[Resistance]

    @classmethod
    def of(cls, fitted: FittedModel, rules: Rules, loaded: LoadedMember) -> "Verdict":
        route = loaded.route
        if fitted.knows_uncertainty and FEW_GROUPS in failed_checks(fitted, loaded.candidates[0]):
            route = replace(route, confidence=max(route.confidence or 0, ADVISED_CONFIDENCE))
        each = [Resistance.of(fitted, candidate, route) for candidate in loaded.candidates]
        return cls(fitted, loaded, rules, sorted(each, key=lambda resistance: resistance.mpa))

    @property
    def resistance(self) -> Resistance:
        return self.resistances[0]

    @property
    def member(self) -> Member:
        return self.resistance.member

    @property
    def utilisation(self) -> float:
        return self.loaded.loading.stress_mpa / max(self.resistance.mpa, 1e-300)

    @property
    def combination(self) -> Combination | None:
        """That which governs by the code."""
        return max(self.loaded.combinations, key=lambda one: one.utilisation, default=None)

    @cached_property
    def failure_probability(self) -> float:
        strength = self.resistance.characteristic.strength
        return strength.failure_probability(self.loaded.loading.stress_mpa)[0]

    @cached_property
    def failed_checks(self) -> dict[str, Note]:
        return failed_checks(self.fitted, self.member)

    @property
    def word(self) -> str:
        if not self.utilisation <= 1:
            return FAILS
        return UNKNOWN if self.reasons else HOLDS

    @cached_property
    def reasons(self) -> list[Note]:
        """Why a utilisation within 1 is not enough."""
        return [*_objections(self)] if self.utilisation <= 1 else []

    @cached_property
    def notes(self) -> list[Note]:
        fitted, member, design = self.fitted, self.member, self.resistance.design
        asked, characteristic = design.strength.member, self.resistance.characteristic
        population = design.strength.population(asked.probability)
        return [
            *self.reasons,
            *self.failed_checks.values(),
            _route(self),
            *_governing(self),
            *extrapolation(fitted, population, design.predictive_mpa),
            *beyond_the_tests(fitted, member, asked.probability),
            *about_prestress(member, characteristic.mpa),
            *self.loaded.notes,
            *_peaks_apart(self),
            *notes(fitted, population),
            *precision(population, design.predictive_mpa, design.error_mpa, None),
            *_about_probability(self),
            *([self.rules.code.note] if self.rules.code else []),
            SCOPE,
        ]


def _objections(verdict: Verdict) -> Iterator[Note]:
    code, combination = verdict.rules.code, verdict.combination
    met = (FEW_GROUPS,) if verdict.resistance.route.confidence else ()
    failures = (note for name, note in verdict.failed_checks.items() if name not in met)
    yield from against_fit(verdict.fitted, failures)
    if any(note.name == LIST_DOUBT for note in verdict.loaded.notes):
        text = (
            "a file of loads or of a profile was read with an open doubt. Correct or remove what "
            "it names, so that the file holds only its table"
        )
        yield Note(UNKNOWN, text)
    design = verdict.resistance.design
    probability = design.strength.member.probability
    if is_set_by_priors_tail(
        design.strength.population(probability), design.predictive_mpa, probability
    ):
        yield Note(
            UNKNOWN,
            lambda: (
                "the prior's tail, not the data, sets this resistance. Test more suppliers and "
                f"series, or use {option('--gamma')} in place of {option('--beta')}"
            ),
        )
    if code and combination and combination.utilisation > 1 and not verdict.rules.by_testing:
        yield Note(
            UNKNOWN,
            lambda: (
                f"it fails by {code.name}, with a utilisation of "
                f"{utilisation_in_words(combination.utilisation)} under the loads of "
                f"{in_words(combination.duration_s)} or longer. Lower the stress or, if design by "
                f"testing is accepted for this member, give {option('--by-testing')}"
            ),
        )


def utilisation_in_words(value: float) -> str:
    """With as many digits as it takes to show that it is over 1."""
    forms = (format(value, f".{digits}f") for digits in range(2, 17))
    return next(text for text in forms if (float(text) > 1) == (value > 1))


def _route(verdict: Verdict) -> Note:
    route, resistance, code = verdict.resistance.route, verdict.resistance, verdict.combination
    text = f"the {route.probability:.0%} fractile over a partial factor of {route.gamma:g}"
    if route.beta:
        text = f"the fractile at p = {route.probability:.3g}, for beta = {route.beta:g}"
    if resistance.prestress_mpa:
        text += f", with a factor of {route.gamma_prestress:g} on the prestress"
    if verdict.member.prestress_sd_mpa:
        text += f" at its 5% fractile of {in_three_digits(resistance.prestress_mpa)} MPa"
    if (bound := resistance.design.bound_mpa) is not None:
        why = "and, as the groups are few," if FEW_GROUPS in verdict.failed_checks else "taking"
        text += (
            f", {why} the lower of the design strength "
            f"({in_three_digits(resistance.design.predictive_mpa)} MPa) and its "
            f"{100 * (route.confidence or 0):g}% tolerance bound ({in_three_digits(bound)} MPa)"
        )
    if verdict.rules.by_testing and code and code.utilisation > 1:
        text += ", and design by testing is accepted in place of the code, which fails it"
    return Note("route", f"route: {text}")


def _governing(verdict: Verdict) -> Iterator[Note]:
    member, others = verdict.member, verdict.resistances[1:]
    if rival := next((one for one in others if one.member.supplier != member.supplier), None):
        tested, mpa = member.supplier or rival.member.supplier, in_three_digits(rival.mpa)
        if member.supplier:
            text = f"the tested supplier '{tested}' governs: a new one would resist {mpa} MPa"
            yield Note("governs", text)
        else:
            text = f"a new supplier governs: the tested one would resist {mpa} MPa"
            yield Note("governs", lambda: f"{text} ({option('--supplier', tested)})")
    else:
        strength = verdict.resistance.characteristic.predictive_mpa
        for note in lower_elsewhere(verdict.fitted, member, strength):
            yield Note("governs", note.within("of the characteristic values, ").worded)
    if left_open := [n for n in member.at if any(o.member.at[n] != member.at[n] for o in others)]:
        names, values = " or ".join(left_open), listing(member.at[name] for name in left_open)
        yield Note("governs", f"no {names} was given, so the weakest governs: {values}")


def _peaks_apart(verdict: Verdict) -> Iterator[Note]:
    if (nominal := verdict.member.nominal) > 1.005:
        highest = in_three_digits(verdict.loaded.loading.stress_mpa / nominal)
        text = (
            f"the loads peak at different places, so the highest stress is {highest} MPa: stress "
            "and strengths are all given as sums of the peaks, also the code's"
        )
        yield Note("loads", text)


def _about_probability(verdict: Verdict) -> Iterator[Note]:
    fitted, member, risk = verdict.fitted, verdict.member, verdict.failure_probability
    route = verdict.resistance.route
    if (
        route.beta
        and verdict.utilisation <= 1
        and member.prestress_sd_mpa
        and risk > route.probability
    ):
        text = (
            f"the prestress scatters so much that the failure probability, {risk:.2g}, exceeds "
            f"beta's {route.probability:.3g}: raise the factor on the prestress"
        )
        yield Note("route", text)
    if risk > 0 and any(beyond_the_tests(fitted, member, risk)):
        text = "a failure probability this small rests on the assumed tails, and not on tests"
        yield Note("small_probability", text)
