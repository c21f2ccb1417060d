"""UTC parameters as received from a satellite, in a frame or a navigation file, and the check of them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Literal, NamedTuple

from gpssteer.navmsg import cnav, lnav
from gpssteer.navmsg.inspection import Finding, leap_error_s, of_frame, of_line
from gpssteer.navmsg.layout import integer_fields
from gpssteer.navmsg.receiver import CNAV, LNAV, Polynomial, Signal
from gpssteer.navmsg.utc import TARGET_NS
from gpssteer.timekeeping.gpstime import gps_seconds
from gpssteer.timekeeping.leaps import LeapTable

Message = Literal["LNAV", "CNAV"]
LAST_PRN = 63
_LAYOUT_AND_SCALES = {"LNAV": (lnav.LAYOUT, LNAV), "CNAV": (cnav.LAYOUT, CNAV)}


def satellite_name(prn: int) -> str:
    return f"G{prn:02}"


def never_seen(names: Iterable[str], known: Collection[str]) -> list[str]:
    """Return a warning for each name that may be a typing mistake. While none is known, there is none."""
    new = sorted(set(names).difference(known)) if known else []
    return [f"{name} has never been seen before: no upload or frame of it is on record" for name in new]


class Heard(NamedTuple):
    """One parameter set, as it was received at the time `at`."""

    satellite: str | None  # None if unknown, as it usually is in a file's header
    message: Message
    at: datetime
    polynomial: Polynomial
    frame: str | None = None  # in hex; None from a navigation file, which keeps no frames

    def signal(self, leaps: LeapTable) -> Signal | None:
        """Return the parameters together with their leap fields, or None if they did not come in a frame."""
        return _signal(self.message, self.frame, self.at, leaps) if self.frame else None


@lru_cache(maxsize=256)
def _raw_fields(message: Message, frame: str) -> dict[str, int]:
    fields = lnav.decode(lnav.from_hex(frame))[0] if message == "LNAV" else cnav.decode(cnav.from_hex(frame))
    return integer_fields(fields)


def _signal(message: Message, frame: str, at: datetime, leaps: LeapTable) -> Signal:
    return Signal.read(_raw_fields(message, frame), _LAYOUT_AND_SCALES[message][1], gps_seconds(at, leaps))


def heard_in_lnav(satellite: str, logged: str | Sequence[str | int], at: datetime, leaps: LeapTable) -> Heard:
    frame = " ".join(lnav.to_hex(lnav.from_hex(logged)))
    return Heard(satellite, "LNAV", at, _signal("LNAV", frame, at, leaps).polynomial, frame)


def heard_in_cnav(satellite: str, digits: str, at: datetime, leaps: LeapTable) -> Heard:
    frame = cnav.to_hex(cnav.from_hex(digits))
    return Heard(satellite, "CNAV", at, _signal("CNAV", frame, at, leaps).polynomial, frame)


def same_values(one: Polynomial, other: Polynomial) -> bool:
    """Return whether two polynomials agree to half a CNAV unit, which allows for rounding in a file."""
    return (
        one.tot_gps_s == other.tot_gps_s
        and abs(one.a0_s - other.a0_s) < CNAV.a0_s / 2
        and abs(one.a1_s_per_s - other.a1_s_per_s) < CNAV.a1_s_per_s / 2
        and abs(one.a2_s_per_s2 - other.a2_s_per_s2) < CNAV.a2_s_per_s2 / 2
    )


class BestEstimate(NamedTuple):
    """The best estimate of GPS − UTC − leap seconds at the time of reception."""

    offset_ns: float
    sigma_ns: float


@dataclass(frozen=True, slots=True)
class Verdict:
    offset_ns: float
    error_ns: float | None  # the broadcast offset − the best estimate; None if there is no estimate
    warnings: list[str]
    faults: list[str]  # those warnings that mean that the parameters are wrong


def judge(
    heard: Heard,
    truth: BestEstimate | None,
    leaps: LeapTable,
    *,
    is_ours: bool = False,
    tolerance_ns: float = TARGET_NS,
) -> Verdict:
    """Check received parameters, against the best estimate if there is one. `is_ours` marks our own."""
    gps_s = gps_seconds(heard.at, leaps)
    offset_ns = heard.polynomial.offset_ns(gps_s)
    findings = [*of_line(heard.polynomial, gps_s), *_frame_findings(heard, leaps)]
    # Our own old parameters are overdue, not wrong, and the offset may really be more than 1 µs.
    excused = {"remark", "stale", "outdated", "implausible"} if is_ours else {"remark"}
    if heard.satellite is None:  # a receiver may write a header from parameters that are weeks old
        excused.add("stale")
    error_ns = offset_ns - truth.offset_ns if truth else None
    if truth and error_ns is not None:
        if abs(error_ns) <= tolerance_ns:
            excused.add("implausible")
        elif abs(error_ns) > tolerance_ns + 2 * truth.sigma_ns:
            text = f"far from the estimate: it gives {offset_ns:+,.0f} ns, which is {error_ns:+,.0f} ns out"
            findings.append(Finding("misleading", text))
        if (is_ours or leaps.vouches_for(heard.at)) and (signal := heard.signal(leaps)):
            error_ns += 1e9 * leap_error_s(signal, heard.at, leaps)
    faults = [text for kind, text in findings if kind not in excused]
    return Verdict(offset_ns, error_ns, [text for _, text in findings], faults)


@lru_cache(maxsize=256)  # each satellite's last two frames are checked again at every write
def _frame_findings(heard: Heard, leaps: LeapTable) -> tuple[Finding, ...]:
    if not heard.frame:
        return ()
    layout, scales = _LAYOUT_AND_SCALES[heard.message]
    return tuple(of_frame(_raw_fields(heard.message, heard.frame), layout, scales, heard.at, leaps))
