"""The options that give bare readings their times."""

import re
from datetime import datetime

from gpssteer.errors import InvalidInput
from gpssteer.timekeeping.instants import SECONDS_PER_DAY, from_mjd, parse_utc

_INTERVAL = re.compile(r"(\d{1,9}(?:\.\d*)?|\.\d+) ?(|ms|s|m|min|h|d)", re.A)
_SECONDS = {"": 1, "ms": 1e-3, "s": 1, "m": 60, "min": 60, "h": 3600, "d": SECONDS_PER_DAY}
_MJD = re.compile(r"\d{5}(\.\d*)?", re.A)


def start_of(text: str) -> datetime:
    try:
        return from_mjd(float(text)) if _MJD.fullmatch(text.strip()) else parse_utc(text)
    except InvalidInput as error:
        raise InvalidInput(f"start: {error}", field="start") from None


def interval_s_of(text: str) -> float:
    match = _INTERVAL.fullmatch(text.strip())
    if not match or not float(match[1]):
        raise InvalidInput(
            f"interval cannot be {text[:40]!r}; give the time between two readings, like 1s, 5m or 1d",
            field="interval",
        )
    return float(match[1]) * _SECONDS[match[2]]
