"""Encode, decode and check UTC parameters of any origin, in frames or navigation files, with no database."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from gpssteer.formats.records import Kind, ReportFile
from gpssteer.formats.rinex_nav import NavFile
from gpssteer.navmsg import cnav, lnav
from gpssteer.navmsg.heard import BestEstimate, Heard, Verdict, judge
from gpssteer.navmsg.inspection import inspect_cnav, inspect_lnav
from gpssteer.simulation.station import Station
from gpssteer.steering.estimator.estimate import unpacked
from gpssteer.steering.estimator.smoother import Smoother
from gpssteer.steering.policy import Policy
from gpssteer.timekeeping.gpstime import SECONDS_PER_WEEK, gps_seconds
from gpssteer.timekeeping.instants import DAY, GPS_EPOCH, days_between
from gpssteer.timekeeping.leaps import LeapTable
from gpssteer.wire.frames import CnavFrame, DecodedOut, DecodeIn, EncodeIn, LnavFrame
from gpssteer.wire.on_air import CheckedSet, NavCheck

# Reports further than this from every parameter set would not change the estimates.
_REACH = timedelta(days=365)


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


def check(files: Mapping[str, NavFile], record: ReportFile | None, leaps: LeapTable) -> NavCheck:
    """Check the files, which are keyed by name. With a record of GPS − UTC, also compute each error."""
    times = sorted({heard.at for file in files.values() for _, heard in file.sets})
    truths = _truths(record, times, leaps) if record else {}
    sets = []
    for name, file in files.items():
        for line, heard in file.sets:
            midnight = heard.at.replace(hour=0, minute=0, second=0, microsecond=0) + DAY
            fields = heard_fields(heard, judge(heard, truths.get(heard.at), leaps))
            fields["next_midnight_offset_ns"] = heard.polynomial.offset_ns(gps_seconds(midnight, leaps))
            sets.append(CheckedSet(**fields, file=name, line=line, next_midnight=midnight))
    warnings = [f"{name}: {warning}" for name, file in files.items() for warning in file.warnings]
    if record and (uncovered := sum(it.error_ns is None for it in sets)):
        warnings.append(
            f"no usable report is near the time of {uncovered:,} parameter sets, so they have no error"
        )
    if record and record.kind is Kind.LOCAL_CLOCK:
        warnings.append(
            f"the reports are against {record.reference}, so each error includes its offset from UTC"
        )
    return NavCheck(sets=sets, skipped=sum(file.skipped for file in files.values()), warnings=warnings)


def _truths(record: ReportFile, times: Sequence[datetime], leaps: LeapTable) -> dict[datetime, BestEstimate]:
    """Return estimates smoothed as in the service, from the first accepted report until the last is stale."""
    policy = Policy()
    station = Station(policy, leaps)
    station.file(it for it in record.latest() if times[0] - _REACH <= it.epoch <= times[-1] + _REACH)
    if not (estimates := [ruling.estimate for ruling in station.rulings() if ruling.estimate]):
        return {}
    first, stale_at = estimates[0].epoch, estimates[-1].epoch + policy.staleness_days * DAY
    if not (covered := [at for at in times if first <= at <= stale_at]):
        return {}
    days = np.array([days_between(GPS_EPOCH, it.epoch) for it in estimates])
    asked = np.array([days_between(GPS_EPOCH, at) for at in covered])
    path = Smoother(days, unpacked([it.to_bytes() for it in estimates])).at(asked)
    return dict(zip(covered, map(BestEstimate, path.offset_ns.tolist(), path.sigma_ns.tolist()), strict=True))
