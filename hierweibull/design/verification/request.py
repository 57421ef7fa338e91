"""The arguments of `verify` as typed values."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

from hierweibull.defaults import GAMMA, GAMMA_PRESTRESS
from hierweibull.design.inputs.arguments import only, typed
from hierweibull.design.inputs.profile_files import file_options, profile_loader
from hierweibull.design.inputs.questions import Question
from hierweibull.design.strength.profiles import UNIFORM, Profile
from hierweibull.design.verification.histories import read_history
from hierweibull.design.verification.loads import Loading, as_load
from hierweibull.design.verification.resistance import Route
from hierweibull.errors import concerning, refusal
from hierweibull.messages import Message
from hierweibull.plumbing.files import PathLike


def _require_one_source(sources: dict[str, Any], code: Any, repeat: Any) -> None:
    given = [name for name, value in sources.items() if value is not None]
    if len(given) > 1:
        named = (Message("quoted.option", option=name) for name in given)
        raise refusal("several_sources", given=named)
    if not given:
        raise refusal("loads_needed", concerns="loads")
    if given == ["history"] and code is not None:
        raise refusal("code_and_history", concerns="code")
    if given != ["history"] and repeat is not None:
        raise refusal("repeat_without_history", concerns="repeat", is_list=given == ["cases"])


@dataclass(frozen=True)
class Verification:
    """The `question` has one value for each argument. With a list there is no `loading`."""

    question: Question
    loading: Loading | None = None
    gamma: float | None = None
    gamma_prestress: float = GAMMA_PRESTRESS
    beta: float | None = None
    code: PathLike | None = None
    glass: str | None = None
    prestress_measured: bool = False
    by_testing: bool = False

    @classmethod
    def of(cls, *, loads: Any, history: Any, repeat: Any, profile: Any, **given: Any) -> Self:
        sources = {"loads": loads, "history": history, "cases": given["cases"]}
        _require_one_source(sources, given["code"], repeat)
        of_files = file_options(given["encoding"], given["decimal"], given["profile_columns"])
        named = profile_loader(None, of_files)
        profile = only("profile", profile, "one_value.profile")
        usual = UNIFORM if profile is None else named(profile)
        own = {name: given.pop(name) for name in RULES}
        asked = cls(Question.of(profile=usual, **given)).but(**own)
        asked.question.single()

        def profile_named(name: Any) -> Profile:
            return usual if name is None else named(name)

        if history is not None:
            times = typed("repeat", only("repeat", repeat))
            loading = read_history(history, usual, of_files, times)
            return replace(asked, loading=loading)
        if loads is not None:
            with concerning("loads"):
                each = loads if isinstance(loads, list | tuple) else [loads]
                loading = Loading.of_loads([as_load(load, profile_named) for load in each])
            return replace(asked, loading=loading)
        return asked

    def but(self, **given: Any) -> Self:
        """With these of the `RULES` instead, as the user gives them."""
        own = replace(self, **{name: typed(name, only(name, one)) for name, one in given.items()})
        if own.beta is not None and own.gamma is not None:
            raise refusal("beta_and_gamma", concerns="beta")
        return own

    @property
    def route(self) -> Route:
        gamma = 1.0 if self.beta else self.gamma or GAMMA
        prestress = self.gamma_prestress or GAMMA_PRESTRESS
        return Route(gamma, prestress, self.beta, self.question.confidence[0])


# The arguments that say how to verify, and not what.
RULES = [own.name for own in fields(Verification)][2:]
