"""The people and programs around the service. Each calls a use case, through a replica that is running."""

import re
from dataclasses import dataclass
from datetime import datetime

from gpssteer.errors import Conflict, InvalidInput
from gpssteer.service import directives
from gpssteer.service.alarms import checking
from gpssteer.service.clocks import readings
from gpssteer.service.host import confirming
from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.service.ledger import amending, recording
from gpssteer.service.reports import filing
from gpssteer.service.transaction import Actor
from gpssteer.store import ledger
from gpssteer.timekeeping.instants import GPS_EPOCH
from gpssteer.wire.clocks import ClockReadingsIn
from gpssteer.wire.directives import AckIn
from gpssteer.wire.ledger import AmendIn, RecordIn
from gpssteer.wire.reports import RangeReviewIn, ReportIn
from gpssteer.wire.status import TimeConfirmIn
from tests.support import limit
from tests.support.api import DAY, START
from tests.support.whole_service.site import NOTHING

USNO, MCS, OPERATOR = (Actor(role, role) for role in ("usno", "mcs", "operator"))
REFUSALS = (Conflict, InvalidInput)
WHY = "As the cure says"
# The free clock runs off so fast that every law asks for all of the limit, for weeks.
_OFFSET_NS, _RATE_NS_PER_DAY = 200, 90


def days(at):
    return (at - START) / DAY


def write(host, actor, use_case, *arguments):
    with host.service.writing(actor) as tx:
        return use_case(tx, *arguments)


def alarms_at(host):
    with host.service.reading() as tx:
        return checking.active(tx)


@dataclass
class Entered:
    """A line of the MCS's own log, which is the truth."""

    at: datetime
    step: float
    drift: float
    directive_id: int  # in the ledger; it changes if the entry is lost and recorded again
    copied_at: datetime | None = None  # when it was last recorded from this log


class Parties:
    def __init__(self, site, say, *, mcs_gives_time=False, usno_uses_host_clock=False):
        self.site, self.say = site, say
        self.mcs_gives_time, self.usno_uses_host_clock = mcs_gives_time, usno_uses_host_clock
        self.entered, self.acknowledged = [], set()
        self.reports, self.unsent = [], []

    def report(self, host):
        """Measure the true offset and post it, after any reports that were refused."""
        now, steering = self.site.now, [(days(it.at), it.step, it.drift) for it in self.entered]
        a0_ns = _OFFSET_NS + _RATE_NS_PER_DAY * days(now) + limit.phase_ns(steering, days(now))
        report = ReportIn(epoch=host.clock() if self.usno_uses_host_clock else now, a0_ns=a0_ns)
        self.reports.append((now, report))
        self.unsent.append((now, report))
        return self._send_reports(host)

    def _send_reports(self, host):
        waiting, self.unsent, stored = self.unsent, [], None
        for measured_at, report in waiting:
            try:
                stored, _ = write(host, USNO, filing.post, report)
                self.say(f"USNO posts {report.epoch:%F %T} through {host.name}: {stored.status}")
            except REFUSALS:
                stored = None
                if report.epoch == measured_at:  # a sender drops what it finds it has misdated
                    self.unsent.append((measured_at, report))
        return stored

    def post_readings(self, host):
        """Post as a feed that runs on the host, and so has its clock."""
        body = ClockReadingsIn(epoch=host.clock(), readings={"H1": 0, "H2": 10, "H3": -20})
        write(host, MCS, readings.post, body)
        self.say(f"the feed posts {body.epoch:%F %T} through {host.name}")

    def fetch(self, host):
        """Return the directive that the MCS is told to enter, if there is one."""
        with host.service.reading() as tx:
            directive = directives.current(tx)
        return directive if directive.status == "issued" and directive.due else None

    def enter(self, directive, host):
        step, drift = directive.frequency_step_ns_per_day, directive.drift_ns_per_day2
        self.entered.append(Entered(self.site.now, step, drift, directive.id))
        try:
            body = AckIn(applied_at=self.site.now if self.mcs_gives_time else None)
            write(host, MCS, recording.acknowledge, directive.id, body)
        except InvalidInput:  # the refusal gives the times that the service will take
            write(host, MCS, recording.acknowledge, directive.id, AckIn())
        self.acknowledged.add(directive.id)

    def ledger(self):
        with self.site.database.snapshot() as db:
            return {it.directive_id: it for it in ledger.covering_rows(db, GPS_EPOCH)}

    def amend_dates(self, host, cannot_be_dated):
        """Amend misdated entries from the log, but only those that the service has no way to date."""
        stored, amended = self.ledger(), 0
        for it in self.entered:
            row = stored.get(it.directive_id)
            if row and abs(row.applied_at - it.at) > CLOCK_SLACK and cannot_be_dated(it.copied_at or it.at):
                self.say(f"the operator amends the entry of {it.at:%F %T}, dated {row.applied_at:%F %T}")
                write(host, OPERATOR, amending.amend, row.id, AmendIn(applied_at=it.at, reason=WHY))
                amended += 1
        return amended

    def follow_cure(self, alarm, host, *, mistaken=False):
        """Do what the alarm's cure says. An operator who is mistaken takes a false clock for a true one."""
        if alarm.code.startswith("host_clock"):
            self._check_clock(alarm, mistaken)
        elif alarm.code == "restore_unconfirmed":
            self._complete_ledger(datetime.fromisoformat(re.search(r"since (\S+)", alarm.cure)[1]), host)
        elif alarm.code == "reports_in_the_future":
            source, start, end = re.search(r"--source (\S+) --from (\S+) --to (\S+)", alarm.cure).groups()
            body = {"source": source, "from": start, "to": end, "decision": "reject", "reason": WHY}
            self.say(f"the operator rejects the reports from {start} to {end}")
            write(host, OPERATOR, filing.review_range, RangeReviewIn(**body))

    def _check_clock(self, alarm, mistaken):
        named = next((it for it in self.site.running if it.replica in alarm.message), None)
        if named is None:
            return
        if named.error and not mistaken:
            self.say(f"the operator corrects the clock of {named.name}")
            named.error = NOTHING
            return
        try:
            done = write(
                named, OPERATOR, confirming.confirm_time, TimeConfirmIn(reason=WHY, now=named.clock())
            )
        except Conflict as refusal:
            self.say(f"a confirmation is refused: {refusal}")
            return
        self.site.note_confirmation()
        how = "WRONGLY confirms" if named.error else "confirms"
        self.say(f"the operator {how} the clock of {named.name}, from {done.was:%F %T} to {done.now:%F %T}")

    def _complete_ledger(self, since, host):
        self.say("the operator completes the ledger, and confirms the restore")
        stored = self.ledger()
        try:
            for it in self.entered:
                if it.directive_id not in stored:
                    steer = {"frequency_step_ns_per_day": it.step, "drift_ns_per_day2": it.drift}
                    body = RecordIn(applied_at=it.at, reason=WHY, **steer)
                    entry, _ = write(host, OPERATOR, recording.record, body)
                    it.directive_id, it.copied_at = entry.directive_id, self.site.now
        except REFUSALS as refusal:
            self.say(f"an entry is refused, so the operator confirms nothing: {refusal}")
            return
        self.unsent = [(at, it) for at, it in self.reports if it.epoch == at >= since]
        self._send_reports(host)
        write(host, OPERATOR, confirming.confirm_restore, WHY)
