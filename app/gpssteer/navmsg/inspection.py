"""Reading anyone's frame: its fields, what they mean at the time of reception, and what looks wrong."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from gpssteer.navmsg import cnav, lnav
from gpssteer.navmsg.layout import Fields, Layout, integer_fields
from gpssteer.navmsg.receiver import CNAV, LNAV, Scales, Signal
from gpssteer.navmsg.utc import leap_fields
from gpssteer.timekeeping.gpstime import SECONDS_PER_WEEK, gps_seconds
from gpssteer.timekeeping.instants import GPS_EPOCH, SECONDS_PER_DAY
from gpssteer.timekeeping.leaps import TAI_MINUS_GPS_S, LeapTable

_TOLERANCE_NS = 1000.0
# A set is uploaded about 70 h before its tot, so one whose tot is 74 h past is six days old.
_STALE_AFTER_S = 74 * 3600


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


def inspect_text(text: str, at: datetime, leaps: LeapTable) -> Inspection:
    """Either kind of frame, told by its first bits: only CNAV has its preamble on a hex digit's edge."""
    digits = "".join(text.split()).upper().removeprefix("0X")
    is_cnav = digits.startswith("8B") and len(text.replace(",", " ").split()) != lnav.WORDS
    return (inspect_cnav if is_cnav else inspect_lnav)(text, at, leaps)


def _inspect(fields: Fields, lnav_convention: str | None, at: datetime, leaps: LeapTable) -> Inspection:
    layout, scales = (lnav.LAYOUT, LNAV) if lnav_convention else (cnav.LAYOUT, CNAV)
    raw, gps_s = integer_fields(fields), gps_seconds(at, leaps)
    signal = Signal.read(raw, scales, gps_s)
    warnings = [*_line_warnings(signal, gps_s), *_range_warnings(raw, layout)]
    if disagreement := _leap_disagreement(signal, scales, at, leaps):
        doubt = "" if leaps.vouches_for(at) else ", which had expired by then"
        warnings.append(f"the leap fields disagree with the leap table{doubt}: {disagreement}")
    return Inspection(
        format="lnav" if lnav_convention else "cnav",
        fields=fields,
        convention=lnav_convention,
        at=at,
        offset_ns=signal.offset_ns(gps_s),
        rate_ns_per_day=signal.a1_s_per_s * 1e9 * SECONDS_PER_DAY,
        leap_seconds=signal.leap_seconds(gps_s),
        tot_lead_hours=(signal.tot_gps_s - gps_s) / 3600,
        warnings=warnings,
    )


def _line_warnings(signal: Signal, gps_s: float) -> Iterator[str]:
    age_s = gps_s - signal.tot_gps_s
    current = -SECONDS_PER_WEEK <= age_s <= _STALE_AFTER_S
    # Carried over months, even a sound A1 gives a wild offset: then judge A0 alone.
    offset_ns = signal.offset_ns(gps_s) if current else signal.a0_s * 1e9
    if abs(offset_ns) > _TOLERANCE_NS:
        yield f"implausible offset: {offset_ns / 1000:.1f} µs, when GPS time is held within 1 µs of UTC"
    if not current:
        days = int(abs(age_s) // SECONDS_PER_DAY)
        span = f"{days // 7} weeks" if days >= 14 else f"{days} days"
        # An 8-bit week cannot tell 200 weeks old from 56 ahead.
        verdict = f"{span} old" if age_s > 0 else f"{span} ahead, or from an earlier round of the week number"
        yield f"stale reference time: tot is {verdict}; if the frame is from a log, give its time as `at`"


def _range_warnings(raw: Mapping[str, int], layout: Layout) -> Iterator[str]:
    for name, value in raw.items():
        low, high = layout.fields[name].span
        if not low <= value <= high:
            yield f"{name} = {value} is not valid: it runs from {low} to {high}"


def _leap_disagreement(signal: Signal, scales: Scales, at: datetime, leaps: LeapTable) -> str | None:
    ours = leap_fields(at, leaps)
    our_day = ours.wnlsf_full * 7 + ours.dn
    if signal.delta_t_ls != signal.delta_t_lsf:
        # Satellites go on announcing a leap for some hours after it, so any leap of the table will do.
        midnight = GPS_EPOCH + timedelta(days=max(signal.leap_day, 0))
        around = (midnight - timedelta(seconds=1), midnight)
        if [leaps.gps_minus_utc_s(each) for each in around] != [signal.delta_t_ls, signal.delta_t_lsf]:
            return (
                f"the frame has a leap from {signal.delta_t_ls} to {signal.delta_t_lsf} s at the end of "
                f"{around[0]:%Y-%m-%d}, and the table has not"
            )
    theirs = signal.leap_seconds(gps_seconds(at, leaps))
    if theirs != ours.delta_t_ls:
        return f"the frame gives GPS − UTC = {theirs} s, and the table {ours.delta_t_ls} s"
    coming = leaps.next_leap(at)
    if coming and ours.delta_t_lsf != ours.delta_t_ls and signal.delta_t_lsf == ours.delta_t_ls:
        return (
            f"the frame does not announce the leap to {coming.tai_minus_utc - TAI_MINUS_GPS_S} s "
            f"that takes effect on {coming.effective:%Y-%m-%d}"
        )
    if signal.delta_t_ls == signal.delta_t_lsf and (signal.leap_day - our_day) % (7 << scales.week_bits):
        return (
            f"with no leap pending, WNLSF and DN should be those of the last leap, "
            f"{ours.wnlsf_full % 2**scales.week_bits} and {ours.dn}; receivers are not affected"
        )
    return None
