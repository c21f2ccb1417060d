"""Make UTC parameters for broadcast, and release them only if a receiver would decode what was intended."""

import math
from collections.abc import Mapping

from gpssteer.errors import GpssteerError, InvalidInput
from gpssteer.navmsg import cnav, lnav
from gpssteer.navmsg.layout import integer_fields
from gpssteer.navmsg.receiver import CNAV, LNAV, Scales, Signal
from gpssteer.navmsg.utc import Line, UtcParameters, fit_raw, quantised
from gpssteer.timekeeping.gpstime import SECONDS_PER_WEEK, gps_seconds
from gpssteer.timekeeping.instants import DAY, SECONDS_PER_DAY
from gpssteer.timekeeping.leaps import LeapTable

_MAX_TOT_LEAD_S = 4 * SECONDS_PER_DAY


class ReleaseRefused(GpssteerError):
    """The UTC parameters failed a check, and must not be broadcast."""


def release(line: Line, leaps: LeapTable) -> UtcParameters:
    """Return the LNAV parameter set for a predicted line, after its encoded frame has passed `guard`."""
    if not math.isfinite(line.offset_ns * line.offset_ns + line.rate_ns_per_day * line.rate_ns_per_day):
        raise ReleaseRefused("the predicted offset is out of all range; review the latest reports")
    if not math.isfinite(line.sigma_ns + (line.bound_ns or 0.0)):
        raise ReleaseRefused("the prediction has no finite uncertainty; review the latest reports")
    parameters = quantised(line, leaps)
    try:
        words = lnav.encode(parameters.raw)
    except InvalidInput as error:
        raise ReleaseRefused(f"{error}; review the latest reports", field=error.field) from None
    received = lnav.received_utc_fields(words)
    if received is None:
        raise ReleaseRefused("our own frame fails its parity check; report this as a fault in gpssteer")
    guard(received, LNAV, line, leaps)
    return parameters


def release_cnav(line: Line, parameters: UtcParameters, leaps: LeapTable) -> dict[str, int]:
    """Return raw CNAV fields with the tot and leap of `parameters`, and the line at CNAV's resolution."""
    lead_s = parameters.wnt_full * SECONDS_PER_WEEK + parameters.tot_s - gps_seconds(line.start, leaps)
    a0, a1 = fit_raw(line, lead_s, CNAV.a0_s, CNAV.a1_s_per_s)
    raw = {
        "A0": a0,
        "A1": a1,
        "A2": 0,
        "dtLS": parameters.delta_t_ls,
        "tot": parameters.tot_s // CNAV.tot_s,
        "WNot": parameters.wnt_full % 2**CNAV.week_bits,
        "WNLSF": parameters.wnlsf_full % 2**CNAV.week_bits,
        "DN": parameters.dn,
        "dtLSF": parameters.delta_t_lsf,
    }
    try:
        message = cnav.encode(raw)
    except InvalidInput as error:
        cause = f"{error} (A0 within ±953.7 ns, A1 within ±157.2 ns/day)"
        remedy = "upload LNAV alone until steering brings the offset back"
        raise ReleaseRefused(f"{cause}; {remedy}", field=error.field) from None
    guard(integer_fields(cnav.decode(message)), CNAV, line, leaps)
    return raw


def guard(received: Mapping[str, int], scales: Scales, line: Line, leaps: LeapTable) -> None:
    """Refuse decoded fields that would mislead a receiver at the start or the end of the line's 24 hours."""
    start_s = gps_seconds(line.start, leaps)
    signal = Signal.read(received, scales, start_s)
    if not 0 < signal.tot_gps_s - start_s <= _MAX_TOT_LEAD_S:
        raise ReleaseRefused(
            f"the frame's reference time is {(signal.tot_gps_s - start_s) / SECONDS_PER_DAY:+.1f} days from "
            "now, not in the coming days; report this as a fault in gpssteer"
        )
    # Allow for the rounding of A0 and A1, and for the second by which a leap changes the day's length.
    rounding_ns = 0.501e9 * (scales.a0_s + scales.a1_s_per_s * SECONDS_PER_DAY / 2)
    allowed_ns = rounding_ns + 1.001 * abs(line.rate_ns_per_day) / SECONDS_PER_DAY
    for days, moment in enumerate((line.start, line.start + DAY)):
        gps_s = gps_seconds(moment, leaps)
        error_ns = signal.offset_ns(gps_s) - line.offset_ns - days * line.rate_ns_per_day
        error_s = signal.leap_seconds(gps_s) - leaps.gps_minus_utc_s(moment)
        # The second that a negative leap drops does not exist in UTC, so its leap count is not checked.
        if (error_s and leaps.step_after_s(moment) >= 0) or abs(error_ns) > allowed_ns:
            raise ReleaseRefused(
                f"a receiver would be {error_s:+d} s {error_ns:+.1f} ns from the estimate; "
                "report this as a fault in gpssteer"
            )
