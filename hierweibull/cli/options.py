"""The commands' flags. Those in the table of options are built from it."""

import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from enum import StrEnum
from functools import wraps
from glob import glob
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option
from typer.core import TyperCommand

from hierweibull import options
from hierweibull.errors import refusal
from hierweibull.messages.formats import parts_of_load
from hierweibull.options import CONTRAST, COUNT, FILE, NUMBER, OPTIONS, READ, SWITCH, VERIFY
from hierweibull.plumbing import machine
from hierweibull.plumbing.resources import model_names, prior_names

# The exit code unless every verdict is a good one.
NOT_ALL_GOOD = 4
Arguments = dict[str, Any]
_BY_NAME = inspect.Parameter.KEYWORD_ONLY
_BUNDLED = {"models": ", ".join(model_names()), "priors": ", ".join(prior_names())}


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class Flags:
    """Marks a parameter that gets the options of these methods, and those named, as `Arguments`."""

    def __init__(self, *names: str) -> None:
        self.method = names[0]
        self.options = [o for o in OPTIONS.values() if {o.name, *o.taken_by} & set(names)]

    def parameters(self) -> Iterator[inspect.Parameter]:
        for option in self.options:
            kind: Any = {NUMBER: float, COUNT: int, SWITCH: bool}.get(option.kind, str)
            text = option.help_in.get(self.method, option.help)
            text = text.format(**_BUNDLED)
            is_one = self.method in (VERIFY, CONTRAST) and option.column  # they are of one member
            text += " Repeatable." if option.repeatable and not is_one else ""
            placeholder = "=".join(filter(None, [option.key, option.placeholder])) or None
            flag = Option(option.flag, metavar=placeholder, help=text)
            annotation: Any = Annotated[(list[kind] if option.repeatable else kind) | None, flag]
            yield inspect.Parameter(option.name, _BY_NAME, default=None, annotation=annotation)

    def arguments(self, given: Mapping[str, Any]) -> Arguments:
        """Only those that were given."""
        own = ((option, given[option.name]) for option in self.options)
        return {
            option.name: _by_key(option, value) if option.key else value
            for option, value in own
            if value is not None and value is not False and value != []
        }


def _by_key(option: options.Option, entries: list[str]) -> dict[str, Any]:
    """A key takes one value, but a factor in a question as many as are given."""
    found, is_one = dict[str, Any](), option.name != "at"
    for key, equals, value in (entry.partition("=") for entry in entries):
        if not equals:
            raise refusal("not_a_pair", option=option.name, key=option.key, entry=key)
        if is_one and key in found:
            raise refusal("key_twice", option=option.name, key=key)
        found[key] = value if is_one else [*found.get(key, []), value]
    return found


def files_named(*arguments: Arguments) -> list[str]:
    """What may name a file that is read."""
    given = [(OPTIONS[name], value) for own in arguments for name, value in own.items()]
    named = [v if option.repeatable else [v] for option, v in given if option.kind == FILE]
    loads = (parts_of_load(load) for own in arguments for load in own.get("loads", []))
    profiles = [parts[2] for parts in loads if parts and parts[2]]
    return [*(name for own in named for name in own), *profiles]


Reading = Annotated[Arguments, Flags(READ)]
Data = Annotated[
    list[str],
    Argument(
        metavar="DATA...",
        help="Your tests, as text files or workbooks. The bundled tables are synthetic-edges, "
        "glass-surface and carbon-epoxy.",
    ),
]
Formatted = Annotated[Format, Option("--format", help="How to print the result.")]
FitFile = Annotated[
    Path,
    Argument(
        metavar="FIT.nc", help="A saved fit, a prior file, or kinsella-2020 for the literature."
    ),
]
Plot = Annotated[
    Path | None,
    Option("--plot", metavar="FILE", help="Draw the answer into a .png, .svg or .pdf file."),
]
Output = Annotated[Path, Option("--output", "-o", help="The file to write.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Print only warnings, and no progress.")]
Probability = Annotated[float, Option(metavar="P", help="The probability of failure.")]


class StrictCommand(TyperCommand):
    """Refuses an option that takes one value and is given twice, rather than keep the last."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = self.make_parser(ctx).parse_args(list(args))[2]
        for one in given:
            if given.count(one) > 1 and not (one.multiple or getattr(one, "is_flag", False)):
                raise refusal("flag_twice", flag=one.opts[0])
        return super().parse_args(ctx, args)


def _matches(path: str | Path) -> list[str]:
    own = os.path.expandvars(os.path.expanduser(path))
    return [own] if os.path.exists(own) else sorted(glob(own, recursive=True)) or [own]


def _as_a_shell_would(name: str, value: Any) -> Any:
    """No shell expands paths on Windows. Typer would, but labels and sheet names with them."""
    is_file = name == "data" or (name in OPTIONS and OPTIONS[name].kind == FILE)
    if not value or not (is_file or isinstance(value, Path)):
        return value
    if isinstance(value, list):
        return [found for path in value for found in _matches(path)]
    if len(found := _matches(value)) > 1:
        raise refusal("several_matches", pattern=value, found=found)
    return type(value)(found[0])


def expanded(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each of the `Flags` as a parameter, and hand the command their values together."""
    own = inspect.signature(command).parameters
    marks = {name: getattr(p.annotation, "__metadata__", [None])[0] for name, p in own.items()}
    groups = {name: mark for name, mark in marks.items() if isinstance(mark, Flags)}
    flat = {
        parameter.name: parameter.replace(kind=_BY_NAME)
        for name in own
        for parameter in (groups[name].parameters() if name in groups else [own[name]])
    }

    @wraps(command)
    def wrapper(**given: Any) -> None:
        if machine.IS_WINDOWS:
            given = {name: _as_a_shell_would(name, value) for name, value in given.items()}
        command(**{n: groups[n].arguments(given) if n in groups else given[n] for n in own})

    wrapper.__signature__ = inspect.Signature(list(flat.values()))  # type: ignore[attr-defined]
    wrapper.__annotations__ = {name: parameter.annotation for name, parameter in flat.items()}
    del wrapper.__wrapped__
    return wrapper
