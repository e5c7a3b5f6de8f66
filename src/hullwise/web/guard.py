"""Every request passes here first: its Host, its Origin, its token and its size."""

import ipaddress
import re
import secrets
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = ("127.0.0.1", "localhost", "::1")
MAX_REQUEST_BYTES = 60_000_000
TOO_LARGE = f"This is over the limit of {MAX_REQUEST_BYTES // 10**6} MB. Send less at a time."
SIGN_IN = "/sign-in"
TOKEN_COOKIE, _VISITOR_COOKIE = "hullwise-access", "hullwise-visitor"
_YEAR = 365 * 24 * 3600
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")
_HEADERS = {
    # The charts are inline SVG, which carries its own styles.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


@dataclass(frozen=True)
class Access:
    token: str | None = None
    """Without one, only this machine's own names are answered."""
    names: tuple[str, ...] = ()
    """Further names by which the server may be called."""

    def admits(self, given: str) -> bool:
        return self.token is None or secrets.compare_digest(given.encode(), self.token.encode())

    def answers_to(self, host: str) -> bool:
        """A strange name may be another site's, which its owner has pointed at this machine."""
        if not (match := _HOST.fullmatch(host.lower())):
            return False
        name = match[1] or match[2]
        if name in (*LOOPBACK, *(each.lower() for each in self.names)):
            return True
        try:
            ipaddress.ip_address(name)
        except ValueError:
            return False
        return self.token is not None


@dataclass
class Guard:
    app: ASGIApp
    access: Access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        request, received = Request(scope), 0
        known = request.cookies.get(_VISITOR_COOKIE)
        request.state.visitor = visitor = known or secrets.token_urlsafe(16)

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > MAX_REQUEST_BYTES:  # a body may come without its length
                raise HTTPException(413, TOO_LARGE)
            return message

        async def marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                static = scope["path"].startswith("/static/")
                headers["Cache-Control"] = "no-cache" if static else "no-store"
                if not known:
                    cookie = f"{visitor}; Path=/; Max-Age={_YEAR}; HttpOnly; SameSite=Lax"
                    headers.append("Set-Cookie", f"{_VISITOR_COOKIE}={cookie}")
            await send(message)

        await (self._refusal(request) or self.app)(scope, counted, marked)

    def _refusal(self, request: Request) -> Response | None:
        headers, path = request.headers, request.scope["path"]

        def refused(status: int, message: str) -> Response:
            if path.startswith("/api/"):
                return JSONResponse({"problems": [{"message": message}]}, status)
            return PlainTextResponse(message, status)

        host = headers.get("host", "")
        if not self.access.answers_to(host):
            return refused(400, "This server does not go by that name. Use the address it printed.")
        own = (None, f"http://{host}", f"https://{host}")
        foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        is_link = request.method == "GET" and headers.get("sec-fetch-dest") == "document"
        if headers.get("origin") not in own or (foreign and not is_link):
            return refused(403, "This request came from another site, and was refused.")
        bearer = headers.get("authorization", "").removeprefix("Bearer ")
        given = (bearer, request.cookies.get(TOKEN_COOKIE, ""))
        is_open = path == SIGN_IN or path.startswith("/static/")
        if not (is_open or any(map(self.access.admits, given))):
            if path.startswith("/api/"):
                return refused(401, "Send the access token as 'Authorization: Bearer TOKEN'.")
            if "hx-request" in headers:
                return Response(headers={"HX-Redirect": SIGN_IN})
            return RedirectResponse(SIGN_IN, 303)
        length = headers.get("content-length", "0")
        if not length.isdecimal() or int(length) > MAX_REQUEST_BYTES:
            return refused(413, TOO_LARGE)
        return None
