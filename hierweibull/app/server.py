"""Starting the page, for this machine alone."""

import os
import secrets
import socket
import threading
import webbrowser
from pathlib import Path

from platformdirs import user_documents_path

from hierweibull.app.guard import HOST, Guard
from hierweibull.app.storage import Folder
from hierweibull.app.worker import Fitter
from hierweibull.errors import refusal

_THREADS = 8


def _listening(port: int) -> socket.socket:
    if not 0 <= port < 2**16:
        raise refusal("no_such_port", port=port)
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        raise refusal("port_taken", port=port, cause=os.strerror(error.errno or 0)) from None


def serve(port: int, path: Path | None, opens_browser: bool) -> None:
    """Until Ctrl-C."""
    with _listening(port) as listener:
        folder = Folder(path or user_documents_path() / "hierweibull")
        port, token = listener.getsockname()[1], secrets.token_hex(20)
        print(address := f"http://{HOST}:{port}/{token}/", flush=True)
        print(
            "Leave this window open while you work. Close it, or press Ctrl-C, to stop.", flush=True
        )
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        fitter = Fitter()
        # These take a second or two, for which the socket holds the first request.
        import waitress

        from hierweibull.app.site import make_site, warm_up

        site = Guard(make_site(folder, fitter), port, token)
        threading.Thread(target=warm_up, daemon=True).start()
        waitress.create_server(site, sockets=[listener], threads=_THREADS).run()
        fitter.close()
