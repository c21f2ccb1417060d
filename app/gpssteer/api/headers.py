"""The API's HTTP headers: conditional GETs, gzip, and the list of ignored query parameters."""

import re
from collections.abc import Collection
from hashlib import blake2b
from urllib.parse import quote

from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

IGNORED = "X-Gpssteer-Ignored-Parameters"
# A route that declares this in its `responses` answers a conditional GET.
UNCHANGED: dict[int | str, dict[str, str]] = {
    304: {"description": "Nothing has changed: the ETag is still the one in If-None-Match."}
}
# The reply headers that OpenAPI declares, and that a page from another origin may read.
MEANINGS = {
    "Allow": "The methods that the path takes.",
    "Content-Disposition": "A name for the file.",
    "ETag": "Send it back in If-None-Match, to get 304 while nothing has changed.",
    "Link": "The next page of a CSV that `limit` cut short.",
    "Location": "The path of what was stored.",
    "Retry-After": "The seconds to wait.",
    "WWW-Authenticate": "The challenge of RFC 6750.",
    "X-Gpssteer-Exercise": "`true` in an exercise, and absent otherwise.",
    IGNORED: "The query parameters that the route does not know, percent-encoded and with commas between.",
    "X-Request-Id": "The id in this request's log lines: yours, if you sent one.",
}
_MOST_NAMED, _LONGEST_NAME = 10, 40  # a proxy refuses a reply with a long header
_LEAST_GZIPPED_BYTES = 1400  # a smaller reply fits one packet as it is


def list_ignored_parameters(request: Request, known: Collection[str], response: Response) -> None:
    given = request.query_params if request.scope["query_string"] else ()
    if names := [name for name in given if name and name not in known]:
        response.headers[IGNORED] = ", ".join(quote(it[:_LONGEST_NAME], "") for it in names[:_MOST_NAMED])


def or_not_modified(request: Request, response: Response) -> Response:
    """Return the response with an ETag, or 304 in its place if the client already has this body."""
    if response.status_code != 200:
        return response
    etag = response.headers.get("etag")
    if etag is None:
        etag = response.headers["etag"] = f'"{blake2b(response.body, digest_size=12).hexdigest()}"'
    is_unchanged = is_cached(etag, known_etags(request))
    return Response(status_code=304, headers={"ETag": etag}) if is_unchanged else response


def known_etags(request: Request) -> set[str]:
    lines = request.headers.getlist("if-none-match")
    return {tag.strip().removeprefix("W/") for line in lines for tag in line.split(",")}


def is_cached(etag: str, known: Collection[str]) -> bool:
    return etag in known or "*" in known


def prefers_gzip(accept_encoding: str) -> bool:
    """Return whether to use gzip. By RFC 9110, section 12.5.3, each coding has a weight, and 0 refuses it."""
    weights = {}
    for item in accept_encoding.lower().split(","):
        if found := re.fullmatch(r"\s*([\w*-]+)\s*(?:;\s*q=([01](?:\.\d*)?)\s*)?", item):
            weights[found[1].removeprefix("x-")] = float(found[2] or 1)
    others = weights.get("*", 0)
    return weights.get("identity", others) <= weights.get("gzip", others) > 0


class Gzip:
    """A wrapper for Starlette's gzip middleware, which alone would read `gzip;q=0` as consent."""

    def __init__(self, app: ASGIApp) -> None:
        self._plain, self._gzipped = app, GZipMiddleware(app, _LEAST_GZIPPED_BYTES, compresslevel=3)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        accept = b",".join(value for name, value in scope.get("headers", ()) if name == b"accept-encoding")
        app = self._gzipped if accept and prefers_gzip(accept.decode("latin-1")) else self._plain
        await app(scope, receive, send)
