"""The status: the present offset, directive, UTC parameters and alarms, in one reply."""

from gpssteer import __version__
from gpssteer.service import replies
from gpssteer.service.alarms import checking
from gpssteer.service.alarms.occurrences import with_occurrences
from gpssteer.service.broadcast import parameters
from gpssteer.service.directives import directive_out
from gpssteer.service.estimation import present
from gpssteer.service.transaction import Tx
from gpssteer.steering.limit import Usage
from gpssteer.store import directives, ledger
from gpssteer.timekeeping.instants import days_between
from gpssteer.wire.status import StatusOut

_SETTINGS_SHOWN = {"source", "law", "limit_ns_per_day", "scale", "reference", "tolerance_ns"}


def get(tx: Tx) -> StatusOut:
    situation, newest = tx.once(present.situation), tx.read(directives.newest)
    policy, estimate, outlook = tx.policy, situation.estimate, situation.outlook
    return StatusOut(
        **replies.situation_fields(situation),
        **policy.model_dump(include=_SETTINGS_SHOWN),
        now=tx.now,
        exercise=tx.exercise,
        margin_ns=policy.tolerance_ns - abs(outlook.offset_ns) if outlook else None,
        leap_seconds=tx.leaps.gps_minus_utc_s(tx.now),
        last_report_epoch=estimate.epoch if estimate else None,
        report_age_days=days_between(estimate.epoch, tx.now) if estimate else None,
        stale=situation.stale,
        limit_used_ns_per_day=Usage(situation.ledger_for_limit.entries).in_day_to(tx.now),
        reference_clock=tx.read(ledger.reference)[0].clock,
        directive=directive_out(tx, newest) if newest else None,
        broadcast=parameters.summary(tx),
        alarms=with_occurrences(tx, checking.active(tx)),
        version=__version__,
        source_in_use=present.source_in_use(tx) if estimate else None,
        backups=present.backups(tx),
        doubts=list(dict.fromkeys(doubt.cause for doubt in situation.doubts if doubt.epoch <= tx.now)),
    )
