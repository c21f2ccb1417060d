"""What the reports show, and their absence."""

from collections.abc import Iterator

from gpssteer.service.alarms.conditions.reports import of_reports
from gpssteer.service.alarms.wording import of_stale_reports as of_stale_reports
from gpssteer.service.estimation import present as evidence
from gpssteer.service.transaction import Tx
from gpssteer.steering.ledger import HOLD
from gpssteer.steering.situation import is_stale
from gpssteer.store import directives
from gpssteer.wire.alarms import Alarm


def raised(tx: Tx) -> Iterator[Alarm]:
    estimate = evidence.estimate(tx)
    last_epoch = estimate.epoch if estimate else None
    if is_stale(estimate, tx.policy, tx.now):
        newest = tx.read(directives.newest)
        braking = bool(newest and newest.hold and directives.steer_from(newest) != HOLD)
        yield of_stale_reports(tx.policy.source, last_epoch, tx.now, braking=braking)
    yield from of_reports(tx, last_epoch)
