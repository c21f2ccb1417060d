"""A set as it was heard from a satellite, in a frame or a navigation file, and the verdict on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Literal, NamedTuple

from gpssteer.navmsg import cnav, lnav
from gpssteer.navmsg.findings import Finding, of_frame, of_line
from gpssteer.navmsg.layout import integer_fields
from gpssteer.navmsg.receiver import CNAV, LNAV, Polynomial, Signal
from gpssteer.navmsg.utc import TARGET_NS
from gpssteer.timekeeping.gpstime import gps_seconds
from gpssteer.timekeeping.leaps import LeapTable

Message = Literal["LNAV", "CNAV"]
LAST_PRN = 63
_FORMS = {"LNAV": (lnav.LAYOUT, LNAV), "CNAV": (cnav.LAYOUT, CNAV)}


def satellite_name(prn: int) -> str:
    return f"G{prn:02}"


class Heard(NamedTuple):
    satellite: str | None  # a file's header seldom says which one it was
    message: Message
    at: datetime
    polynomial: Polynomial
    frame: str | None = None  # in hex; a navigation file keeps none

    def signal(self, leaps: LeapTable) -> Signal | None:
        """With its leap fields, if it came in a frame."""
        return _signal(self.message, self.frame, self.at, leaps) if self.frame else None


@lru_cache(maxsize=256)
def _raw(message: Message, frame: str) -> dict[str, int]:
    fields = lnav.decode(lnav.from_hex(frame))[0] if message == "LNAV" else cnav.decode(cnav.from_hex(frame))
    return integer_fields(fields)


def _signal(message: Message, frame: str, at: datetime, leaps: LeapTable) -> Signal:
    return Signal.read(_raw(message, frame), _FORMS[message][1], gps_seconds(at, leaps))


def heard_in_lnav(satellite: str, logged: str | Sequence[str | int], at: datetime, leaps: LeapTable) -> Heard:
    frame = " ".join(lnav.to_hex(lnav.from_hex(logged)))
    return Heard(satellite, "LNAV", at, _signal("LNAV", frame, at, leaps).polynomial, frame)


def heard_in_cnav(satellite: str, digits: str, at: datetime, leaps: LeapTable) -> Heard:
    frame = cnav.to_hex(cnav.from_hex(digits))
    return Heard(satellite, "CNAV", at, _signal("CNAV", frame, at, leaps).polynomial, frame)


def same_values(one: Polynomial, other: Polynomial) -> bool:
    """To within the digits of a file: far less than a count of any field."""
    return (
        one.tot_gps_s == other.tot_gps_s
        and abs(one.a0_s - other.a0_s) < CNAV.a0_s / 2
        and abs(one.a1_s_per_s - other.a1_s_per_s) < CNAV.a1_s_per_s / 2
        and abs(one.a2_s_per_s2 - other.a2_s_per_s2) < CNAV.a2_s_per_s2 / 2
    )


class Truth(NamedTuple):
    """The best estimate of GPS − UTC − leap seconds at the time of hearing."""

    offset_ns: float
    sigma_ns: float


@dataclass(frozen=True, slots=True)
class Verdict:
    offset_ns: float
    error_ns: float | None  # the set's offset less the estimate
    warnings: list[str]
    faults: list[str]  # those of the warnings that make the set wrong


def judge(
    heard: Heard,
    truth: Truth | None,
    leaps: LeapTable,
    *,
    is_ours: bool = False,
    tolerance_ns: float = TARGET_NS,
) -> Verdict:
    gps_s = gps_seconds(heard.at, leaps)
    offset_ns = heard.polynomial.offset_ns(gps_s)
    findings = [*of_line(heard.polynomial, gps_s), *_of_its_frame(heard, leaps)]
    # A set of ours that has grown old is overdue, not wrong, and we may know of an offset past 1 µs.
    excused = {"remark", "stale", "implausible"} if is_ours else {"remark"}
    if heard.satellite is None:  # a receiver may write into a header a set that it had kept for weeks
        excused.add("stale")
    error_ns = offset_ns - truth.offset_ns if truth else None
    if truth and error_ns is not None:
        if abs(error_ns) <= tolerance_ns:
            excused.add("implausible")
        elif abs(error_ns) > tolerance_ns + 2 * truth.sigma_ns:
            text = f"far from the estimate: it gives {offset_ns:+,.0f} ns, which is {error_ns:+,.0f} ns out"
            findings.append(Finding("misleading", text))
    return Verdict(
        offset_ns,
        error_ns,
        [text for _, text in findings],
        [text for kind, text in findings if kind not in excused],
    )


@lru_cache(maxsize=256)  # each satellite's last two frames are judged again at every write
def _of_its_frame(heard: Heard, leaps: LeapTable) -> tuple[Finding, ...]:
    if not heard.frame:
        return ()
    return tuple(of_frame(_raw(heard.message, heard.frame), *_FORMS[heard.message], heard.at, leaps))
