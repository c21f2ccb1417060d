"""How GPS time is now, in one reply."""

from gpssteer import __version__
from gpssteer.cycle import is_stale
from gpssteer.service import alarms, broadcast, reference
from gpssteer.service.core import Tx
from gpssteer.service.directives import directive_out
from gpssteer.steering.limit import Usage
from gpssteer.steering.outlook import outlook
from gpssteer.store import directives, estimates, ledger
from gpssteer.timekeeping.instants import DAY, days_between
from gpssteer.wire.status import StatusOut


def get(tx: Tx) -> StatusOut:
    policy, estimate, newest = tx.policy, estimates.newest(tx.db), directives.newest(tx.db)
    applied = ledger.covering(tx.db, tx.now - DAY)
    present = outlook(estimate, applied, tx.now) if estimate else None
    last_epoch = estimate.epoch if estimate else None
    age_days = days_between(last_epoch, tx.now) if last_epoch else None
    stale = is_stale(estimate, policy, tx.now)
    raised = [
        *(alarms.of_offset(present.offset_ns) if present else ()),
        *([alarms.of_stale_reports(policy.source, last_epoch, tx.now)] if stale else ()),
        *alarms.of_reports(tx, last_epoch),
        *alarms.of_directives(tx, newest),
        *alarms.of_entries(tx),
        *alarms.of_host_clock(tx),
        *broadcast.alarms(tx),
        *reference.alarms(tx),
    ]
    return StatusOut(
        now=tx.now,
        exercise=tx.exercise,
        offset_ns=present.offset_ns if present else None,
        rate_ns_per_day=present.rate_ns_per_day if present else None,
        sigma_ns=present.sigma_ns if present else None,
        sigma_ns_per_day=present.sigma_ns_per_day if present else None,
        margin_ns=alarms.TOLERANCE_NS - abs(present.offset_ns) if present else None,
        leap_seconds=tx.leaps.gps_minus_utc_s(tx.now),
        source=policy.source,
        last_report_epoch=last_epoch,
        report_age_days=age_days,
        stale=stale,
        law=policy.law,
        limit_ns_per_day=policy.limit_ns_per_day,
        limit_used_ns_per_day=Usage(applied.entries).in_day_to(tx.now),
        reference_clock=ledger.reference(tx.db)[0].clock,
        directive=directive_out(tx, newest) if newest else None,
        broadcast=broadcast.summary(tx),
        alarms=sorted(raised, key=lambda alarm: alarm.severity != "critical"),
        version=__version__,
    )
