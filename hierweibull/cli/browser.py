"""The command that opens the page in the browser."""

from pathlib import Path
from typing import Annotated

from typer import Option


def app(
    port: Annotated[int, Option(metavar="N", help="The port to use. 0 takes any free one.")] = 0,
    no_browser: Annotated[
        bool, Option("--no-browser", help="Print the page's address, and open no browser.")
    ] = False,
    folder: Annotated[
        Path | None,
        Option(metavar="DIR", help="Where work is saved. Default: hierweibull in your Documents."),
    ] = None,
) -> None:
    """Do the whole job in a page in your browser, on this computer alone."""
    from hierweibull.app.server import serve

    serve(port, folder, not no_browser)
