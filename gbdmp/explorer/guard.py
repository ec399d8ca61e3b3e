"""Keeps others out: any user of the machine, and any page in the browser, can reach a local port."""

from __future__ import annotations

import re
import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Any port, so that a tunnel may bring the page to another.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?", re.IGNORECASE)
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def secret_root() -> str:
    """The path under which all is served.

    In the path, the token goes with every address that is relative to the page's. A cookie would also be sent
    to the servers of other users, since cookies do not tell ports apart.
    """
    return f"/token={secrets.token_hex(24)}"


def guarded(app: ASGIApp, root: str) -> ASGIApp:
    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = _refusal(Headers(scope=scope), scope["path"], root)
        answer = PlainTextResponse(refusal, 403) if refusal else app
        await answer({**scope, "root_path": root}, receive, send_with_headers)

    return guard


def _refusal(headers: Headers, path: str, root: str) -> str | None:
    host = headers.get("host", "")
    if not _OWN_HOST.fullmatch(host):  # a site can point a name of its own at this machine
        return "This server answers only to 127.0.0.1 and localhost."
    if headers.get("origin", f"http://{host}").lower() != f"http://{host}".lower():
        return "This server answers only to its own page."
    if not secrets.compare_digest("/".join(path.split("/")[:2]).encode(), root.encode()):
        return (
            "This address lacks the right token. Open the one that `gbdmp explore` printed when it started."
        )
    return None
