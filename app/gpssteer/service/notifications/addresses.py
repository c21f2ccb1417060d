"""Send notifications through Apprise. An address may hold secrets, so it is shown only by its position."""

import hashlib
import logging
import os
import re
import socket
import sys
import textwrap
import time
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from urllib.parse import quote

from gpssteer.errors import InvalidInput
from gpssteer.service.notifications.messages import Message, new_incident

SEND_LIMIT_S = 45
# Apprise's own limit is 4 s. A gateway that answers later has taken the message, and would get it again.
_ANSWER_LIMIT_S = 30
# An address may contain commas but no space, so a stray word is refused and never becomes part of one.
_SEPARATOR = re.compile(r"[,;]*\s[\s,;]*|[,;]+(?=[A-Za-z0-9]+://)")
_APPRISE_TYPES = {"warning": "warning", "critical": "failure", "follow-up": "warning", "cleared": "success"}
# Each cause of a failure in our own words, because Apprise's may quote the address. The first match counts.
_CAUSES = {
    r"error=([1-5]\d\d)\b": "the gateway answered {}",
    r"\((53[045]), b": "the mail server refused the login, with {}",
    r"\(([45]\d\d), b": "the mail server answered {}",
    r"timed out|did not finish": "the gateway did not answer in time",
    r"CERTIFICATE_VERIFY_FAILED": "the gateway's TLS certificate is not trusted",
    r"\[SSL|STARTTLS": "the gateway does not speak TLS as the address says",
    r"\[Errno -\d|getaddrinfo|nodename": "the gateway's host name cannot be resolved",
    r"Connection refused": "the gateway refused the connection",
    r"Connection (?:aborted|reset|unexpectedly closed)": "the gateway closed the connection",
    r"(?i)connection error": "the gateway cannot be reached",
}
# The attribute of each paging service's plugin that holds the key of an incident, by the plugin's class.
_KEY_ATTRIBUTES = {
    "NotifyFireHydrant": "dedup",
    "NotifyGoAlert": "dedup",
    "NotifyILert": "dedup",
    "NotifyIncidentIO": "dedup",
    "NotifyJira": "alias",
    "NotifyOpsgenie": "alias",
    "NotifyOpsiMate": "dedup",
    "NotifyPagerDuty": "dedup",
    "NotifyPagerTree": "thirdparty",
    "NotifySIGNL4": "external_id",
    "NotifySplunk": "entity_id",
    "NotifySquadcast": "dedup",
}
# Every message to these opens an incident, so they must get no clearing.
_CANNOT_CLOSE = ("NotifyBetterStack", "NotifySpike", "NotifyXMatters")


@dataclass
class _Attempt:
    """One attempt at one part of a message. It stands in for Apprise's record of who has got that part."""

    salt: str
    earlier: frozenset[str]
    accepted: list[str] = field(default_factory=list)

    def _mark(self, recipient: object) -> str:
        return hashlib.sha256(f"{self.salt}{recipient!r}".encode()).hexdigest()[:16]  # it may be a secret

    def is_delivered(self, recipient: object) -> bool:
        return self._mark(recipient) in self.earlier

    def mark_delivered(self, recipient: object) -> None:
        if type(recipient) is not object:  # which is Apprise's mark for a whole piece
            self.accepted.append(self._mark(recipient))


# Apprise sends from a thread that may outlive its time limit. That thread keeps its own attempt.
_attempt: ContextVar[_Attempt] = ContextVar("attempt")


class Address:
    def __init__(self, position: int, url: str) -> None:
        import apprise

        self.name = f"address {position}"
        asset = apprise.AppriseAsset(app_id="gpssteer", app_desc="gpssteer")
        plugin: Any = apprise.Apprise.instantiate(url, asset)
        if plugin is None or not 0 <= (plugin.port or 0) <= 65535:
            raise InvalidInput(
                f"GPSSTEER_NOTIFY_URLS: {self.name} is not one that Apprise can use; write it like "
                "jsons://HOST/PATH or mailtos://USER:PASSWORD@HOST?to=WHO, and percent-encode any space or "
                "sign"
            )
        if plugin.overflow_mode == apprise.OverflowMode.UPSTREAM:
            plugin.overflow_mode = apprise.OverflowMode.SPLIT
        if not re.search(r"[?&]rto=", url):
            plugin.socket_read_timeout = _ANSWER_LIMIT_S
        if not re.search(r"[?&]cto=", url):  # for mail, this one limits every step
            plugin.socket_connect_timeout = _ANSWER_LIMIT_S
        plugin.optional = False  # or a failure would count as sent
        plugin.is_delivered = lambda key, *_, **__: _attempt.get().is_delivered(key)
        plugin.mark_delivered = lambda key, *_, **__: _attempt.get().mark_delivered(key)
        self._is_mail = hasattr(plugin, "smtp_host")
        if self._is_mail:  # a copy that is refused fails the mail that carries it, so each gets its own
            copied = (plugin.cc | plugin.bcc) - {mailbox for _, mailbox in plugin.targets}
            plugin.targets += [(False, mailbox) for mailbox in sorted(copied)]
            plugin.cc, plugin.bcc = set(), set()
        # Left alone, a pager's plugin opens an incident for a clearing, puts all alarms into one, or sends
        # nothing. It must open one for each alarm, and close that one when the alarm clears.
        self._key_attribute = _KEY_ATTRIBUTES.get(type(plugin).__name__)
        self._only_opens = type(plugin).__name__ in _CANNOT_CLOSE and getattr(plugin, "mode", None) != "logs"
        if self._key_attribute:
            plugin.action = "map"  # the type of each message then says whether to open or to close
        if self._key_attribute == "alias":
            plugin.batch_size = plugin.default_batch_size  # a second request with the same alias calls nobody
            plugin.send = partial(_send_by_alias, plugin, plugin.send)
        self._plugin, self._apprise = plugin, apprise.Apprise(plugin)
        # The hash is slow, because it goes into backups and the address may contain a weak password.
        self.digest = hashlib.pbkdf2_hmac("sha256", os.fsencode(url), b"gpssteer address", 200_000).hex()

    def send(self, message: Message, taken: set[str] | None = None) -> str | None:
        """Send the message. Return None if every recipient has all of it, or else the cause of the failure.

        `taken` gains a mark for each part that reaches a recipient. What it marks is not sent again.
        """
        taken, cause, began_s = set() if taken is None else taken, None, time.monotonic()
        kind = _APPRISE_TYPES.get(message.state, "info")
        if self._key_attribute and message.state in ("follow-up", "test"):
            kind = "failure"  # a follow-up keeps its incident critical, and a test must call somebody
        for number, (incident, title, body) in enumerate(self._parts(message)):
            if str(number) in taken:
                continue
            if (left_s := began_s + SEND_LIMIT_S - time.monotonic()) < _ANSWER_LIMIT_S:
                return cause or "the gateway is too slow to take all its parts at once"
            if self._key_attribute:
                setattr(self._plugin, self._key_attribute, incident)
            _attempt.set(attempt := _Attempt(f"{self.digest} {number}", frozenset(taken)))
            # As text, it is escaped for a gateway that takes markup.
            result = self._apprise.notify(body, title, kind, "text", timeout=left_s, log_level=logging.DEBUG)
            taken.update([str(number)] if result else attempt.accepted)
            if not result:
                cause = cause or _cause_in(result)
                if self._is_mail:  # a recipient at which the server hangs must not always come first
                    self._plugin.targets = [*self._plugin.targets[1:], *self._plugin.targets[:1]]
                if not taken:
                    break
        return cause

    def _parts(self, message: Message) -> Iterator[tuple[str, str, str]]:
        """Yield the incident, title and body of each request. A text that is too long is sent in parts."""
        plugin, title = self._plugin, message.title
        body = f"{message.body}\nSent from {socket.gethostname()}."
        if message.state == "cleared" and self._only_opens:
            return
        if message.state == "cleared" and self._key_attribute:
            yield from ((key, "", body[: plugin.body_maxlen]) for key in message.incidents)
            return
        incident = message.incidents[-1] if message.incidents else new_incident(message.state)
        if plugin.title_maxlen <= 0:
            title, body = "", f"{title}\n{body}"
        if plugin.body_max_line_count:
            body = body.replace("\n", " ")
        room = plugin.body_maxlen - (len(title) + 2 if plugin.overflow_amalgamate_title else 0)
        if len(body) <= room or plugin.overflow_mode == "truncate":
            yield incident, title, body
            return
        mark = "EXERCISE " if message.title.startswith("EXERCISE") else ""
        pieces = textwrap.wrap(body, max(room - len(f"{mark}(10/10) "), 20), break_on_hyphens=False)
        for number, piece in enumerate(pieces, 1):
            yield incident, title, f"{mark}({number}/{len(pieces)}) {piece}"


def _send_by_alias(plugin: Any, send: Any, body: str, notify_type: str, **options: Any) -> Any:
    """Close an alert by its alias. Apprise would use an id that it forgets at a restart, or send nothing."""
    import requests

    if notify_type != "success":
        return send(body, notify_type=notify_type, **options)
    urls = getattr(sys.modules[type(plugin).__module__], f"{plugin.service_name.upper()}_API_LOOKUP")
    url = f"{urls[plugin.region_name]}/{quote(plugin.alias, safe='')}/close"
    payload = {"source": plugin.app_desc, "note": body}
    return plugin._fetch(requests.post, url, payload, {"identifierType": "alias"})[0]


def _cause_in(result: Any) -> str:
    logged = " ".join(entry.message for entry in result.logs())
    matches = (
        words.format(*it.groups()) for pattern, words in _CAUSES.items() if (it := re.search(pattern, logged))
    )
    cause = next(matches, "the gateway did not take it")
    mailboxes = re.findall(r'Sending email to "(\S+)" failed', logged)
    return f"{cause} for {', '.join(sorted(mailboxes))}" if mailboxes else cause


def is_refusal(cause: str) -> bool:
    """Return whether a failure will not pass by itself, as one of a gateway that is busy or down may."""
    return bool(re.search(r"gateway answered 4(?!08|29)|mail server answered 5|refused the login", cause))


def addresses_in(text: str) -> list[Address]:
    """Return the distinct addresses in a list. Apprise is loaded only if there is at least one."""
    urls = [url for url in _SEPARATOR.split(text.strip(" \t\r\n,;")) if url]
    if urls:
        _prepare_libraries()
    found: dict[str, Address] = {}
    for position, url in enumerate(urls, 1):
        address = Address(position, url)
        found.setdefault(address.digest, address)
    return list(found.values())


def _may_give_a_cause(record: logging.LogRecord) -> bool:
    """Pass Apprise's warnings, and the error of a socket, which it logs only at the level `debug`."""
    return record.levelno >= logging.WARNING or str(record.msg).startswith("Socket Exception")


def _prepare_libraries() -> None:
    """Keep addresses out of the log, and let loopback addresses bypass any proxy."""
    for name in ("apprise", "urllib3", "requests_oauthlib", "oauthlib"):  # each may log an address
        logger = logging.getLogger(name)
        logger.propagate = False
        if not logger.handlers:
            logger.addHandler(logging.NullHandler())
    logging.getLogger("apprise").setLevel(logging.DEBUG)
    logging.getLogger("apprise").addFilter(_may_give_a_cause)
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or ""
    if exempt != "*" and "localhost,127.0.0.1,::1" not in exempt:
        os.environ["no_proxy"] = f"{exempt},localhost,127.0.0.1,::1".lstrip(",")
