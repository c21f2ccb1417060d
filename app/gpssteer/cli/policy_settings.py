"""Policy settings as they are typed, for `policy`, `advise` and `simulate`."""

import json
from collections.abc import Iterable
from typing import Any

from gpssteer.errors import InvalidInput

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


def _chosen(preset: str | None, assignments: Iterable[str] | None, law: str | None) -> dict[str, Any]:
    """Each of the three wins over those before it."""
    return preset_named(preset) | _assigned(assignments) | ({} if law is None else {"law": law})


def preset_named(name: str | None) -> dict[str, Any]:
    from gpssteer.steering.policy import PRESETS

    if name is None:
        return {}
    if name not in PRESETS:
        raise InvalidInput(f"--preset: there is no preset {name[:40]!r}; choose {', '.join(PRESETS)}")
    return dict(PRESETS[name])
