"""The arguments of `verify`, and from them the verdicts."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from hierweibull.defaults import GAMMA_PRESTRESS
from hierweibull.design.answers import in_threads
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.profile_files import profile_loader
from hierweibull.design.inputs.questions import Question
from hierweibull.design.strength.profiles import UNIFORM, Profile
from hierweibull.design.verification.codes import load_code
from hierweibull.design.verification.histories import read_history
from hierweibull.design.verification.load_lists import listed_members
from hierweibull.design.verification.loaded_members import LoadedMember, Rules, loaded_member
from hierweibull.design.verification.loads import Loading, as_load
from hierweibull.design.verification.resistance import Route
from hierweibull.design.verification.verdicts import Verdict
from hierweibull.errors import InputError
from hierweibull.plumbing.notes import either, flag_of, option

OF_MEMBER = (
    *("edge", "span_mm", "supplier", "thickness_mm", "n", "prestress_mpa", "prestress_sd_mpa"),
    "confidence",
)


def _one(name: str, value: Any) -> Any:
    if isinstance(value, str | pd.DataFrame) or not isinstance(value, Iterable):
        return value
    if len(values := list(value)) != 1:
        own = either("a load's third part", "--load STRESS:DURATION:PROFILE")
        remedy = f"A load's own is given as {own}" if name == "profile" else "Keep one"
        raise InputError(
            f"A member has one {either(name, flag_of(name))}, not {len(values)}. {remedy}, and "
            f"several members go in a list: {option('--cases')}."
        )
    return values[0]


@dataclass(frozen=True)
class Verification:
    """The arguments of `verify`: those of a design question, and those about its loads."""

    question: Question
    loads: Any = None
    history: Any = None
    gamma: Any = None
    gamma_prestress: Any = GAMMA_PRESTRESS
    beta: Any = None
    code: Any = None
    glass: Any = None
    by_testing: bool = False

    def _require_one_source(self) -> None:
        sources = {"--load": self.loads, "--history": self.history, "--cases": self.question.cases}
        given = [option(flag) for flag, value in sources.items() if value is not None]
        if len(given) > 1:
            raise InputError(f"{' and '.join(given)} each give all the loads. Keep one.")
        if not given:
            example = either('loads=[(4, "30d")]', "--load 4:30d")
            raise InputError(
                f"Give the loads: a stress in MPa and a duration for each, as in {example}, or a "
                f"file with {option('--cases')} or {option('--history')}."
            )
        if self.history is not None and self.code is not None:
            raise InputError(
                "The code combines loads, and has no rule for a history. Leave out "
                f"{option('--code')}, or give the loads."
            )

    def _members(self, fitted: FittedModel, rules: Rules) -> list[LoadedMember]:
        asked = self.question
        question = {name: _one(name, getattr(asked, name)) for name in OF_MEMBER}
        question["glass"] = _one("glass", self.glass)
        question["at"] = asked.at
        if isinstance(asked.at, dict):
            question["at"] = {name: _one(str(name), value) for name, value in asked.at.items()}
        named, given = profile_loader(None, asked.encoding), _one("profile", asked.profile)
        usual = UNIFORM if given is None else named(given)
        if asked.cases is not None:
            return listed_members(fitted, asked.cases, asked.encoding, usual, rules, question)

        def profile_named(name: Any) -> Profile:
            return usual if name is None else named(name)

        if self.history is not None:
            loading = read_history(self.history, usual, asked.encoding)
        else:
            loads = self.loads if isinstance(self.loads, list | tuple) else [self.loads]
            loading = Loading.of_loads([as_load(load, profile_named) for load in loads])
        return [loaded_member(fitted, loading, rules, **question)]

    def verdicts(self, fitted: FittedModel) -> list[Verdict]:
        self._require_one_source()
        if not isinstance(self.by_testing, bool):
            raise InputError(f"by_testing is True or False, not {self.by_testing!r}.")
        rules = Rules(
            Route.checked(self.gamma, self.gamma_prestress, self.beta),
            None if self.code is None else load_code(self.code, fitted.edges_with_failures),
            self.by_testing,
        )
        return in_threads(partial(Verdict.of, fitted, rules), self._members(fitted, rules))
