"""Describe an observed parameter set and the verdict on it, for replies. No database is needed."""

from typing import Any

from gpssteer.navmsg.heard import Heard, Verdict
from gpssteer.timekeeping.gpstime import SECONDS_PER_WEEK


def heard_fields(heard: Heard, verdict: Verdict) -> dict[str, Any]:
    """Return the fields of a `HeardSet`."""
    a0_s, a1_s_per_s, a2_s_per_s2, tot_gps_s = heard.polynomial
    return {
        "satellite": heard.satellite,
        "message": heard.message,
        "at": heard.at,
        "a0_s": a0_s,
        "a1_s_per_s": a1_s_per_s,
        "a2_s_per_s2": a2_s_per_s2,
        "tot_s": tot_gps_s % SECONDS_PER_WEEK,
        "wnt_full": tot_gps_s // SECONDS_PER_WEEK,
        "offset_ns": verdict.offset_ns,
        "error_ns": verdict.error_ns,
        "wrong": bool(verdict.faults),
        "warnings": verdict.warnings,
    }
