"""Whether the reports show the steering that the ledger holds."""

from collections.abc import Iterator
from datetime import timedelta

from gpssteer.alarms.catalogue.entries import STEERING_NOT_SEEN, WHEN_IT_MAY_BE_THE_CLOCK
from gpssteer.service.estimation import present as evidence
from gpssteer.service.estimation.present import last_day_of_ledger, outlook_now
from gpssteer.service.transaction import Tx
from gpssteer.steering import tuning
from gpssteer.steering.words import minute
from gpssteer.timekeeping.instants import stamp
from gpssteer.wire.alarms import Alarm

_WORDS = {
    "not entered": ("do not show the steering that the ledger holds, as if it had not been entered", "void"),
    "reversed": (
        "show the opposite of the steering that the ledger holds, as if entered reversed",
        "reverse",
    ),
}


def raised(tx: Tx) -> Iterator[Alarm]:
    unseen = evidence.findings(tx).unseen
    if unseen is None:
        return
    end, last_entry = unseen.until, last_day_of_ledger(tx).in_force(tx.now)
    # While the newest reports of any steering show the fault, the entries since them are suspect too.
    if last_entry and unseen.unshown_days <= tuning.ENTRY_LAG_DAYS:
        end = max(end, last_entry.applied_at)
    grave = unseen.certain or _is_in_danger(tx)
    what, action = _WORDS[unseen.fault]
    yield STEERING_NOT_SEEN.alarm(
        f"The reports {what}, since about {minute(unseen.since)}."
        + ("" if unseen.certain else " A change in the clock's own drift could look the same."),
        severity="critical" if grave else "warning",
        case=None if grave else WHEN_IT_MAY_BE_THE_CLOCK,
        names=tx.policy.names,
        action=action,
        start=stamp(unseen.since),
        end=stamp(end + timedelta(seconds=1)),
    )


def _is_in_danger(tx: Tx) -> bool:
    present = outlook_now(tx)
    if present is None:
        return False
    later_ns = present.offset_ns + tuning.DANGER_DAYS * present.rate_ns_per_day
    return max(abs(present.offset_ns), abs(later_ns)) > tx.policy.tolerance_ns
