"""Forecasts of the offset under a law or under a single directive, if the clock does just as predicted."""

from dataclasses import replace

from gpssteer import cycle
from gpssteer.simulation.plants import as_steered
from gpssteer.simulation.replay import Trace, days_of_steers
from gpssteer.steering.advice import cadence
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.ledger import NO_STEER, Ledger, Steer
from gpssteer.steering.means import mean_window
from gpssteer.steering.outlook import Outlook, outlook
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import DAY


def under_policy(present: cycle.Situation, free: Estimate, days: int) -> Trace:
    """Return the run in which every steer that is due is entered, given exact reports a day old."""
    ledger = Ledger(present.ledger.entries)
    situation, trace = replace(present, ledger=ledger), Trace(present.policy)
    due_at = cadence.due_at(present.policy, ledger, present.now)
    is_due = cadence.is_time_to_steer(present.policy, due_at, present.now)
    steer_days = days_of_steers(present.policy, days, 0 if is_due else round((due_at - present.now) / DAY))
    for day in range(days + 1):
        now = present.now + day * DAY
        then = free.predict(now)
        trace.sample_days.append(day)
        trace.offsets_ns.append(then.offset_ns + ledger.added(now)[0])
        if day == days:
            break
        advice = cycle.advise(situation) if day in steer_days else None
        if advice:
            ledger.record(now, advice.steer)
        trace.steers.append(advice.steer if advice else NO_STEER)
        trace.limited.append(advice.limited if advice else False)

        report = as_steered(Report(now, then.offset_ns, then.rate_ns_per_day), ledger)
        earlier = [it for it in reversed(situation.mean_window) if it.epoch < now]
        window = mean_window(((it, False) for it in [report, *earlier]), present.policy.mean_days)
        situation = replace(situation, now=now + DAY, estimate=then, mean_window=window)
    return trace


def left_alone(
    present: cycle.Situation, free: Estimate, days: int, steer: Steer | None = None
) -> list[Outlook]:
    """Return the outlook for each day from now, if `steer` is entered now and nothing after it."""
    ledger = Ledger(present.ledger.entries)
    if steer:
        ledger.record(present.now, steer)
    return [outlook(free, ledger, present.now + day * DAY) for day in range(days + 1)]
