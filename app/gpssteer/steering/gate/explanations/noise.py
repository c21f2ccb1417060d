"""It is inside the gate: its miss is noise."""

from gpssteer.steering import tuning
from gpssteer.steering.estimator.doubt import Miss
from gpssteer.steering.gate.case import Case, Explained, unproven_miss
from gpssteer.steering.gate.state import Pending, Run, Status, TrackerState, accepted, taken_on_trust
from gpssteer.timekeeping.instants import days_between

ORDER = 40


def explain(case: Case) -> Explained | None:
    if case.objection or (case.misreading and not case.vouched):
        return None
    state, trusted = case.state, taken_on_trust(case.run)
    after = case.belief.after(case.report, case.leeway.variances if case.leeway else None)
    unproven = unproven_miss(case.belief, case.report, case.gate) if state.opening or trusted else None
    return Explained(
        TrackerState(after, state.opening, _large_misses(case), unproven=unproven),
        _still_open(trusted, case),
        [accepted(after)],
    )


def _large_misses(case: Case) -> tuple[Miss, ...]:
    """This one, if it is large, after the last if that went the same way."""
    miss_ns = 0.0 if case.leeway else case.miss.offset_ns
    if abs(miss_ns) <= case.gate.floor_ns:
        return ()
    if abs(miss_ns) <= tuning.LARGE_MISS_SIGMAS * case.belief.miss_sigmas(case.report)[0]:
        return ()
    return (*(it for it in case.state.misses[-1:] if it.offset_ns * miss_ns > 0), case.miss)


def _still_open(trusted: Run, case: Case) -> Run:
    """A step taken on trust stays open for a day, in case it proves to be one of rate."""
    if not trusted or days_between(trusted[0].report.epoch, case.report.epoch) >= tuning.DAYS_IN_A_STEP:
        return ()
    status = Status.ANNOUNCED if any(it.status.announced for it in trusted) else Status.VOUCHED
    return (*trusted, Pending(case.report, case.belief, status))
