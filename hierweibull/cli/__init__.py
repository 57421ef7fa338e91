"""The command line. Commands import what they need only when they run, so that --help is quick."""

import logging
import sys
import warnings

import typer

from hierweibull.cli import browser, classical, data, decisions, design, joint, verification
from hierweibull.cli.options import StrictCommand, expanded
from hierweibull.cli.process import own_the_process
from hierweibull.errors import InputError
from hierweibull.version import __version__

BAD_INPUT = 2

app = typer.Typer(
    help="Characteristic strengths of glass edges and other brittle materials, from tests.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _command in (
    *(browser.app, data.describe, joint.fit, joint.summary, design.predict, verification.verify),
    *(design.life, design.contrast, design.report, decisions.plan, decisions.accept),
    design.published,
    *(
        classical.estimate,
        classical.two_stage,
        joint.cross_validate,
        joint.compare,
        joint.prior,
        data.simulate,
    ),
):
    # Left to itself, the list of commands would cut a long first sentence short.
    _summary = (_command.__doc__ or "").partition(".")[0] + "."
    app.command(cls=StrictCommand, short_help=_summary)(expanded(_command))


def _version(asked: bool) -> None:
    if asked:
        print(f"hierweibull {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: bool = typer.Option(
        False, "--version", callback=_version, is_eager=True, help="Show the version and exit."
    ),
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        own_the_process()
    # The commands print the package's own warnings; those of libraries mean nothing to the user.
    usual = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            app(arguments, prog_name="hierweibull", windows_expand_args=False)
    except InputError as error:
        from hierweibull.cli.terminal import tell

        tell(error.message, "Error: ")
        sys.exit(BAD_INPUT)
    except MemoryError:
        print("Error: The memory ran out. Use a smaller table, or fewer draws.", file=sys.stderr)
        sys.exit(BAD_INPUT)
    finally:
        logging.disable(usual)
