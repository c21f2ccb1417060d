"""Downloads for `gpssteer pull`, limited in time and size, and skipped if the file has not changed."""

import hashlib
import json
import os
import ssl
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

import httpx
from platformdirs import user_cache_path

from gpssteer import __version__
from gpssteer.calls.environment import http_client
from gpssteer.cli.pull.series import later_paths
from gpssteer.errors import InvalidInput, TooLarge, Unavailable

_MAX_REDIRECTS = 5
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.5, 30.0
# A server that sends an occasional byte never times out, so the whole download has a deadline too.
_DEADLINE_IN_TIMEOUTS = 10
_WORTH_A_RETRY = (408, 425, 429, 500, 502, 503, 504)


@dataclass(frozen=True, slots=True)
class Copy:
    """A downloaded file, with the conditional request headers that ask whether it has changed."""

    content: bytes
    conditions: dict[str, str]


class NotThere(InvalidInput):
    """The server does not have the file, perhaps because it is not published yet."""


class _TryAgain(Exception):
    def __init__(self, cause: str, pause_s: float | None = None) -> None:
        super().__init__(cause)
        self.pause_s = pause_s


class Download:
    def __init__(
        self, address: str, timeout_s: float, retries: int, most_bytes: int, is_expected: bool = True
    ) -> None:
        self.is_expected = is_expected  # False for a name that is tried only in case the series has it
        try:
            self._url = url = httpx.URL(address)
            usable = url.scheme in ("http", "https") and url.host and (url.port or 0) < 2**16
        except (httpx.InvalidURL, UnicodeError):
            usable = False
        if not usable:
            raise InvalidInput(
                "the URL must start with https:// or http://; for a file, use `gpssteer import`"
            )
        # The name omits any password and query, which must stay out of messages and logs.
        self.name = f"{self._url.scheme}://{self._url.netloc.decode()}{self._url.path}"
        self._timeout_s, self._retries, self._most_bytes = timeout_s, retries, most_bytes
        digest = hashlib.sha256(str(self._url).encode()).hexdigest()
        self._cache_path = user_cache_path("gpssteer", appauthor=False) / "pull" / digest

    def next_issue(self) -> "Download":
        """Return the next file of the series: cirt.466 follows cirt.465, and UTCr_2701 UTCr_2653."""
        return next(it for it in self.later_issues() if it.is_expected)

    def later_issues(self) -> list["Download"]:
        """Return the files to try for the next issue of the series, in order."""
        if not (paths := later_paths(self._url.path, datetime.now(UTC))):
            raise InvalidInput(f"{self.name} has no number in its file's name; drop --onward")
        bounds = self._timeout_s, self._retries, self._most_bytes
        return [Download(str(self._url.copy_with(path=it)), *bounds, paths[it]) for it in paths]

    def fetch(self, known: Copy | None) -> Copy:
        """Download the file, with retries. Return `known` itself if the server says that it is current."""
        attempt = 0
        while True:
            try:
                return self._fetch_once(known)
            except _TryAgain as failure:
                if attempt >= self._retries:
                    tries = f"{attempt + 1} tries" if attempt else "1 try"
                    raise Unavailable(
                        f"{self.name}: {failure}, after {tries}; check the URL, or try later"
                    ) from None
                time.sleep(min(failure.pause_s or _FIRST_PAUSE_S * 2**attempt, _LONGEST_PAUSE_S))
                attempt += 1

    def kept_copy(self) -> Copy | None:
        """Return the copy that an earlier run cached, so that a scheduled `pull` can skip a download."""
        with suppress(OSError, ValueError):
            head, _, content = self._cache_path.read_bytes().partition(b"\n")
            conditions, digest = json.loads(head)
            if digest == hashlib.sha256(content).hexdigest():
                return Copy(content, conditions)
        return None

    def keep(self, copy: Copy) -> None:
        """Cache a copy on disk. A failure to write is ignored, because the cache only saves a download."""
        head = json.dumps([copy.conditions, hashlib.sha256(copy.content).hexdigest()]).encode()
        with suppress(OSError):
            if not copy.conditions:
                self._cache_path.unlink(missing_ok=True)
                return
            self._cache_path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            partial = self._cache_path.with_suffix(f".{os.getpid()}")
            partial.write_bytes(head + b"\n" + copy.content)
            partial.replace(self._cache_path)

    def _fetch_once(self, known: Copy | None) -> Copy:
        # Gzipped content is passed on unchanged, because the service unpacks it in bounded memory.
        headers = {"Accept-Encoding": "gzip", "User-Agent": f"gpssteer/{__version__}"}
        try:
            with http_client(
                self._url,
                redirected=True,
                headers=headers | (known.conditions if known else {}),
                timeout=self._timeout_s,
            ) as http:
                request = http.build_request("GET", self._url)
                # Redirects are followed here, because httpx would read their bodies, however long.
                for _ in range(_MAX_REDIRECTS + 1):
                    reply = http.send(request, stream=True)
                    if reply.next_request is None:
                        return known if known and reply.status_code == 304 else self._copy_of(reply)
                    reply.close()
                    if request.url.scheme == "https" and reply.next_request.url.scheme != "https":
                        raise InvalidInput(f"{self.name} redirects away from https; give a URL that does not")
                    request = reply.next_request
        except httpx.TimeoutException:
            raise _TryAgain(f"timed out: no answer in {self._timeout_s:g} s") from None
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError, OverflowError) as error:
            if fault := _certificate_fault(error):
                raise Unavailable(
                    f"{self.name}: the server's certificate is not trusted ({fault}); check the URL and this "
                    "host's clock, or set SSL_CERT_FILE to a PEM file of the authority that signed it"
                ) from None
            raise _TryAgain(f"the download failed ({error})") from None
        raise InvalidInput(f"{self.name} redirects more than {_MAX_REDIRECTS} times; give the file's own URL")

    def _copy_of(self, reply: httpx.Response) -> Copy:
        status = f"the server answers {reply.status_code} {httpx.codes.get_reason_phrase(reply.status_code)}"
        if reply.status_code in _WORTH_A_RETRY:
            asked = reply.headers.get("Retry-After", "")
            raise _TryAgain(status, float(asked) if asked.isdecimal() else None)
        if reply.status_code != 200:
            kind = NotThere if reply.status_code == 404 else InvalidInput
            raise kind(f"{self.name}: {status}; check the URL")

        too_large = TooLarge(f"{self.name} is larger than {self._most_bytes / 2**20:g} MiB; check the URL")
        if (length := reply.headers.get("Content-Length", "")).isdecimal() and int(length) > self._most_bytes:
            raise too_large
        content, deadline = bytearray(), time.monotonic() + _DEADLINE_IN_TIMEOUTS * self._timeout_s
        for chunk in reply.iter_raw():
            content += chunk
            if len(content) > self._most_bytes:
                raise too_large
            if time.monotonic() > deadline:
                raise _TryAgain(f"timed out: not complete in {_DEADLINE_IN_TIMEOUTS * self._timeout_s:g} s")
        return Copy(bytes(content), _conditions(reply.headers))


def _certificate_fault(error: BaseException | None) -> str | None:
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error.verify_message if isinstance(error, ssl.SSLCertVerificationError) else None


def _conditions(headers: httpx.Headers) -> dict[str, str]:
    found = {"If-None-Match": headers.get("ETag", ""), "If-Modified-Since": headers.get("Last-Modified", "")}
    # Last-Modified is in whole seconds, so it would not show a second change within the present second.
    if headers.get("Date") == found["If-Modified-Since"]:
        del found["If-Modified-Since"]
    return {name: value for name, value in found.items() if value and value.isascii()}
