"""One run of the whole service: faults drawn from a seed, then their cures, with the invariants checked."""

from contextlib import suppress
from functools import cache
from random import Random
from unittest.mock import patch

from gpssteer.errors import GpssteerError
from gpssteer.service import policy
from gpssteer.service.alarms import checking, conditions
from gpssteer.wire.policy import PolicyPatch
from tests.support.api import DAY, HOUR
from tests.support.whole_service import invariants
from tests.support.whole_service.invariants import Broken, require
from tests.support.whole_service.parties import OPERATOR, REFUSALS, Parties, alarms_at, write
from tests.support.whole_service.site import NOTHING, SECOND, TIMER, Endless, Site

MINUTE = 60 * SECOND
STEPS = 8
# The cases in which no evidence can tell, as the manual says. A run that meets one is counted.
FALSE_OUTAGE = "the limit opened early, after a lone host had started with its clock ahead"
BETWEEN_GAPS = "an entry between two outages or suspensions had to be dated by hand"
LAG_AS_OUTAGE = "an entry had to be dated by hand, after a lone start took a lag of the time for an outage"
# Drifts alone cannot break the limit, since each ends the one before. So most of these give steps.
_POLICIES = (
    {"law": "optimal", "steps_only": True},
    {"law": "winkler", "steps_only": True},
    {"law": "optimal", "steps_only": True, "staleness_days": 60},
    {"law": "damped", "steps_only": False},
)
_HOPS = (2 * MINUTE, 2 * MINUTE, HOUR, 7 * HOUR, 25 * HOUR)
_JUMPS = (10 * MINUTE, 5 * HOUR, 2 * DAY, 10 * DAY, 30 * DAY, 365 * DAY)
_ABSENCES = (3 * MINUTE, 5 * HOUR, 2 * DAY)
_GATEWAYS = {
    "works": lambda message: None,
    "is down": lambda message: "the gateway refused the connection",
    "takes only what is critical": lambda it: (
        None if it.state in ("critical", "follow-up") else "the gateway answered 400"
    ),
}
_MOST_CURES = 8
# The other alarms hold nothing, and to check them doubles the cost of a run. So only every tenth seed does.
_USUAL_ALARMS, _ALL_ALARMS_EVERY = (conditions.host, conditions.reports, conditions.service), 10


@cache
def _beginning(policy_index):
    """Return a database with some days of reports, and what its gateways have heard."""
    site = Site()
    host, parties = site.hosts[0], Parties(site, lambda _: None)
    with patch.object(checking, "_SUBJECTS", _USUAL_ALARMS):
        host.start()
        write(host, OPERATOR, policy.change, PolicyPatch(**_POLICIES[policy_index]))
        for _ in range(4):
            site.now += DAY
            parties.report(host)
            parties.post_readings(host)
    site.note_time([host])
    host.notify()
    return site.copy(), site.gateways[0].heard


def _signed(span):
    return f"{span / DAY:+.3f} d"


class Run:
    def __init__(self, seed):
        self.seed, self.steps, self.limits_met = seed, [], set()
        self.random = random = Random(seed)
        policy_index = random.randrange(len(_POLICIES))
        copy, heard = _beginning(policy_index)
        self.site = site = Site(copy)
        for gateway in site.gateways:
            gateway.heard = list(heard)
        habits = {"mcs_gives_time": random.random() < 0.5, "usno_uses_host_clock": random.random() < 0.25}
        self.parties = Parties(site, self.say, **habits)
        self.say(f"{_POLICIES[policy_index]} {habits}")
        self.copies, self.reported_at = [copy], site.now

    def say(self, what):
        self.steps.append(f"{self.site.now:%F %T}  {what}")

    def play(self):
        """Return the invariant that is broken, or None."""
        subjects = checking._SUBJECTS if self.seed % _ALL_ALARMS_EVERY == 0 else _USUAL_ALARMS
        with patch.object(checking, "_SUBJECTS", subjects):
            return self._play()

    def _play(self):
        try:
            for host in self.site.hosts[: self.random.choice((1, 2))]:
                self._start(host)
            self._steer()
            self.site.probe()
            for step in range(STEPS):
                # Each step has its own draws, so a change to the service leaves most faults as they are.
                self.random = Random(f"{self.seed} {step}")
                self._step()
            self._recover()
        except Broken as broken:
            return broken
        except Endless:
            return Broken(4, "a sender never finishes")
        except GpssteerError as refusal:
            return Broken(3, f"a request is refused: {refusal}")
        except Exception as error:
            error.add_note(self.story("the run crashed"))
            raise
        return None

    def story(self, ending):
        return "\n  ".join([f"seed {self.seed}: {ending}", *self.steps])

    def _any(self):
        return self.random.choice(self.site.running)

    def _step(self):
        random, site = self.random, self.site
        faults = {
            None: 3,
            self._jump: 4,
            self._put_right: 1,
            self._suspend: 2,
            self._restart: 4,
            self._stop: 1,
            self._fail_over: 2,
            self._restore: 1,
            self._change_gateway: 2,
            self._change_policy: 1,
        }
        if fault := random.choices(list(faults), list(faults.values()))[0]:
            fault()
            if random.random() < 0.3:  # before any timer has seen the fault
                self._steer()
            if fault in (self._jump, self._put_right, self._suspend, self._fail_over):
                site.wait(TIMER)
        site.wait(random.choice(_HOPS))
        alarms = self._notify()
        if site.now - self.reported_at > 20 * HOUR or random.random() < 0.25:
            self.reported_at = site.now
            self.parties.report(self._any())
        if random.random() < 0.4:
            with suppress(*REFUSALS):
                self.parties.post_readings(self._any())
        if random.random() < 0.4:
            self.copies.append(site.copy())
        self._steer()
        if random.random() < 0.7 and self._cure(alarms, mistaken=random.random() < 0.4):
            self._steer()
        site.now += SECOND
        site.probe()

    def _steer(self):
        entered = self.parties.entered
        if entered and self.site.now - entered[-1].at < 2 * MINUTE and self.parties.fetch(self._any()):
            self.site.wait(2 * MINUTE)  # within a minute, the same values count as a resend
        if directive := self.parties.fetch(host := self._any()):
            steer = f"{directive.frequency_step_ns_per_day:+g}, {directive.drift_ns_per_day2:+g}"
            self.say(f"the MCS enters directive {directive.id} from {host.name}: {steer}")
            if invariants.check_directive(directive, self.parties):
                self.limits_met.add(FALSE_OUTAGE)
            self.parties.enter(directive, self._any())
        return directive

    def _cure(self, alarms, *, mistaken=False):
        """Follow the cure of the first alarm about a host or a restore, and return whether there was one."""
        alarm = next((it for it in alarms if it.holds_steering or it.code == "restore_unconfirmed"), None)
        if alarm:
            self.parties.follow_cure(alarm, self._any(), mistaken=mistaken)
        return bool(alarm)

    def _notify(self):
        """Send the notifications, check that they arrived, and return the active alarms."""
        site, alarms = self.site, alarms_at(self._any())
        self._any().notify()
        critical = " ".join(it.code for it in alarms if it.severity == "critical")
        self.say(f"service {_signed(site.evidence.service_error)}; critical: {critical}")
        for gateway in site.gateways:
            if gateway.refuses is _GATEWAYS["is down"]:
                continue
            try:
                invariants.check_told(gateway, alarms)
            except Broken:  # a sender may rest for a minute after a failure
                site.wait(MINUTE + TIMER)
                self._any().notify()
                alarms = alarms_at(self._any())
                invariants.check_told(gateway, alarms)
        return alarms

    def _set_clock(self, hosts, error):
        for host in hosts:
            host.error = error
        self.say(f"CLOCK of {' and '.join(it.name for it in hosts)} is now out by {_signed(error)}")

    def _false_error(self):
        return self.random.choice(_JUMPS) * self.random.choice((-1, 1))

    def _one_or_all(self):
        return self.random.choice(([self._any()], self.site.running))

    def _jump(self):
        self._set_clock(self._one_or_all(), self._false_error())

    def _put_right(self):
        self._set_clock(self.site.hosts, NOTHING)

    def _suspend(self):
        hosts, span = self._one_or_all(), self.random.choice(_ABSENCES)
        self.say(f"SUSPEND {' and '.join(it.name for it in hosts)} for {span}")
        self.site.wait(span, hosts)

    def _start(self, host):
        self.say(f"START {host.name}{'' if self.site.running else ' alone'}, out by {_signed(host.error)}")
        host.start()

    def _restart(self):
        random = self.random
        host = random.choice(self.site.hosts)
        self.say(f"STOP {host.name}")
        host.stop()
        self.site.wait(random.choice((TIMER, TIMER, *_ABSENCES)))
        host.error = random.choice((host.error, NOTHING, self._false_error()))
        self._start(host)

    def _stop(self):
        if len(self.site.running) > 1:
            self.say(f"STOP {(host := self._any()).name}")
            host.stop()

    def _older_copy(self):
        """Choose a recent copy. Those after it are of a history that is about to be lost."""
        del self.copies[self.random.randint(max(1, len(self.copies) - 1), len(self.copies)) :]
        return self.copies[-1]

    def _fail_over(self):
        copy = self._older_copy()
        self.say(f"FAIL OVER to the copy of {copy.made_at:%F %T}")
        self.site.fail_over(copy)

    def _restore(self):
        copy, hosts = self._older_copy(), self.site.running
        self.say(f"RESTORE the copy of {copy.made_at:%F %T}")
        for host in hosts:
            host.stop()
        self.site.restore(copy)
        for host in hosts:
            self._start(host)

    def _change_gateway(self):
        gateway, how = self.random.choice(self.site.gateways), self.random.choice(list(_GATEWAYS))
        self.say(f"GATEWAY of {gateway.name} {how}")
        gateway.refuses = _GATEWAYS[how]

    def _change_policy(self):
        settings = self.random.choice(_POLICIES)
        self.say(f"POLICY {settings}")
        write(self._any(), OPERATOR, policy.change, PolicyPatch(**settings))

    def _recover(self):
        site, parties = self.site, self.parties
        self.say("the faults stop")
        if any(it.error for it in site.hosts):
            self._put_right()
            site.wait(TIMER)
        for gateway in site.gateways:
            gateway.refuses = _GATEWAYS["works"]
        for _ in range(_MOST_CURES):
            site.wait(2 * MINUTE)
            if not self._cure(self._notify()):
                break
        else:
            raise Broken(3, "the cures do not end the hold")
        host = self._any()
        if parties.amend_dates(host, site.is_between_gaps):
            self.limits_met.add(BETWEEN_GAPS)
        if parties.amend_dates(host, lambda at: any(at <= it for it in site.lags_ended)):
            self.limits_met.add(LAG_AS_OUTAGE)
        invariants.check_time_and_ledger(parties)
        site.wait(2 * DAY)  # by then no earlier entry uses any of the limit
        report = parties.report(self._any())
        require(report and report.status == "accepted", 3, f"a true report is not accepted: {report}")
        parties.post_readings(self._any())
        directive = self._steer()
        require(directive and not directive.holdover, 3, "no directive steers on the new report")
        site.now += 2 * MINUTE
        invariants.make_other_writes(self._any())
        invariants.check_verify(self._any())
