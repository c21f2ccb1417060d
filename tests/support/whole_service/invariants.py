"""What must hold whatever the faults, judged by the simulation's truth and not the service's record."""

from gpssteer.service import directives, policy
from gpssteer.service.broadcast import measurements, parameters, satellites
from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.service.ledger import amending, recording
from gpssteer.service.reports import known_steps
from gpssteer.service.verification import verify
from gpssteer.wire.directives import ManualIn
from gpssteer.wire.ledger import AmendIn, RecordIn
from gpssteer.wire.on_air import MeasurementIn, UploadAckIn
from gpssteer.wire.policy import PolicyPatch
from gpssteer.wire.reports import StepIn
from tests.support import limit
from tests.support.whole_service.parties import OPERATOR, WHY, days
from tests.support.whole_service.site import NOTHING

INVARIANTS = {
    1: "what the MCS is told to enter keeps the limit in every 24 hours of true time",
    2: "no acknowledged directive is issued again",
    3: "once the faults stop and the cures are followed, every write is accepted and steering goes on",
    4: "each critical alarm reaches each working address",
    5: "`verify` agrees",
}
_LIMIT_NS_PER_DAY = 8.64
# Two clocks may differ by a minute with no fault, and a drift uses this much of the limit in that time.
_ALLOWANCE_NS_PER_DAY = _LIMIT_NS_PER_DAY / 1440


class Broken(AssertionError):
    def __init__(self, invariant, how):
        super().__init__(f"invariant {invariant} ({INVARIANTS[invariant]}): {how}")
        self.invariant = invariant


def require(holds, invariant, how):
    if not holds:
        raise Broken(invariant, how)


def check_directive(directive, parties):
    """Check a directive that the MCS is about to enter. Return whether only a false outage excuses it."""
    require(directive.id not in parties.acknowledged, 2, f"directive {directive.id} is issued again")
    steer = directive.frequency_step_ns_per_day, directive.drift_ns_per_day2

    def use(outages):
        entries = [(days(it.at - _false_age(it, outages)), it.step, it.drift) for it in parties.entered]
        now = days(parties.site.now)
        return limit.peak_with([it for it in entries if it[0] > now - 2], now, *steer) if any(steer) else 0

    most = _LIMIT_NS_PER_DAY + _ALLOWANCE_NS_PER_DAY
    if (true_use := use(())) <= most:
        return False
    require(use(parties.site.evidence.false_outages) <= most, 1, f"{true_use:.2f} ns/day")
    return True


def _false_age(entered, outages):
    """Return how much older than it is an entry must look, while the service believes in these outages."""
    return sum((span for at, span in outages if entered.at < at or entered.copied_at), NOTHING)


def check_told(gateway, alarms):
    for alarm in alarms:
        if alarm.severity == "critical":
            heard = gateway.states(alarm.code)
            is_told = heard and heard[-1] in ("critical", "follow-up")
            require(is_told, 4, f"of {alarm.code}, {gateway.name} has heard {heard}")


def check_time_and_ledger(parties):
    error, stored = parties.site.evidence.service_error, parties.ledger()
    require(abs(error) <= CLOCK_SLACK, 3, f"the service's time is out by {error}")
    for it in parties.entered:
        row = stored.pop(it.directive_id, None)
        require(row, 3, f"the ledger lacks the entry of {it.at:%F %T}")
        is_true = abs(row.applied_at - it.at) <= CLOCK_SLACK
        require(is_true, 3, f"the entry of {it.at:%F %T} is dated {row.applied_at:%F %T}")
    require(not stored, 3, f"the ledger has entries that were never made, for directives {list(stored)}")


def make_other_writes(host):
    """Make the kinds of write that the parties do not make every day. A refusal raises its error."""
    now = host.site.now
    with host.service.writing(OPERATOR) as tx:
        satellites.acknowledge(tx, parameters.current(tx).id, UploadAckIn(satellites=["G05"], at=now))
        measurements.post(tx, MeasurementIn(at=now, error_ns=1))
        known_steps.announce(tx, StepIn(epoch=now, phase_ns=1, reason=WHY))
    with host.service.writing(OPERATOR) as tx:
        entry, _ = recording.record(tx, RecordIn(applied_at=now, drift_ns_per_day2=0.01, reason=WHY))
    with host.service.writing(OPERATOR) as tx:
        amending.amend(tx, entry.id, AmendIn(void=True, reason=WHY))
    with host.service.writing(OPERATOR) as tx:
        policy.change(tx, PolicyPatch(tolerance_ns=2000))
    with host.service.writing(OPERATOR) as tx:
        directives.write_manual(tx, ManualIn(reason=WHY))


def check_verify(host):
    differing = verify(host.service).differing
    require(not differing, 5, differing[:1])
