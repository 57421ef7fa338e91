"""A design question as typed values, and the members that it asks about."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import product
from typing import Any, Self

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs import factors
from hierweibull.design.inputs.arguments import each_typed, only
from hierweibull.design.inputs.limits import require_at_most
from hierweibull.design.inputs.members import Member, member
from hierweibull.design.inputs.profile_files import file_options, load_profile
from hierweibull.design.inputs.proofs import each_proof
from hierweibull.design.strength.profiles import Profile
from hierweibull.design.strength.proof_damage import Proof
from hierweibull.errors import refusal
from hierweibull.messages import Remedy
from hierweibull.options import OPTIONS
from hierweibull.tables import FileOptions, Source

# None leaves a value to its default.
OPEN = (None,)
Numbers = tuple[float | None, ...]
Labels = tuple[str | None, ...]


@dataclass(frozen=True, kw_only=True)
class Question:
    """The fields are arguments of `design_strength`. The last varies fastest in its rows."""

    edge: Labels = OPEN
    at: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    span_mm: Numbers = OPEN
    stress_rate_mpa_s: Numbers = OPEN
    supplier: Labels = OPEN
    probability: Numbers = OPEN
    confidence: Numbers = OPEN
    n: Numbers = OPEN
    # In seconds.
    duration: Numbers = OPEN
    profile: tuple[Profile | None, ...] = OPEN
    plies: tuple[int | None, ...] = OPEN
    thickness_mm: Numbers = OPEN
    stress_mpa: Numbers = OPEN
    prestress_mpa: Numbers = OPEN
    prestress_sd_mpa: Numbers = OPEN
    proof: tuple[Proof | None, ...] = OPEN
    cases: Source | None = None
    encoding: str | None = None
    # By header: a name, perhaps with its unit.
    case_columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    profile_columns: Mapping[str, str] = field(default_factory=dict)

    @property
    def of_files(self) -> FileOptions:
        return FileOptions(self.encoding, self.decimal, self.profile_columns)

    @classmethod
    def of(
        cls,
        cases: Source | None = None,
        encoding: str | None = None,
        case_columns: Any = None,
        decimal: str | None = None,
        profile_columns: Any = None,
        **given: Any,
    ) -> Self:
        if case_columns is not None and (cases is None or not isinstance(case_columns, Mapping)):
            raise refusal("case_columns_unused", Remedy("case_columns", "L", "span_mm"))
        named = {str(header): str(name or "") for header, name in (case_columns or {}).items()}
        files = file_options(encoding, decimal, profile_columns)._asdict()
        return cls(cases=cases, case_columns=named, **files).but(**given)

    def but(self, **given: Any) -> Self:
        """With these arguments instead, as the user gives them."""
        own: dict[str, Any] = {
            n: each_proof(v) if n == "proof" else each_typed(n, v) for n, v in given.items()
        }
        if "profile" in own:
            own["profile"] = tuple(load_profile(one, None, self.of_files) for one in own["profile"])
        return replace(self, **own)

    def _lists(self) -> dict[str, tuple[Any, ...]]:
        names = (own.name for own in fields(self) if OPTIONS[own.name].repeatable)
        return {name: getattr(self, name) for name in names if not OPTIONS[name].key}

    def given(self) -> dict[str, tuple[Any, ...]]:
        """The lists that are not left open."""
        return {name: values for name, values in self._lists().items() if values != OPEN}

    def single(self, code: str = "one_value.member") -> dict[str, Any]:
        """The one value of each argument, or else the refusal with that code."""
        at = {name: only("at", values, code) for name, values in self.at.items()}
        return {name: only(name, values, code) for name, values in self._lists().items()} | {
            "at": at
        }

    def members(self, fitted: FittedModel, slowest: Sequence[str] = ()) -> list[Member]:
        """Every combination of the values; by default of each edge type and level of a text."""

        def combinations(choices: Mapping[str, Any]) -> list[dict[str, Any]]:
            return [dict(zip(choices, own, strict=True)) for own in product(*choices.values())]

        given = self.given()
        edges = given.pop("edge", fitted.edges_with_failures)
        given = {name: given[name] for name in (*slowest, *given) if name in given}
        at = {n: levels for n, levels in fitted.model.defaults.items() if isinstance(levels, list)}
        at |= {n: own for n, own in factors.by_name(fitted, self.at).items() if own != OPEN}
        require_at_most(math.prod(map(len, [edges, *at.values(), *given.values()])), "members")
        return [
            member(fitted, edge, at=values, **question)
            for edge, values, question in product(edges, combinations(at), combinations(given))
        ]
