"""The options that several commands share, each group declared once."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option
from typer.core import TyperCommand

from hierweibull import defaults
from hierweibull.errors import InputError

if TYPE_CHECKING:
    from hierweibull.tables import Options, Table


# The exit code unless every verdict is a good one.
NOT_ALL_GOOD = 4


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


Formatted = Annotated[Format, Option("--format", help="How to print the result.")]
FitFile = Annotated[
    Path, Argument(metavar="FIT.nc", help="A saved fit, a prior file, or kinsella-2020.")
]
Plot = Annotated[
    Path | None, Option("--plot", metavar="FILE", help="Draw it into a .png, .svg or .pdf file.")
]
Output = Annotated[Path, Option("--output", "-o", help="The file to write.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Print only warnings, and no progress.")]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="A text file's encoding, such as cp1251 or gbk.")
]
Probability = Annotated[float, Option(metavar="P", help="The probability of failure.")]
Edges = Annotated[
    list[str] | None, Option("--edge", metavar="TYPE", help="Repeatable. Default: every type.")
]
Spans = Annotated[
    list[float] | None,
    Option("--span", metavar="MM", help="The length under stress. Repeatable. Default: 100."),
]


def repeatable(flag: str, metavar: str, text: str) -> Any:
    return Option(flag, metavar=metavar, help=f"{text} Repeatable.")


def pair(entry: str, flag: str, key: str = "ROLE") -> tuple[str, str]:
    name, equals, value = entry.partition("=")
    if not equals:
        raise InputError(f"{flag} takes {key}=VALUE, not '{entry}'.")
    return name, value


def _pairs(entries: list[str] | None, flag: str) -> dict[str, str]:
    pairs = {}
    for role, value in (pair(entry, flag) for entry in entries or []):
        if role in pairs:
            raise InputError(f"{flag} {role} is given twice. Keep one.")
        pairs[role] = value
    return pairs


@dataclass
class DataFiles:
    data: Annotated[
        list[str],
        Argument(
            metavar="DATA...",
            help="Text files or workbooks, or synthetic-edges, glass-surface or carbon-epoxy.",
        ),
    ]
    column: Annotated[
        list[str] | None,
        repeatable(
            "--column",
            "ROLE=HEADER",
            "The column for a role: strength, series, supplier, edge, span, rate, thickness, "
            "censored, force and others. Its number, from 1, serves too. "
            "With no header, no column has the role.",
        ),
    ] = None
    constant: Annotated[
        list[str] | None, repeatable("--set", "ROLE=VALUE", "A value for a role with no column.")
    ] = None
    unit: Annotated[
        list[str] | None, repeatable("--unit", "ROLE=UNIT", "A unit that the header lacks.")
    ] = None
    sheet: Annotated[
        list[str] | None,
        repeatable("--sheet", "NAME", "The workbook's sheet. Several are a series each."),
    ] = None
    wide: Annotated[bool, Option("--wide", help="Each column is a series.")] = False
    decimal: Annotated[
        str | None, Option(metavar="point|comma", help="The decimal mark, where it is unclear.")
    ] = None
    effect: Annotated[
        list[str] | None,
        repeatable("--effect", "COLUMN", "Your own fixed effect: a slope, or contrasts for text."),
    ] = None
    group: Annotated[
        list[str] | None, repeatable("--group", "COLUMN", "Your own random effect, such as lab.")
    ] = None
    failure: Annotated[
        list[str] | None,
        repeatable("--failure", "VALUE", "A label of the status or origin that is a failure."),
    ] = None
    rows: Annotated[
        str | None,
        Option(
            metavar="FIRST:LAST",
            help="The lines to read, from the header if any.",
        ),
    ] = None
    encoding: Encoding = None
    ignore: Annotated[
        list[str] | None, repeatable("--ignore", "COLUMN", "A column that does not matter.")
    ] = None
    reading: Annotated[
        Path | None, Option(metavar="FILE", help="A reading that describe --save-reading wrote.")
    ] = None

    @property
    def inputs(self) -> list[str | Path]:
        return [*self.data, *([self.reading] if self.reading else [])]

    def options(self) -> "Options":
        from hierweibull.tables import read_options

        pairs = ((self.column, "--column"), (self.constant, "--set"), (self.unit, "--unit"))
        columns, constants, units = (_pairs(*own) for own in pairs)
        return read_options(
            *(columns, constants, units, self.sheet, self.wide, self.decimal, self.failure),
            *(self.rows, self.encoding, self.ignore, self.reading, self.effect, self.group),
        )

    def table(self) -> "Table":
        from hierweibull.tables import as_table

        return as_table(self.data, self.options())


@dataclass
class DeliveryFiles(DataFiles):
    data: Annotated[
        list[str] | None,
        Argument(metavar="[DELIVERY]...", help="Its tests. Without them, only limits are given."),
    ] = None  # type: ignore[assignment]


@dataclass
class SamplerFlags:
    draws: Annotated[int, Option(help="Draws kept per chain.")] = defaults.DRAWS
    tune: Annotated[int, Option(help="Tuning steps per chain.")] = defaults.TUNE
    chains: Annotated[int, Option(help="The number of chains.")] = defaults.CHAINS


class StrictCommand(TyperCommand):
    """Refuses an option that takes one value and is given twice, rather than keep the last."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = self.make_parser(ctx).parse_args(list(args))[2]
        for one in given:
            if given.count(one) > 1 and not (one.multiple or getattr(one, "is_flag", False)):
                raise InputError(f"{one.opts[0]} is given twice, and takes one value. Keep one.")
        return super().parse_args(ctx, args)


def expanded(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter, and hand the command the dataclass."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)
    }
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = {
        parameter.name: parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name in own
        for parameter in (fields[name].values() if name in groups else [own[name]])
    }

    @wraps(command)
    def wrapper(**given: Any) -> None:
        made = {n: group(**{f: given[f] for f in fields[n]}) for n, group in groups.items()}
        command(**{name: made.get(name, given.get(name)) for name in own})

    wrapper.__signature__ = inspect.Signature(list(flat.values()))  # type: ignore[attr-defined]
    wrapper.__annotations__ = {name: parameter.annotation for name, parameter in flat.items()}
    del wrapper.__wrapped__
    return wrapper
