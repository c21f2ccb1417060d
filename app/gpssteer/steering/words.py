"""The wording of offsets, rates and steers. Signs are spelled out, since a misread one steers wrongly."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache


@dataclass(frozen=True, slots=True)
class Names:
    """The names that messages use. Each fits mid-sentence; `capital` makes one start a sentence."""

    scale: str  # "GPS is ahead"
    time: str  # "slow GPS time"
    reference: str  # "ahead of UTC"
    reporter: str  # "confirm it with USNO"
    enterer: str  # "the MCS entered it"

    @property
    def is_gps(self) -> bool:
        return self.scale == "GPS"

    @property
    def difference(self) -> str:
        """The definition of the offset, such as "GPS − UTC"."""
        return f"{self.scale} − {self.reference}"


GPS = Names("GPS", "GPS time", "UTC", "USNO", "the MCS")


def scale_spelled(scale: str) -> str:
    """Return a scale's standard spelling, if it has one: `gpst` is GPS, and `utc (aus)` is UTC(AUS)."""
    if re.fullmatch(r"GPS[T_ ]?(TIME)?", scale, re.I | re.A):
        return "GPS"
    if laboratory := re.fullmatch(r"UTC ?\( *(\w{1,5}) *\)", scale, re.I | re.A):
        return f"UTC({laboratory[1].upper()})"
    return scale


@lru_cache(maxsize=8)
def names_for(scale: str, reference: str = "UTC") -> Names:
    scale = scale_spelled(scale)
    if scale == "GPS":
        return replace(GPS, reference=reference)
    return Names(scale, scale, reference, "the reports' sender", "the laboratory")


def capital(name: str) -> str:
    return name[:1].upper() + name[1:]


def minute(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M} UTC"


def who_is_ahead(offset_ns: float, names: Names = GPS) -> str:
    if round(offset_ns, 1) == 0:
        return f"{names.scale} is level with {names.reference}"
    side = "ahead of" if offset_ns > 0 else "behind"
    return f"{names.scale} is {abs(offset_ns):,.1f} ns {side} {names.reference}"


def gaining_or_losing(rate_ns_per_day: float) -> str:
    if round(rate_ns_per_day, 2) == 0:
        return "steady"
    return f"{'gaining' if rate_ns_per_day > 0 else 'losing'} {abs(rate_ns_per_day):,.2f} ns/day"


def offset_in_words(offset_ns: float, rate_ns_per_day: float, names: Names = GPS) -> str:
    return f"{who_is_ahead(offset_ns, names)} and {gaining_or_losing(rate_ns_per_day)}"


def action_in_words(rate_change: float, names: Names = GPS) -> str:
    if not rate_change:
        return "leave the rate alone"
    return f"speed {names.time} up" if rate_change > 0 else f"slow {names.time}"


def rate_change_in_words(value: float, unit: str, names: Names = GPS) -> str:
    """Return a step or drift with every digit that the ledger will record, and its effect in words."""
    if not value:
        return f"0 {unit}"
    digits = f"{value:+.6f}".rstrip("0").rstrip(".")
    return f"{digits} {unit}, which {f'speeds {names.time} up' if value > 0 else f'slows {names.time}'}"
