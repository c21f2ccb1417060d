"""The steering's alarms, one subject at a time. `status.get` gives all that stand."""

from collections.abc import Iterator

from gpssteer._deprecation import deprecated
from gpssteer.alarms.order import after
from gpssteer.service import tolerance
from gpssteer.service.alarms.conditions import host
from gpssteer.service.alarms.conditions.ledger import of_directives as of_directives
from gpssteer.service.alarms.conditions.ledger import of_entries as of_entries
from gpssteer.service.alarms.conditions.reports import QUARANTINE_SHOWN as QUARANTINE_SHOWN
from gpssteer.service.alarms.conditions.reports import STEP_SHOWN as STEP_SHOWN
from gpssteer.service.alarms.conditions.reports import of_reports as of_reports
from gpssteer.service.alarms.conditions.reports import of_step as of_step
from gpssteer.service.alarms.conditions.stale_reports import of_stale_reports as of_stale_reports
from gpssteer.service.transaction import Tx
from gpssteer.steering.policy import Policy
from gpssteer.wire.alarms import Alarm

TOLERANCE_NS = 1000.0


def of_offset(
    offset_ns: float, policy: Policy | None = None, *, steering_unseen: bool = False
) -> Iterator[Alarm]:
    for alarm in tolerance.of_offset(offset_ns, policy or Policy()):
        yield after("steering_not_seen", alarm) if steering_unseen else alarm


@deprecated("read the alarms of `gpssteer.service.status.get`")
def of_host_clock(tx: Tx) -> Iterator[Alarm]:
    return host.of_clock(tx)
