"""Policy settings as they are typed, for `policy`, `advise` and `simulate`."""

import json
import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from gpssteer.errors import InvalidInput
from gpssteer.timekeeping.instants import parse_utc

PRESET_HELP = "Sound values for a kind of user: laboratory or rubidium. Settings given beside it win."


def typed_setting(name: str, text: str) -> tuple[str, Any]:
    """The setting's name, and a value of its type. What cannot be read is left for the policy to refuse."""
    from gpssteer.steering.policy import Policy

    name = name.strip().replace("-", "_")
    default = Policy.model_fields[name].default if name in Policy.model_fields else None
    if isinstance(default, str):
        return name, text
    if name in Policy.model_fields and default is None and text.strip().lower() in ("", "none"):
        return name, None
    is_list = isinstance(default, tuple)
    if is_list and not text.lstrip().startswith("["):
        return name, [item.strip() for item in text.split(",") if item.strip()]
    try:
        return name, json.loads(text if is_list else text.lower(), parse_constant=str)
    except (ValueError, RecursionError):
        return name, text


def _assigned(assignments: Iterable[str] | None) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for assignment in assignments or ():
        name, equals, text = assignment.partition("=")
        if not equals:
            raise InvalidInput(f"{assignment[:80]!r} is not a setting; write NAME=VALUE, like law=optimal")
        settings.update([typed_setting(name, text)])
    return settings


def chosen_settings(preset: str | None, assignments: Iterable[str] | None, law: str | None) -> dict[str, Any]:
    """Each of the three wins over those before it."""
    return preset_named(preset) | _assigned(assignments) | ({} if law is None else {"law": law})


def preset_named(name: str | None) -> dict[str, Any]:
    from gpssteer.steering.policy import PRESETS

    if name is None:
        return {}
    if name not in PRESETS:
        raise InvalidInput(f"--preset: there is no preset {name[:40]!r}; choose {', '.join(PRESETS)}")
    return dict(PRESETS[name])


# Spans of time as people type them: 30s, 15m, 1h, 90d.

_SPAN = re.compile(r"(\d{1,5}(?:\.\d+)?) ?([smhd])", re.ASCII)
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400}


def parse_span(text: str) -> timedelta:
    match = _SPAN.fullmatch(text.strip())
    if not match or not float(match[1]):
        raise InvalidInput(f"{text[:40]!r} is not a span of time; write it like 30s, 15m, 1h or 90d")
    return timedelta(seconds=float(match[1]) * _SECONDS[match[2]])


def time_or_span(text: str, now: datetime) -> datetime:
    return now + parse_span(text) if text[-1:].islower() and text[-1] != "z" else parse_utc(text)


# A frame of the navigation message, as it is typed or piped in.

# As the service replies, and as `nav show --format F --json` prints.
_JSON_FRAME = re.compile(r'\{\s*"[lc]nav"\s*:\s*"?(.*?)"?\s*\}', re.DOTALL)


def frame_text(arguments: Sequence[str]) -> str:
    text = " ".join(arguments)
    if text == "-":
        from gpssteer.cli.files import read_bytes
        from gpssteer.formats.text import to_text

        text = to_text(read_bytes(Path("-")))
    wrapped = _JSON_FRAME.fullmatch(text.strip())
    return wrapped[1] if wrapped else text
