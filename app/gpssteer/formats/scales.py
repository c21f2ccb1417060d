"""Which way round a difference of two named time scales is, and whether it may steer."""

import re
from dataclasses import dataclass

from gpssteer.formats.records import Kind

_GPS = re.compile(r"GPS[T_ ]?(TIME)?|UTC\(GPST?\)(_CC|_C0)?", re.I)
_UTC = re.compile(r"UTC|(UTC)?[( _]?USNO([ _,]?MC)?\)?|MC", re.I)
_BROADCAST_UTC = re.compile(r".*GPS.*", re.I)
_NOT_A_LOCAL_CLOCK = re.compile(r"(TAI|TT|TDB|UT1)\b.*|.*(GPS|GLO|GAL|GST|BDT|BDS).*", re.I)


@dataclass(frozen=True, slots=True)
class Difference:
    quantity: str  # what the values are once `sign` has been applied
    sign: str
    reference: str
    kind: Kind


def difference(minuend: str, subtrahend: str) -> Difference:
    """What values of `minuend` − `subtrahend` are to us."""
    # Broadcast UTC is no GPS time, but takes its side, so that the two can be compared.
    for pattern in (_GPS, _BROADCAST_UTC):
        if pattern.fullmatch(minuend):
            return _against(minuend, subtrahend, "gps-utc")
        if pattern.fullmatch(subtrahend):
            return _against(subtrahend, minuend, "utc-gps")
    return Difference(f"{minuend} − {subtrahend}", "gps-utc", subtrahend, Kind.OTHER)


def _against(gps: str, reference: str, sign: str) -> Difference:
    if not _GPS.fullmatch(gps) or _NOT_A_LOCAL_CLOCK.fullmatch(reference):
        return Difference(f"{gps} − {reference}", sign, reference, Kind.OTHER)
    if _UTC.fullmatch(reference):
        reference = "UTC" if reference.upper() == "UTC" else "UTC(USNO)"
        return Difference(f"GPS − {reference}", sign, reference, Kind.UTC)
    return Difference(f"GPS − {reference}", sign, reference, Kind.LOCAL_CLOCK)
