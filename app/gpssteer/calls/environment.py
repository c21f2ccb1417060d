"""Build an HTTP client from the environment's proxy and certificate variables, which may be invalid."""

import logging
import os
import socket
import ssl
from contextlib import suppress
from ipaddress import ip_address
from typing import Any
from urllib.request import getproxies

import httpx

from gpssteer.errors import InvalidInput

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_PROXY_FORM = "write it like http://HOST:PORT, or unset it"
_log = logging.getLogger(__name__)


def _is_this_host(host: str) -> bool:
    with suppress(OSError, ValueError):
        host = socket.inet_ntoa(socket.inet_aton(host))  # 127.1 is 127.0.0.1
    try:
        address = ip_address(host)
    except ValueError:
        return host.removesuffix(".").rpartition(".")[2] == "localhost"
    address = getattr(address, "ipv4_mapped", None) or address
    return address.is_loopback or address.is_unspecified  # `serve --host 0.0.0.0` prints the latter


def _variable(scheme: str) -> str:
    """Return the name of this scheme's proxy variable. Lower case takes precedence, as in Python."""
    name = f"{scheme}_proxy"
    return name if os.environ.get(name) else name.upper()


def _context_without_roots() -> ssl.SSLContext:
    return ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def _ssl_context(needed: bool) -> ssl.SSLContext:
    file, folder = os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR")
    if folder and not file and not any(map(os.path.isdir, folder.split(os.pathsep))):
        raise InvalidInput("SSL_CERT_DIR names no folder; give a folder of PEM certificates, or unset it")
    try:
        # The default root certificates take longer to load than a request takes.
        return httpx.create_ssl_context() if needed or file else _context_without_roots()
    except OSError as error:
        if error.filename and error.filename == os.environ.get("SSLKEYLOGFILE"):
            raise InvalidInput(f"SSLKEYLOGFILE cannot be written ({error.strerror}); unset it") from None
        cause = "it holds no certificate" if isinstance(error, ssl.SSLError) else error.strerror
        raise InvalidInput(
            f"SSL_CERT_FILE cannot be read ({cause}); give a PEM file of certificates, or unset it"
        ) from None


def _check_proxy(scheme: str, address: str) -> None:
    # The address may hold a password, so no message repeats it.
    try:
        proxy = httpx.Proxy(address if "://" in address else f"http://{address}")
        httpx.HTTPTransport(proxy=proxy, verify=_context_without_roots()).close()
        if not proxy.url.raw_host.decode().encode("idna") or (proxy.url.port or 0) not in range(2**16):
            raise ValueError
    except ImportError:
        raise InvalidInput(
            f"{_variable(scheme)} names a SOCKS proxy; run `pip install socksio`, or unset it"
        ) from None
    except (ValueError, httpx.InvalidURL):
        raise InvalidInput(f"{_variable(scheme)} is not a proxy's address; {_PROXY_FORM}") from None


def _proxied_client(url: httpx.URL, options: dict[str, Any]) -> httpx.Client:
    proxies = getproxies()
    if "*" not in map(str.strip, proxies.get("no", "").split(",")):
        for scheme in ("http", "https", "all"):
            if proxies.get(scheme):
                _check_proxy(scheme, proxies[scheme])
    direct = {*_LOOPBACK, *([url.host] if _is_this_host(url.host) else [])}
    mounts = {f"all://[{host}]" if ":" in host else f"all://{host}": None for host in direct}
    try:
        return httpx.Client(mounts=mounts, **options)
    except (ValueError, httpx.InvalidURL):
        raise InvalidInput(
            f"{_variable('no')} cannot be read; list host names and addresses with commas between, "
            "IPv6 ones with no brackets or mask"
        ) from None


def http_client(url: httpx.URL, *, redirected: bool = False, **options: Any) -> httpx.Client:
    """Return a client for `url`, and for wherever it redirects if `redirected`. `options` go to httpx.

    The local host is never reached through a proxy, which would see the token. An invalid variable raises an
    InvalidInput that names it, or only logs a warning if `url` does not need it.
    """

    def raise_or_warn(fault: InvalidInput, needed: bool) -> None:
        if needed:
            raise fault
        _log.warning("gpssteer: warning: %s", fault)

    try:
        options["verify"] = _ssl_context(needed=redirected or url.scheme == "https")
    except InvalidInput as fault:
        raise_or_warn(fault, needed=url.scheme == "https")
        options["verify"] = _context_without_roots()
    try:
        return _proxied_client(url, options)
    except InvalidInput as fault:
        raise_or_warn(fault, needed=not _is_this_host(url.host))
        return httpx.Client(trust_env=False, **options)


def proxy_hint(url: httpx.URL) -> str:
    """Return a sentence about the proxy, if one is in use, to add to a connection error."""
    proxies = {} if _is_this_host(url.host) else getproxies()
    scheme = next((scheme for scheme in (url.scheme, "all") if proxies.get(scheme)), None)
    return f" If so, check the proxy in {_variable(scheme)}." if scheme else ""
