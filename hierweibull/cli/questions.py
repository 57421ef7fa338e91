"""The options with which a design question is asked."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from hierweibull import defaults
from hierweibull.cli.options import Edges, Encoding, Spans, pair, repeatable

At = Annotated[
    list[str] | None, repeatable("--at", "COLUMN=VALUE", "A value of your own effect or group.")
]
_PROFILE = (
    "Stress along the span: uniform, triangular, parabolic, or a file with position_mm and "
    "stress_mpa."
)
_THICKNESS = "For the models thickness and area."
_N = "Your own stress corrosion exponent, in place of the fit's."
_PRESTRESS = "The compression where cracks start. Default: as tested."
_PRESTRESS_SD = "Its sd between pieces, with --prestress as the mean."


def _at(entries: list[str] | None) -> dict[str, Any]:
    at: dict[str, list[str]] = {}
    for column, value in (pair(entry, "--at", "COLUMN") for entry in entries or []):
        at.setdefault(column, []).append(value)
    return {"at": at}


@dataclass
class Piece:
    """In each of these groups, the fields are arguments of the methods of `Fit`."""

    edge: Edges = None
    span_mm: Spans = None
    stress_rate_mpa_s: Annotated[
        list[float] | None,
        repeatable("--rate", "MPA_PER_S", "The stress rate. Default: 2, or the one tested rate."),
    ] = None
    duration: Annotated[
        list[str] | None,
        repeatable("--duration", "TIME", "A constant load instead of a rate: 5s, 10min, 30d, 50y."),
    ] = None
    supplier: Annotated[
        list[str] | None,
        repeatable("--supplier", "NAME", "A tested supplier. Default: one never tested."),
    ] = None
    thickness_mm: Annotated[list[float] | None, repeatable("--thickness", "MM", _THICKNESS)] = None
    n: Annotated[list[float] | None, repeatable("--n", "N", _N)] = None
    at: At = None
    prestress_mpa: Annotated[
        list[float] | None,
        repeatable("--prestress", "MPA", _PRESTRESS),
    ] = None

    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value} | _at(self.at)


@dataclass
class TestPiece(Piece):
    supplier: Annotated[
        list[str] | None,
        repeatable(
            "--supplier",
            "NAME",
            "Default: the table's; else the one added to a prior; else one never tested.",
        ),
    ] = None


@dataclass
class Members(Piece):
    prestress_sd_mpa: Annotated[
        list[float] | None,
        repeatable("--prestress-sd", "MPA", _PRESTRESS_SD),
    ] = None
    profile: Annotated[
        list[str] | None,
        repeatable("--profile", "NAME|FILE", _PROFILE),
    ] = None
    probability: Annotated[
        list[float] | None,
        repeatable("--probability", "P", "The probability of failure. Default: 0.05."),
    ] = None
    encoding: Encoding = None


@dataclass
class QuestionFlags(Members):
    stress_mpa: Annotated[
        list[float] | None,
        repeatable("--stress", "MPA", "Add the failure probability under this peak stress."),
    ] = None
    confidence: Annotated[
        list[float] | None, repeatable("--confidence", "C", "For the two bounds. Default: 0.75.")
    ] = None
    cases: Annotated[
        Path | None,
        Option(metavar="FILE", help="A member per row, under the output's column names."),
    ] = None


def _single(flag: str, metavar: str, text: str) -> Any:
    return Option(flag, metavar=metavar, help=text)


@dataclass
class OneMember:
    """With `Loads`, the fields are the arguments of `verify`."""

    edge: Annotated[str | None, _single("--edge", "TYPE", "The edge type.")] = None
    span_mm: Annotated[float | None, _single("--span", "MM", "The length under stress.")] = None
    profile: Annotated[list[str] | None, _single("--profile", "NAME|FILE", _PROFILE)] = None
    supplier: Annotated[
        str | None,
        _single("--supplier", "NAME", "Default: a new one, or the one tested if that is weaker."),
    ] = None
    thickness_mm: Annotated[float | None, _single("--thickness", "MM", _THICKNESS)] = None
    n: Annotated[float | None, _single("--n", "N", _N)] = None
    at: At = None
    prestress_mpa: Annotated[float | None, _single("--prestress", "MPA", _PRESTRESS)] = None
    prestress_sd_mpa: Annotated[float | None, _single("--prestress-sd", "MPA", _PRESTRESS_SD)] = (
        None
    )
    confidence: Annotated[
        float | None, _single("--confidence", "C", "Use the tolerance bound where it is lower.")
    ] = None
    cases: Annotated[
        Path | None,
        _single("--cases", "FILE", "A load per row: member, stress_mpa, duration_s and others."),
    ] = None
    encoding: Encoding = None

    def arguments(self) -> dict[str, Any]:
        return vars(self) | _at(self.at)


@dataclass
class Loads:
    loads: Annotated[
        list[str] | None,
        repeatable(
            "--load",
            "MPA:TIME",
            "A factored peak stress and how long it acts in all, as 4:30d. A profile of its own "
            "may follow, as 6:5s:triangular.",
        ),
    ] = None
    history: Annotated[
        Path | None,
        _single("--history", "FILE", "Total stresses one after another: stress_mpa, duration_s."),
    ] = None
    gamma: Annotated[
        float | None,
        _single("--gamma", "FACTOR", f"The glass's partial factor. Default: {defaults.GAMMA}."),
    ] = None
    gamma_prestress: Annotated[
        float, _single("--gamma-prestress", "FACTOR", "The prestress's partial factor.")
    ] = defaults.GAMMA_PRESTRESS
    beta: Annotated[
        float | None, _single("--beta", "INDEX", "A reliability index, in place of --gamma.")
    ] = None
    code: Annotated[
        str | None, _single("--code", "en16612|FILE", "Add this design code's resistance.")
    ] = None
    glass: Annotated[
        str | None,
        _single(
            "--glass", "KIND", "For the code, with a prestress: heat-strengthened or toughened."
        ),
    ] = None
    by_testing: Annotated[
        bool, Option("--by-testing", help="Design by testing is accepted in place of the code.")
    ] = False

    def files(self, member: QuestionFlags | OneMember) -> list[str | Path]:
        """What may name a file that is read."""
        own = [load.split(":", 2)[-1] for load in self.loads or []]
        named = [self.history, self.code, member.cases, *(member.profile or []), *own]
        return [name for name in named if name]
