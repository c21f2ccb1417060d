"""Make a paging service open an incident for an alarm, and close that incident when the alarm clears.

Left alone, Apprise's plugins open an incident for a clearing, put all alarms into one, or send nothing.
"""

import sys
from functools import partial
from typing import Any
from urllib.parse import quote

# The attribute of each plugin that holds the key of an incident, by the plugin's class.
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
_CANNOT_CLOSE = ("NotifyBetterStack", "NotifySpike", "NotifyXMatters")


def key_attribute(plugin: Any) -> str | None:
    return _KEY_ATTRIBUTES.get(type(plugin).__name__)


def only_opens(plugin: Any) -> bool:
    """Return whether every message to this service opens an incident, so that it must get no clearing."""
    return type(plugin).__name__ in _CANNOT_CLOSE and getattr(plugin, "mode", None) != "logs"


def prepare(plugin: Any) -> None:
    plugin.action = "map"  # the type of each message then says whether to open or to close
    if key_attribute(plugin) == "alias":
        plugin.batch_size = plugin.default_batch_size  # a second request with the same alias calls nobody
        plugin.send = partial(_send_by_alias, plugin, plugin.send)


def _send_by_alias(plugin: Any, send: Any, body: str, notify_type: str, **options: Any) -> Any:
    """Close an alert by its alias. Apprise would use an id that it forgets at a restart, or send nothing."""
    import requests

    if notify_type != "success":
        return send(body, notify_type=notify_type, **options)
    urls = getattr(sys.modules[type(plugin).__module__], f"{plugin.service_name.upper()}_API_LOOKUP")
    url = f"{urls[plugin.region_name]}/{quote(plugin.alias, safe='')}/close"
    payload = {"source": plugin.app_desc, "note": body}
    return plugin._fetch(requests.post, url, payload, {"identifierType": "alias"})[0]
