"""Encode and decode frames from any origin, and describe observed parameter sets, with no database."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

from gpssteer.navmsg import cnav, lnav
from gpssteer.navmsg.heard import Heard, Verdict
from gpssteer.navmsg.inspection import inspect_cnav, inspect_lnav
from gpssteer.timekeeping.gpstime import SECONDS_PER_WEEK
from gpssteer.timekeeping.leaps import LeapTable
from gpssteer.wire.frames import CnavFrame, DecodedOut, DecodeIn, EncodeIn, LnavFrame


def encode(body: EncodeIn) -> LnavFrame | CnavFrame:
    if body.format == "lnav":
        return LnavFrame(lnav=lnav.to_hex(lnav.encode(body.fields)))
    return CnavFrame(cnav=cnav.to_hex(cnav.encode(body.fields)))


def decode(body: DecodeIn, at: datetime, leaps: LeapTable) -> DecodedOut:
    if body.lnav is not None:
        return DecodedOut(**asdict(inspect_lnav(body.lnav, at, leaps)))
    return DecodedOut(**asdict(inspect_cnav(body.cnav or "", at, leaps)))


def heard_fields(heard: Heard, verdict: Verdict) -> dict[str, Any]:
    """Return the fields of a `HeardSet`: an observed parameter set, and the verdict on it."""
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
