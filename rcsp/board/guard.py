"""Lets in only the user's own browser. Any web page can send requests to loopback."""

import secrets
from typing import Any

LOOPBACK = "127.0.0.1"
_DEFAULT_PORT = 80
_HEADERS = [
    (b"referrer-policy", b"same-origin"),  # the address holds the token
    (b"x-content-type-options", b"nosniff"),
    (
        b"content-security-policy",  # Vue compiles its templates, and the page has inline scripts
        b"default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'",
    ),
]


class Guard:
    """An ASGI app round another. Requests and sockets need the token, our Host, and our Origin."""

    def __init__(self, app: Any, port: int, token: str) -> None:
        self.app, self._token = app, token.encode()
        # Browsers leave the default port out of both headers.
        ports = (f":{port}", "") if port == _DEFAULT_PORT else (f":{port}",)
        self._hosts = {(name + each).encode() for name in (LOOPBACK, "localhost") for each in ports}

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        """Refuse, or pass on."""

        async def send_guarded(message: Any) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        if scope["type"] == "lifespan" or self._is_welcome(scope):
            await self.app(scope, receive, send_guarded)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await send({"type": "http.response.start", "status": 403, "headers": _HEADERS})
            await send(
                {"type": "http.response.body", "body": b"Use the address that rcsp printed."}
            )

    def _is_welcome(self, scope: Any) -> bool:
        hosts, origins = (
            [v for k, v in scope["headers"] if k == key] for key in (b"host", b"origin")
        )
        token = scope["path"].encode().removeprefix(b"/").partition(b"/")[0]
        return (
            secrets.compare_digest(token, self._token)
            and len(hosts) == 1
            and hosts[0] in self._hosts
            and all(origin == b"http://" + hosts[0] for origin in origins)
        )
