"""What the reports show, and their absence."""

from collections.abc import Iterator
from datetime import datetime

from gpssteer._alarms.catalogue.reports import STALE_REPORTS, WHILE_BRAKING
from gpssteer.service.core import Tx
from gpssteer.service.evidence import present as evidence
from gpssteer.service.evidence.alarms import of_reports
from gpssteer.steering.ledger import HOLD
from gpssteer.steering.situation import is_stale
from gpssteer.store import directives
from gpssteer.timekeeping.instants import days_between
from gpssteer.wire.alarms import Alarm


def raised(tx: Tx) -> Iterator[Alarm]:
    estimate = evidence.estimate(tx)
    last_epoch = estimate.epoch if estimate else None
    if is_stale(estimate, tx.policy, tx.now):
        newest = tx.read(directives.newest)
        braking = bool(newest and newest.hold and directives.steer_from(newest) != HOLD)
        yield of_stale_reports(tx.policy.source, last_epoch, tx.now, braking=braking)
    yield from of_reports(tx, last_epoch)


def of_stale_reports(
    source: str, last_epoch: datetime | None, now: datetime, *, braking: bool = False
) -> Alarm:
    hold = "steering only brakes what is known of the rate and drift" if braking else "steering is on hold"
    return STALE_REPORTS.alarm(
        f"The last usable report is {days_between(last_epoch, now):.1f} days old, so {hold}."
        if last_epoch
        else f"There is no usable report from the source {source!r}, so nothing is being steered.",
        severity="critical" if last_epoch else "warning",
        case=WHILE_BRAKING if braking else None,
    )
