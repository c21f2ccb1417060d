"""The closed-loop simulation, which acts as USNO and the MCS toward the cycle, one day at a time."""

import math
import random
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from itertools import takewhile

from gpssteer.navmsg.utc import UtcParameters
from gpssteer.simulation.plants import Sample, as_steered, with_rate_jump
from gpssteer.simulation.station import Station
from gpssteer.steering.ledger import NO_STEER, Steer
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import DAY, days_between
from gpssteer.timekeeping.leaps import LeapTable

MAX_DAYS = 36_525
LINK = "link"  # the source of a simulated link, which steers only if it is among the policy's backups
_LINK_BIAS_NS = 25.0


@dataclass(frozen=True, slots=True)
class Scenario:
    """The length of a simulation and the faults in it. Days count from `start`."""

    start: datetime
    days: int
    seed: int = 1
    report_delay_days: float = 1.0
    outages: tuple[tuple[float, float], ...] = ()  # first day and length: these reports never come
    rate_jumps: tuple[tuple[float, float], ...] = ()  # day and size in ns/day
    missed_share: float = 0.0  # the chance that the MCS enters nothing on a day
    batch_days: int = 1  # the reports that are old enough arrive together, this many days apart
    link_sigma_ns: float | None = None  # the noise of a second source, whose values each come a day late


@dataclass(slots=True)
class Trace:
    """The record of one run. Offsets are at the plant's samples, and steers are by whole days from day 0."""

    policy: Policy
    sample_days: list[float] = field(default_factory=list)
    offsets_ns: list[float] = field(default_factory=list)
    broadcast_errors_ns: list[float] = field(default_factory=list)  # NaN while nothing is broadcast
    steers: list[Steer] = field(default_factory=list)
    limited: list[bool] = field(default_factory=list)
    quarantined: int = 0


def days_of_steers(policy: Policy, days: int, first: int = 0) -> set[int]:
    """Return the whole days nearest to the policy's cadence: 0, 4, 7, 11 for a steer every 3.5 days."""
    interval = policy.steer_every_days
    if interval == 1:
        return set(range(days))
    return {first + int(count * interval + 0.5) for count in range(math.ceil(days / interval))}


def replay(
    plant: Iterable[Sample],
    scenario: Scenario,
    policy: Policy,
    leaps: LeapTable,
    each_day: Callable[[], None] = lambda: None,
) -> Trace:
    """Steer the plant. Each day the due reports arrive, the cycle runs, and the MCS steers and uploads."""
    start, delay = scenario.start, scenario.report_delay_days * DAY
    for jump_day, size in scenario.rate_jumps:
        plant = with_rate_jump(plant, start + jump_day * DAY, size)
    end = start + scenario.days * DAY
    coming = deque(takewhile(lambda sample: sample.report.epoch <= end, plant))
    undelivered: deque[Sample] = deque()
    link_reports: deque[Report] = deque()
    link_noise = random.Random(f"link {scenario.seed}").gauss
    station, trace = Station(policy, leaps, watching=False), Trace(policy)
    chance = random.Random(f"missed days {scenario.seed}").random
    broadcast: UtcParameters | None = None
    # At a slow cadence the MCS steers only on these days, of which the first is the day after a batch.
    steer_days = days_of_steers(policy, scenario.days, first=int(scenario.batch_days > 1))

    for day in range(scenario.days + 1):
        now = start + day * DAY
        while coming and coming[0].report.epoch <= now:
            sample = coming.popleft()
            epoch = sample.report.epoch
            sample_day = days_between(start, epoch)
            if not any(first <= sample_day < first + length for first, length in scenario.outages):
                undelivered.append(sample)
            if not math.isnan(sample.truth_ns):
                offset_ns = sample.truth_ns + station.ledger.added(epoch)[0]
                trace.sample_days.append(sample_day)
                trace.offsets_ns.append(offset_ns)
                error_ns = broadcast.offset_ns(epoch) - offset_ns if broadcast else math.nan
                trace.broadcast_errors_ns.append(error_ns)
                if scenario.link_sigma_ns is not None:
                    link_error_ns = link_noise(_LINK_BIAS_NS, scenario.link_sigma_ns)
                    link_reports.append(Report(epoch, sample.truth_ns + link_error_ns))
        if now == end:
            break
        while day % scenario.batch_days == 0 and undelivered and undelivered[0].report.epoch + delay <= now:
            station.file([as_steered(undelivered.popleft().report, station.ledger)])
        while link_reports and link_reports[0].epoch + DAY <= now:
            station.file([as_steered(link_reports.popleft(), station.ledger)], source=LINK)

        station.run(now, uploads=False)
        directive, mcs_comes = station.newest, chance() >= scenario.missed_share
        if mcs_comes and day in steer_days and directive and directive.status == "issued":
            station.acknowledge(now)
            trace.steers.append(directive.steer)
            trace.limited.append(directive.limited)
        else:
            trace.steers.append(NO_STEER)
            trace.limited.append(False)
        if mcs_comes and (upload := station.run(now).upload):
            broadcast = upload.parameters
        each_day()

    trace.quarantined = sum(ruling.status == "quarantined" for ruling in station.rulings())
    return trace
