"""Only the user who started the page gets in."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

HOST = "127.0.0.1"
POLICY = "Content-Security-Policy"
_NOTHING_ELSE = "default-src 'none'; img-src data:; base-uri 'none'; frame-ancestors 'none'"
# The report carries its own styles, and has no script.
REPORT_POLICY = f"{_NOTHING_ELSE}; style-src 'unsafe-inline'; form-action 'none'"
_HEADERS = {
    POLICY: f"{_NOTHING_ELSE}; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "form-action 'self'",
    "Referrer-Policy": "same-origin",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Guard:
    """The token is the first part of every path. A cookie would go to every other local port."""

    site: WSGIApplication
    port: int
    token: str

    def _refusal(self, request: WSGIEnvironment, token: str) -> str | None:
        host = HOST if self.port == 80 else f"{HOST}:{self.port}"
        if request.get("HTTP_HOST") != host:
            return f"This page answers only as {host}."
        if not secrets.compare_digest(token.encode(), self.token.encode()):
            return "This address is incomplete, or is that of an earlier start."
        is_own = request.get("HTTP_ORIGIN", f"http://{host}") == f"http://{host}"
        is_own &= request.get("HTTP_SEC_FETCH_SITE", "none") in ("none", "same-origin")
        if request["REQUEST_METHOD"] not in ("GET", "HEAD") and not is_own:
            return "Another page may change nothing here."
        return None

    def __call__(self, request: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        def start_guarded(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
            return start(status, list((_HEADERS | dict(headers)).items()), *error)

        token, _, rest = request["PATH_INFO"].removeprefix("/").partition("/")
        if refusal := self._refusal(request, token):
            start_guarded("403 Forbidden", [("Content-Type", "text/plain; charset=utf-8")])
            return [f"{refusal} Use the address that the hierweibull window shows.".encode()]
        request |= {"SCRIPT_NAME": f"/{token}", "PATH_INFO": f"/{rest}"}
        return self.site(request, start_guarded)
