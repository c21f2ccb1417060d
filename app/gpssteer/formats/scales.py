"""Interpret a difference of two named time scales: its sign, and whether it may be used for steering."""

import re
from dataclasses import dataclass, field, replace

from gpssteer.formats.records import Kind, ReportFile, Row
from gpssteer.steering.words import scale_spelled

GPS = "GPS"
RAPID_UTC = "UTCr"

_STANDARD_SPELLINGS = {"UTC": "UTC", "UTCR": RAPID_UTC}
_GPS = re.compile(r"GPS[T_ ]?(TIME)?|UTC\(GPST?\)(_CC|_C0)?", re.I)
_UTC = re.compile(r"UTC|(UTC)?[( _]?USNO([ _,]?MC)?\)?|MC", re.I)
_BROADCAST_UTC = re.compile(r".*GPS.*", re.I)
# Scales that are not kept near UTC, or that no laboratory's clock keeps.
_NOT_A_LOCAL_CLOCK = re.compile(
    r"(TAI|TA|EAL|TT|TD[BT]|TC[BG]|UT[012])(\b|_).*|.*(GPS|GLO|GAL|GST|BDT|BDS|GNSS).*", re.I
)
_IN_PROSE = (
    r"(?:GPS(?:T|[ _]time)?|b?UTCr?|TAI?|EAL|TT|TDB|UT1|GLO(?:NASS)?|GAL|GST|BD[ST]|USNO)"
    r"(?:\((?![mun\u00b5p]?s\))\w{1,12}\))?(?:_(?![mun\u00b5p]?s\b)\w+'?)?"
)
# "TAI-UTC = 37 s" is a remark, not what a file holds.
_DIFFERENCE_IN_PROSE = re.compile(
    rf"\b({_IN_PROSE}) ?(?:-|minus) ?((?>{_IN_PROSE}))(?![a-z\d]| ?= ?\d)", re.I
)
_HEADER_WITH_A_REMARK = re.compile(rf"\s*#+ *({_IN_PROSE})[ \t]+((?>{_IN_PROSE}))(?![a-z\d])", re.I)
_CLOCK_TO_GPS = re.compile(r"\s*#+ *([A-Z][A-Z\d]+) to (GPS)\b")


@dataclass(frozen=True, slots=True)
class Difference:
    """The quantity that a file's values measure, and the sign in which the file writes it."""

    quantity: str  # what the values are once `sign` has been applied
    sign: str
    reference: str
    kind: Kind
    scale: str = GPS  # the steered scale, which `sign` and `kind` are about
    clock: str | None = field(default=None, compare=False)  # the local clock that it names, if any

    def file(self, format: str, unit: str, rows: list[Row], skipped: int, warnings: list[str]) -> ReportFile:
        known = format, self.quantity, self.sign, unit, self.reference, self.kind
        return ReportFile(*known, rows, skipped, warnings, scale=self.scale, clock=self.clock)


def difference(minuend: str, subtrahend: str, scale: str = GPS) -> Difference:
    """Return the meaning of values of `minuend` − `subtrahend` when `scale` is the steered scale."""
    minuend, subtrahend = (_STANDARD_SPELLINGS.get(name.upper(), name) for name in (minuend, subtrahend))
    clock = _steerable_clock(minuend, subtrahend)
    if scale == GPS:
        return replace(_for_gps(minuend, subtrahend), clock=clock)
    if same_scale(minuend, scale):
        return _for_laboratory(scale, subtrahend, "gps-utc")
    if same_scale(subtrahend, scale):
        return _for_laboratory(scale, minuend, "utc-gps")
    # Another laboratory gets the same sign as the steered one, so that the two can be compared.
    if minuend in ("UTC", RAPID_UTC):
        return Difference(f"{subtrahend} − {minuend}", "utc-gps", minuend, Kind.OTHER, scale, clock)
    return replace(_for_gps(minuend, subtrahend), kind=Kind.OTHER, scale=scale, clock=clock)


def unnamed_difference(sign: str, scale: str) -> Difference:
    """Return the steered scale against UTC, which is assumed for a file that names no scales."""
    return Difference(f"{scale} − UTC", sign, "UTC", Kind.UTC, scale)


def differences_in(prose: str, scale: str) -> list[Difference]:
    """Return the differences that a title or a comment names, with those usable for steering first."""
    found = [difference(a.upper(), b.upper(), scale) for a, b in _DIFFERENCE_IN_PROSE.findall(prose[:16384])]
    if not found and (header := _HEADER_WITH_A_REMARK.match(prose) or _CLOCK_TO_GPS.match(prose)):
        named = difference(header[2].upper(), header[1].upper(), scale)
        found = [named] * (named.kind is not Kind.UTC)
    return sorted(found, key=lambda it: it.kind is Kind.OTHER)


def same_scale(name: str, scale: str) -> bool:
    """Return whether two names mean one scale, as AUS, utc(aus) and UTC_AUS do. "UTC(k)" matches any."""
    return laboratory_code(name) == laboratory_code(scale) or name.upper() == "UTC(K)"


def laboratory_code(scale: str) -> str:
    """Return the k of UTC(k), or the letters and digits of any other name."""
    if scale.upper() not in ("UTC", "UTCR") and _UTC.fullmatch(scale):
        return "USNO"
    return re.sub(r"^UTC(?=[\W_])|[\W_]", "", scale.strip().upper()) or scale


def _is_local_clock(name: str) -> bool:
    return name not in ("UTC", RAPID_UTC) and not _NOT_A_LOCAL_CLOCK.fullmatch(name)


def _steerable_clock(minuend: str, subtrahend: str) -> str | None:
    """Return the local clock that this difference could steer. Against GPS, UTC(USNO) is a reference."""
    for clock, other in ((subtrahend, minuend), (minuend, subtrahend)):
        is_reference = _UTC.fullmatch(clock) and _BROADCAST_UTC.fullmatch(other)
        is_steerable = _is_local_clock(clock) and not is_reference
        if is_steerable and _for_laboratory(clock, other, "").kind is not Kind.OTHER:
            return clock
    return None


def _for_gps(minuend: str, subtrahend: str) -> Difference:
    # Broadcast UTC is not GPS time, but gets the same sign, so that the two can be compared.
    for pattern in (_GPS, _BROADCAST_UTC):
        if pattern.fullmatch(minuend):
            return _gps_against(minuend, subtrahend, "gps-utc")
        if pattern.fullmatch(subtrahend):
            return _gps_against(subtrahend, minuend, "utc-gps")
    return Difference(f"{minuend} − {subtrahend}", "gps-utc", subtrahend, Kind.OTHER)


def _gps_against(gps: str, reference: str, sign: str) -> Difference:
    if not _GPS.fullmatch(gps) or _NOT_A_LOCAL_CLOCK.fullmatch(reference):
        return Difference(f"{gps} − {reference}", sign, reference, Kind.OTHER)
    if reference in ("UTC", RAPID_UTC):
        return Difference(f"GPS − {reference}", sign, reference, Kind.UTC)
    if _UTC.fullmatch(reference):
        return Difference("GPS − UTC(USNO)", sign, "UTC(USNO)", Kind.UTC)
    return Difference(f"GPS − {reference}", sign, reference, Kind.LOCAL_CLOCK)


def _for_laboratory(scale: str, reference: str, sign: str) -> Difference:
    """Interpret `scale` against a reference. GPS time, broadcast UTC or a local clock may replace UTC."""
    reference = GPS if _GPS.fullmatch(reference) else scale_spelled(reference)
    if reference in ("UTC", RAPID_UTC):
        kind = Kind.UTC
    elif _BROADCAST_UTC.fullmatch(reference) or _is_local_clock(reference):
        kind = Kind.LOCAL_CLOCK
    else:
        kind = Kind.OTHER
    return Difference(f"{scale} − {reference}", sign, reference, kind, scale, scale)
