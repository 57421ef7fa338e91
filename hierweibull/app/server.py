"""Starting the page, for this machine alone."""

import os
import secrets
import socket
import threading
import webbrowser
from pathlib import Path

from platformdirs import user_documents_path

from hierweibull.app.guard import HOST, Guard
from hierweibull.app.running import Claim, claiming
from hierweibull.app.storage import Folder
from hierweibull.app.worker import Workers
from hierweibull.defaults import LITERATURE
from hierweibull.errors import refusal
from hierweibull.plumbing.resources import EXAMPLES

_THREADS, _ANSWERS_AT_ONCE = 8, 3


def _first_fit() -> None:
    """It compiles the sampler, which need not keep a user waiting."""
    from hierweibull.api.fitting import fit

    fit(EXAMPLES / "one-series.csv", prior=LITERATURE, seed=0, progress=False)


def _first_answer() -> None:
    """It loads fonts and builds tables."""
    from hierweibull.app.asking.answers import answered
    from hierweibull.app.asking.fields import VERIFY

    answered(LITERATURE, VERIFY, {"edge": "polished", "span_mm": 1000, "loads": [(1, "1d")]})


def _listening(port: int) -> socket.socket:
    if not 0 <= port < 2**16:
        raise refusal("no_such_port", port=port)
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        raise refusal("port_taken", port=port, cause=os.strerror(error.errno or 0)) from None


def _run(port: int, folder: Folder, claim: Claim, opens_browser: bool) -> None:
    with _listening(port) as listener:
        port, token = listener.getsockname()[1], secrets.token_hex(20)
        claim.announce(address := f"http://{HOST}:{port}/{token}/")
        print(address, flush=True)
        print(
            "Leave this window open while you work. Close it, or press Ctrl-C, to stop.", flush=True
        )
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        fitter, answerers = Workers(1, _first_fit), Workers(_ANSWERS_AT_ONCE, _first_answer)
        # These take a second or two, for which the socket holds the first request.
        import waitress

        from hierweibull.app.site import make_site

        site = Guard(make_site(folder, fitter, answerers), port, token)
        waitress.create_server(site, sockets=[listener], threads=_THREADS).run()
        fitter.close()
        answerers.close()


def serve(port: int, path: Path | None, opens_browser: bool) -> None:
    """Until Ctrl-C. If the user's own server has this folder already, its page is opened."""
    folder = Folder(path or user_documents_path() / "hierweibull")
    with claiming(folder.path) as claim:
        if not claim.address:
            return _run(port, folder, claim, opens_browser)
    print(
        claim.address, "hierweibull is already running on this folder, at that address.", sep="\n"
    )
    if opens_browser:
        webbrowser.open(claim.address)
