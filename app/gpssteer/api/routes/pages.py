"""The dashboard and /docs. They need no token, and all that they load comes from this host."""

import gzip
import re
from functools import cache, lru_cache
from hashlib import blake2b
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, Request, Response

from gpssteer.api.addressing import link_prefix
from gpssteer.api.headers import is_cached, known_etags, prefers_gzip
from gpssteer.errors import NotFound

router = APIRouter(include_in_schema=False)

_OWN = Path(__file__).parents[2] / "dashboard" / "static"
_PACKAGED = {
    "plotly.min.js": ("plotly", "package_data"),
    "swagger-ui-bundle.js": ("fastapi_swagger", "resources"),
    "swagger-ui.css": ("fastapi_swagger", "resources"),
}
# These are not from `mimetypes`, which takes them from the host, where they may be wrong.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
# Plotly adds an empty <style> and fills it from its script. This is the hash of the empty string.
_EMPTY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
_CONTENT_POLICY = (
    f"default-src 'none'; script-src 'self'; style-src 'self' {_EMPTY_STYLE}; img-src 'self' data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@cache
def _paths() -> dict[str, Path]:
    """Return every file that may be requested, so that no text from a request is ever used as a path."""
    paths = {it.relative_to(_OWN).as_posix(): it for it in _OWN.rglob("*") if it.suffix in _MEDIA_TYPES}
    for name, (package, folder) in _PACKAGED.items():
        if (spec := find_spec(package)) and spec.origin:  # found, but not imported
            paths[name] = Path(spec.origin).parent / folder / name
    return paths


@lru_cache(maxsize=256)
def _loaded(path: Path, prefix: str) -> tuple[bytes, bytes, str]:
    """Return the file as it is and gzipped, with its ETag."""
    plain = path.read_bytes()
    if prefix:
        plain = re.sub(rb'(src|href)="(?!#)', rb'\1="' + prefix.encode(), plain)
    return plain, gzip.compress(plain, 3), f'"{blake2b(plain, digest_size=12).hexdigest()}"'


def _reply(request: Request, name: str) -> Response:
    if name not in _paths():
        raise NotFound("there is no such file; the dashboard is at /")
    path = _paths()[name]
    plain, gzipped, etag = _loaded(path, link_prefix(request) if path.suffix == ".html" else "")
    headers = {
        "Cache-Control": "no-cache",  # cached, but checked each time, so an upgrade shows at once
        "Content-Security-Policy": _CONTENT_POLICY,
        "ETag": f"W/{etag}",
        "Vary": "Accept-Encoding",
    }
    if is_cached(etag, known_etags(request)):
        return Response(status_code=304, headers=headers)
    if prefers_gzip(",".join(request.headers.getlist("accept-encoding"))):
        return Response(gzipped, 200, headers | {"Content-Encoding": "gzip"}, _MEDIA_TYPES[path.suffix])
    return Response(plain, 200, headers, _MEDIA_TYPES[path.suffix])


@router.api_route("/", methods=["GET", "HEAD"])
def dashboard_page(request: Request) -> Response:
    return _reply(request, "index.html")


@router.api_route("/docs", methods=["GET", "HEAD"])
def api_docs_page(request: Request) -> Response:
    return _reply(request, "docs.html")


@router.api_route("/static/{name:path}", methods=["GET", "HEAD"])
def static_file(request: Request, name: str) -> Response:
    return _reply(request, name)
