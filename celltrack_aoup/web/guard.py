"""Let in only the user's own page: the right host, no foreign origin, and the token at the start of the path."""

from dataclasses import dataclass
from secrets import compare_digest

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; connect-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass
class Guard:
    app: ASGIApp
    host: str
    token: str
    ticket: str | None
    """Leads to the token once. The browser is started with it, since other users can see a program's arguments."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return

        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = self._own_answer(scope) or self.app
        await answer({**scope, "root_path": f"/{self.token}"}, receive, send_safely)

    def _own_answer(self, scope: Scope) -> Response | None:
        """A refusal or a redirection; None for a request that may pass."""
        headers = Headers(scope=scope)
        if (
            headers.getlist("host") != [self.host]
            or headers.get("origin", f"http://{self.host}") != f"http://{self.host}"
        ):
            return PlainTextResponse("This page answers only to its own address.", 403)
        first, slash, _ = scope["path"].removeprefix("/").partition("/")
        if self.ticket and compare_digest(first.encode(), self.ticket.encode()):
            self.ticket = None
            return RedirectResponse(f"/{self.token}/")
        if not compare_digest(first.encode(), self.token.encode()):
            return PlainTextResponse("Use the full address that celltrack-aoup printed when it started.", 403)
        return None if slash else RedirectResponse(f"/{self.token}/")
