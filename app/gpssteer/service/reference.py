"""The clock that GPS time is reckoned from."""

from gpssteer.service.core import Tx
from gpssteer.store import ledger
from gpssteer.wire.alarms import Alarm
from gpssteer.wire.directives import ReferenceOut


def get(tx: Tx) -> ReferenceOut:
    reference, _ = ledger.reference(tx.db)
    applied = ledger.covering(tx.db, tx.now)
    epoch = reference.last_change(applied, tx.now)
    bias_ns, rate_ns_per_day = reference.adopted(applied, epoch)
    drift, drift_ends_at = applied.running_drift(tx.now)
    return ReferenceOut(
        clock=reference.clock,
        epoch=epoch,
        bias_ns=bias_ns,
        rate_ns_per_day=rate_ns_per_day,
        drift_ns_per_day2=drift,
        drift_ends_at=drift_ends_at,
    )


def alarms(tx: Tx) -> list[Alarm]:
    return []
