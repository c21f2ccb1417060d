"""Decode a frame from any source: its fields, their meaning at the time of reception, and any warnings.

The warnings come from checks for faults that parity cannot show: a wrong offset, age, range or leap second.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from gpssteer.navmsg import cnav, lnav
from gpssteer.navmsg.layout import Fields, Layout, integer_fields
from gpssteer.navmsg.receiver import CNAV, LNAV, Polynomial, Scales, Signal
from gpssteer.navmsg.utc import LEAP_NOTICE, leap_fields
from gpssteer.timekeeping.gpstime import SECONDS_PER_WEEK, gps_seconds
from gpssteer.timekeeping.instants import DAY, GPS_EPOCH, SECONDS_PER_DAY
from gpssteer.timekeeping.leaps import TAI_MINUS_GPS_S, LeapTable

_TOLERANCE_NS = 1000.0
# A parameter set is uploaded about 70 h before its tot, so it is six days old when its tot is 74 h past.
_STALE_AFTER_S = 74 * 3600
# A receiver may keep a parameter set for days, so a leap second this near must be announced in it.
_MIN_LEAP_NOTICE = timedelta(days=7)


class Finding(NamedTuple):
    """One problem with a parameter set.

    A `remark` alone does not mean that a receiver's UTC may be wrong. With `outdated`, it is not wrong yet.
    """

    kind: Literal["implausible", "stale", "misleading", "outdated", "remark"]
    text: str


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


def of_line(polynomial: Polynomial, gps_s: float) -> Iterator[Finding]:
    """Yield a finding if the offset is implausible, and another if the reference time is stale."""
    age_s = gps_s - polynomial.tot_gps_s
    current = -SECONDS_PER_WEEK <= age_s <= _STALE_AFTER_S
    # Extrapolated over months, even a correct A1 gives a huge offset, so then check A0 alone.
    offset_ns = polynomial.offset_ns(gps_s) if current else polynomial.a0_s * 1e9
    if abs(offset_ns) > _TOLERANCE_NS:
        text = f"implausible offset: {offset_ns / 1000:.1f} µs, when GPS time is held within 1 µs of UTC"
        yield Finding("implausible", text)
    if not current:
        days = int(abs(age_s) // SECONDS_PER_DAY)
        span = f"{days // 7} weeks" if days >= 14 else f"{days} days"
        # An 8-bit week cannot tell 200 weeks old from 56 ahead.
        age = f"{span} old" if age_s > 0 else f"{span} ahead, or from an earlier round of the week number"
        yield Finding("stale", f"stale reference time: tot is {age}")


def of_frame(
    raw: Mapping[str, int], layout: Layout, scales: Scales, at: datetime, leaps: LeapTable
) -> Iterator[Finding]:
    """Yield the findings that need a whole frame: fields out of range, and wrong leap fields."""
    for name, value in raw.items():
        low, high = layout.fields[name].span
        if not low <= value <= high:
            text = f"{name} = {value} is not valid: it runs from {low} to {high}"
            yield Finding("remark" if name == "tow_count" else "misleading", text)
    if found := _leap_disagreement(Signal.read(raw, scales, gps_seconds(at, leaps)), scales, at, leaps):
        if leaps.vouches_for(at):
            yield Finding(found.kind, f"the leap fields disagree with the leap table: {found.text}")
        else:
            text = f"the leap fields disagree with the leap table, which had expired by then: {found.text}"
            yield Finding("remark", text)


def leap_error_s(signal: Signal, at: datetime, leaps: LeapTable) -> int:
    """Return a parameter set's GPS − UTC in whole seconds, less the leap table's."""
    is_past_leap = (at - GPS_EPOCH).days >= signal.leap_day
    return (signal.delta_t_lsf if is_past_leap else signal.delta_t_ls) - leaps.gps_minus_utc_s(at)


def leap_fault(signal: Signal, at: datetime, leaps: LeapTable) -> str | None:
    """Say what a parameter set's leap fields do that makes a receiver's UTC wrong, at this time or later."""
    if error_s := leap_error_s(signal, at, leaps):
        return f"puts a receiver's UTC {abs(error_s)} s {'behind' if error_s > 0 else 'ahead'}"
    coming = leaps.next_leap(at)
    if signal.delta_t_lsf != leaps.gps_minus_utc_s(at):
        midnight = GPS_EPOCH + signal.leap_day * DAY
        if not coming or coming.effective != midnight or leap_error_s(signal, midnight, leaps):
            return f"announces a leap at the end of {midnight - DAY:%Y-%m-%d} that is not in the leap table"
    elif coming and coming.effective - at <= LEAP_NOTICE:
        return f"lacks the announcement of the leap at the end of {coming.effective - DAY:%Y-%m-%d}"
    return None


def _leap_disagreement(signal: Signal, scales: Scales, at: datetime, leaps: LeapTable) -> Finding | None:
    ours = leap_fields(at, leaps)
    our_day, error_s = ours.wnlsf_full * 7 + ours.dn, leap_error_s(signal, at, leaps)
    if signal.delta_t_ls != signal.delta_t_lsf:
        # Satellites still announce a leap for some hours after it, so accept any leap in the table.
        midnight = GPS_EPOCH + timedelta(days=max(signal.leap_day, 0))
        around = (midnight - timedelta(seconds=1), midnight)
        if [leaps.gps_minus_utc_s(each) for each in around] != [signal.delta_t_ls, signal.delta_t_lsf]:
            leap = f"from {signal.delta_t_ls} to {signal.delta_t_lsf} s at the end of {around[0]:%Y-%m-%d}"
            text = f"the frame has a leap {leap}, and the table has not"
            return Finding("misleading" if error_s else "outdated", text)
    if error_s:
        text = f"the frame gives GPS − UTC = {ours.delta_t_ls + error_s} s, and the table {ours.delta_t_ls} s"
        return Finding("misleading", text)
    coming = leaps.next_leap(at)
    if coming and ours.delta_t_lsf != ours.delta_t_ls and signal.delta_t_lsf == ours.delta_t_ls:
        return Finding(
            "outdated" if coming.effective - at <= _MIN_LEAP_NOTICE else "remark",
            f"the frame does not announce the leap to {coming.tai_minus_utc - TAI_MINUS_GPS_S} s "
            f"that takes effect on {coming.effective:%Y-%m-%d}",
        )
    if signal.delta_t_ls == signal.delta_t_lsf and (signal.leap_day - our_day) % (7 << scales.week_bits):
        last = f"the last leap, {ours.wnlsf_full % 2**scales.week_bits} and {ours.dn}"
        text = f"with no leap pending, WNLSF and DN should be those of {last}; receivers are not affected"
        return Finding("remark", text)
    return None
