"""Spans of time as people type them: 30s, 15m, 1h, 90d."""

import re
from datetime import datetime, timedelta

from gpssteer.errors import InvalidInput
from gpssteer.timekeeping.instants import parse_utc

_SPAN = re.compile(r"(\d{1,5}(?:\.\d+)?) ?([smhd])", re.ASCII)
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400}


def parse_span(text: str) -> timedelta:
    match = _SPAN.fullmatch(text.strip())
    if not match or not float(match[1]):
        raise InvalidInput(f"{text[:40]!r} is not a span of time; write it like 30s, 15m, 1h or 90d")
    return timedelta(seconds=float(match[1]) * _SECONDS[match[2]])


def time_or_span(text: str, now: datetime) -> datetime:
    return now + parse_span(text) if text[-1:].islower() and text[-1] != "z" else parse_utc(text)
