"""What users type: declarations of commands and options, and parsers of settings, spans and frames."""

import json
import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpssteer.cli.files import read_bytes
from gpssteer.errors import InvalidInput
from gpssteer.formats.text import to_text
from gpssteer.timekeeping.instants import parse_utc, range_end, range_start

REQUIRED = ...  # Typer's default for a parameter that must be given
PRESET_HELP = "A ready-made group of settings: laboratory or rubidium. Settings that you give override it."
_SPAN = re.compile(r"(\d{1,5}(?:\.\d+)?) ?([smhd])", re.ASCII)
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400}
# This is the form in which the service and `nav show --format F --json` give a frame.
_JSON_FRAME = re.compile(r'\{\s*"[lc]nav"\s*:\s*"?(.*?)"?\s*\}', re.DOTALL)
if TYPE_CHECKING:
    from gpssteer.timekeeping.leaps import LeapTable

LeapsOption = Annotated[
    Path | None,
    typer.Option("--leaps", metavar="FILE", help="A leap-second list newer than the one in tzdata."),
]
FROM = typer.Option("--from", metavar="TIME", help="Start at this UTC time or date.")
TO = typer.Option("--to", metavar="TIME", help="End at this UTC time, or with the whole of this date.")
FromOption = Annotated[str | None, FROM]
ToOption = Annotated[str | None, TO]


def add_group(app: typer.Typer, name: str, panel: str, text: str) -> typer.Typer:
    """Add a group of subcommands, such as `gpssteer ledger`, under a heading of `--help`."""
    group = typer.Typer(no_args_is_help=True, help=text)
    app.add_typer(group, name=name, rich_help_panel=panel)
    return group


def option(text: str, usage: str = "", default: Any = None, **settings: Any) -> Any:
    """Declare an option. `usage` is like "--from TIME"; with no flag in it, the parameter's name is used."""
    flags = [word for word in usage.split() if word.startswith("-")]
    metavar = next((word for word in usage.split() if word not in flags), None)
    return typer.Option(default, *flags, metavar=metavar, help=text, **settings)


def flag(text: str, name: str) -> Any:
    return option(text, name, default=False)


def argument(text: str, metavar: str | None = None, default: Any = None, **settings: Any) -> Any:
    return typer.Argument(default, metavar=metavar, help=text, **settings)


def typed_setting(name: str, text: str) -> tuple[str, Any]:
    """Return a setting's name and parsed value. Unparsable text is returned for the policy to refuse."""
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


def chosen_settings(preset: str | None, assignments: Iterable[str] | None, law: str | None) -> dict[str, Any]:
    """Return the preset's settings, overridden by each NAME=VALUE and then by `law`."""
    settings = preset_named(preset)
    for assignment in assignments or ():
        name, equals, text = assignment.partition("=")
        if not equals:
            raise InvalidInput(f"{assignment[:80]!r} is not a setting; write NAME=VALUE, like law=optimal")
        settings.update([typed_setting(name, text.strip())])
    return settings if law is None else settings | {"law": law}


def preset_named(name: str | None) -> dict[str, Any]:
    from gpssteer.steering.policy import PRESETS

    if name is None:
        return {}
    if name not in PRESETS:
        raise InvalidInput(f"--preset: there is no preset {name[:40]!r}; choose {', '.join(PRESETS)}")
    return dict(PRESETS[name])


def parse_span(text: str) -> timedelta:
    match = _SPAN.fullmatch(text.strip())
    if not match or not float(match[1]):
        raise InvalidInput(f"{text[:40]!r} is not a span of time; write it like 30s, 15m, 1h or 90d")
    return timedelta(seconds=float(match[1]) * _SECONDS[match[2]])


def time_or_span(text: str, now: datetime) -> datetime:
    """Parse a UTC time, or a span such as 90d that is counted from `now`."""
    return now + parse_span(text) if text[-1:].islower() and text[-1] != "z" else parse_utc(text)


def range_query(start: str | None, end: str | None) -> dict[str, datetime | None]:
    """Return --from and --to as the arguments of a listing of the client."""
    first = None if start is None else range_start(start)
    return {"start": first, "end": None if end is None else range_end(end)}


def frame_text(arguments: Sequence[str]) -> str:
    """Return the hex of a frame that was typed, or piped in with "-", either bare or as JSON."""
    text = " ".join(arguments)
    if text == "-":
        text = to_text(read_bytes(Path("-")))
    wrapped = _JSON_FRAME.fullmatch(text.strip())
    return wrapped[1] if wrapped else text


def leap_table(path: Path | None) -> "LeapTable":
    from gpssteer.timekeeping.leaps import merged, packaged_table

    if path is None:
        return packaged_table()
    from gpssteer.formats.leap_lists import read_leap_list

    return merged(packaged_table(), read_leap_list(to_text(read_bytes(path))).table)
