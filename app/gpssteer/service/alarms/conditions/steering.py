"""The condition of the alarm that the reports do not show the steering in the ledger."""

import shlex
from collections.abc import Iterator
from datetime import timedelta

from gpssteer.alarms.catalogue.entries import AFTER_A_SLIP, STEERING_NOT_SEEN, WHEN_IT_MAY_BE_THE_CLOCK
from gpssteer.service.alarms.conditions import ledger, wording
from gpssteer.service.estimation.present import findings, situation, source_in_use
from gpssteer.service.transaction import Tx
from gpssteer.steering import tuning
from gpssteer.store import reports
from gpssteer.timekeeping.instants import stamp
from gpssteer.wire.alarms import Alarm


def raised(tx: Tx) -> Iterator[Alarm]:
    unseen = findings(tx).unseen
    if unseen is None:
        return
    applied = tx.once(situation).ledger
    end, last_entry = unseen.until, applied.in_force(tx.now)
    # If the newest reports that could show the fault still do, the entries after them are suspect too.
    if last_entry and unseen.unshown_days <= tuning.ENTRY_LAG_DAYS:
        end = max(end, last_entry.applied_at)
    critical = unseen.certain or _may_leave_tolerance(tx)
    case = None if critical else WHEN_IT_MAY_BE_THE_CLOCK
    # One mistyped entry looks like a fault of all the small entries around it, which are right.
    if any(alarm.code in ledger.WRONG_SIZE_CODES for alarm in ledger.of_entries(tx)):
        case = AFTER_A_SLIP
    source = source_in_use(tx)
    first, last = reports.epoch_range(tx.db, source)
    suspect = (it for it in applied.entries if unseen.since <= it.applied_at <= end)
    yield STEERING_NOT_SEEN.alarm(
        wording.steering_not_seen(unseen),
        severity="critical" if critical else "warning",
        case=case,
        names=tx.policy.names,
        covers=(f"the entry of {stamp(it.applied_at)}" for it in suspect),
        action="reverse" if unseen.fault == "reversed" else "void",
        start=stamp(unseen.since),
        end=stamp(end + timedelta(seconds=1)),
        source=shlex.quote(source),
        first=stamp(first),
        last=stamp(last),
    )


def _may_leave_tolerance(tx: Tx) -> bool:
    present = tx.once(situation).outlook
    if present is None:
        return False
    later_ns = present.offset_ns + tuning.DANGER_DAYS * present.rate_ns_per_day
    return max(abs(present.offset_ns), abs(later_ns)) > tx.policy.tolerance_ns
