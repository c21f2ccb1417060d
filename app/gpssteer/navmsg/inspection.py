"""Decode a frame from any source: its fields, their meaning at the time of reception, and any warnings."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from gpssteer.navmsg import cnav, lnav
from gpssteer.navmsg.findings import of_frame, of_line
from gpssteer.navmsg.layout import Fields, integer_fields
from gpssteer.navmsg.receiver import CNAV, LNAV, Signal
from gpssteer.timekeeping.gpstime import gps_seconds
from gpssteer.timekeeping.instants import SECONDS_PER_DAY
from gpssteer.timekeeping.leaps import LeapTable


@dataclass(frozen=True, slots=True)
class Inspection:
    format: Literal["lnav", "cnav"]
    fields: Fields
    convention: str | None
    at: datetime
    offset_ns: float
    rate_ns_per_day: float
    leap_seconds: int
    tot_lead_hours: float
    warnings: list[str]


def inspect_lnav(logged: str | Sequence[str | int], at: datetime, leaps: LeapTable) -> Inspection:
    fields, convention = lnav.decode(lnav.from_hex(logged))
    return _inspect(fields, convention.value, at, leaps)


def inspect_cnav(digits: str, at: datetime, leaps: LeapTable) -> Inspection:
    return _inspect(cnav.decode(cnav.from_hex(digits)), None, at, leaps)


def looks_like_cnav(text: str) -> bool:
    """Return whether the text is a CNAV message. Only in CNAV does the preamble align with the hex digits."""
    digits = "".join(text.split()).upper().removeprefix("0X")
    return digits.startswith("8B") and len(text.replace(",", " ").split()) != lnav.WORDS


def inspect_text(text: str, at: datetime, leaps: LeapTable) -> Inspection:
    return (inspect_cnav if looks_like_cnav(text) else inspect_lnav)(text, at, leaps)


def _inspect(fields: Fields, lnav_convention: str | None, at: datetime, leaps: LeapTable) -> Inspection:
    layout, scales = (lnav.LAYOUT, LNAV) if lnav_convention else (cnav.LAYOUT, CNAV)
    raw, gps_s = integer_fields(fields), gps_seconds(at, leaps)
    signal = Signal.read(raw, scales, gps_s)
    findings = [*of_line(signal.polynomial, gps_s), *of_frame(raw, layout, scales, at, leaps)]
    hint = "; if the frame is from a log, give its time as `at`"
    return Inspection(
        format="lnav" if lnav_convention else "cnav",
        fields=fields,
        convention=lnav_convention,
        at=at,
        offset_ns=signal.offset_ns(gps_s),
        rate_ns_per_day=signal.a1_s_per_s * 1e9 * SECONDS_PER_DAY,
        leap_seconds=signal.leap_seconds(gps_s),
        tot_lead_hours=(signal.tot_gps_s - gps_s) / 3600,
        warnings=[text + hint if kind == "stale" else text for kind, text in findings],
    )
