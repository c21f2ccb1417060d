"""Support for requests under a proxy's sub-path, with a trailing slash, or by HEAD."""

from http import HTTPMethod

from starlette.requests import Request
from starlette.responses import RedirectResponse
from starlette.routing import Match
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_SLASHES = "gpssteer.trailing_slashes"


class Addressing:
    """Middleware that serves these requests directly: a client that ignored a redirect would lose a write."""

    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self._app, self._root = app, root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        root = self._root or scope.get("root_path", "")
        if scope["path"] == root:
            # The dashboard's links are relative to its folder.
            return await RedirectResponse(f"{root}/", 308)(scope, receive, send)
        # Some proxies take the sub-path off, and some leave it on.
        path = scope["path"].removeprefix(root) if scope["path"].startswith(f"{root}/") else scope["path"]
        # Counted before decoding, since %2F at the end belongs to a clock's name.
        raw = (scope.get("raw_path") or path.encode()).partition(b"?")[0]
        slashes = min(len(raw) - len(raw.rstrip(b"/")), len(path) - 1)
        # A copy, since the server leaves out the body only while its own scope still says HEAD.
        inner = {**scope, "root_path": root, "path": root + path[: len(path) - slashes], _SLASHES: slashes}
        if scope["method"] == "HEAD":
            inner["method"] = "GET"

        async def send_under_root(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [
                    (name, root.encode() + value if name == b"location" and value[:1] == b"/" else value)
                    for name, value in message["headers"]
                ]
            await send(message)

        try:
            await self._app(inner, receive, send_under_root if root else send)
        finally:
            scope["route"] = inner.get("route")  # for the log


def link_prefix(request: Request) -> str:
    """Return the prefix that a page's relative links need, to make up for the request's trailing slashes."""
    return "../" * int(request.scope.get(_SLASHES, 0))


def allowed_methods(request: Request) -> list[str]:
    """Return the methods of all the routes at this path. Starlette names only those of the first."""
    parameters_of = {}
    for method in HTTPMethod:
        probe = {**request.scope, "method": method.value, "path_params": {}}
        for route in request.app.routes:
            match, found = route.matches(probe)
            if match is Match.FULL:
                parameters_of[method.value] = len(found.get("path_params", ()))
                break
    # /leap-seconds/reset is a path of its own, not a case of /leap-seconds/{effective}.
    methods = {method for method, count in parameters_of.items() if count == min(parameters_of.values())}
    return sorted(methods | ({"HEAD"} if "GET" in methods else set()))
