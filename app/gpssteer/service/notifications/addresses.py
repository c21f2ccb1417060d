"""Send notifications through Apprise. An address may hold secrets, so it is shown only by its position."""

import hashlib
import logging
import os
import re
import socket
from typing import Any

from gpssteer.errors import InvalidInput
from gpssteer.service.notifications.messages import Message

SEND_LIMIT_S = 45
# An address may contain commas but no space, so a stray word is refused and never becomes part of one.
_SEPARATOR = re.compile(r"[,;]*\s[\s,;]*|[,;]+(?=[A-Za-z0-9]+://)")
_APPRISE_TYPES = {"warning": "warning", "critical": "failure", "cleared": "success"}


class Address:
    def __init__(self, position: int, url: str) -> None:
        import apprise

        self.name = f"address {position}"
        asset = apprise.AppriseAsset(app_id="gpssteer", app_desc="gpssteer")
        plugin = apprise.Apprise.instantiate(url, asset)
        if plugin is None or not 0 <= (plugin.port or 0) <= 65535:
            raise InvalidInput(
                f"GPSSTEER_NOTIFY_URLS: {self.name} is not one that Apprise can use; write it like "
                "jsons://HOST/PATH or mailtos://USER:PASSWORD@HOST?to=WHO, and percent-encode any space or "
                "sign"
            )
        if plugin.overflow_mode == apprise.OverflowMode.UPSTREAM:
            # A long message that the gateway always refused would block all later ones.
            plugin.overflow_mode = apprise.OverflowMode.TRUNCATE
        self._apprise = apprise.Apprise(plugin)
        # The hash is slow, because it goes into backups and the address may contain a weak password.
        self.digest = hashlib.pbkdf2_hmac("sha256", os.fsencode(url), b"gpssteer address", 200_000).hex()

    def send(self, message: Message) -> str | None:
        """Send the message. Return None if the gateway accepted it, or else the cause of the failure."""
        result = self._apprise.notify(
            f"{message.body}\nSent from {socket.gethostname()}.",
            message.title,
            _APPRISE_TYPES.get(message.state, "info"),
            body_format="text",  # so that it is escaped for a gateway that takes markup
            timeout=SEND_LIMIT_S,
        )
        return None if result else _cause_in(result)


def _cause_in(result: Any) -> str:
    """Return the cause of a failure in our own words, because Apprise's may quote the address."""
    logged = " ".join(entry.message for entry in result.logs())
    if status := re.search(r"error=([1-5]\d\d)\b", logged):
        return f"the gateway answered {status[1]}"
    if "connection error" in logged.lower():
        return "the gateway cannot be reached, or refused the connection or the login"
    return "the gateway did not take it"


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


def _prepare_libraries() -> None:
    """Keep addresses out of the log, and let loopback addresses bypass any proxy."""
    for name in ("apprise", "urllib3", "requests_oauthlib", "oauthlib"):  # each may log an address
        logger = logging.getLogger(name)
        logger.propagate = False
        if not logger.handlers:
            logger.addHandler(logging.NullHandler())
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or ""
    if exempt != "*" and "localhost,127.0.0.1,::1" not in exempt:
        os.environ["no_proxy"] = f"{exempt},localhost,127.0.0.1,::1".lstrip(",")
