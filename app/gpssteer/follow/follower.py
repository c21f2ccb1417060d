"""Each poll of `follow` finishes any interrupted entry, checks the stepper, and enters the open directive.

    note the intent ─▶ enter ─▶ read back ─▶ note the reading ─▶ acknowledge ─▶ forget the note

After a kill, the note and a fresh reading tell whether `enter` took effect. The value is absolute and an
acknowledgement applies once, so repeating either changes nothing.
"""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from types import FrameType

from gpssteer.client import Client, ProblemError, Unreachable
from gpssteer.errors import Forbidden
from gpssteer.follow import CommandFailed, Halt
from gpssteer.follow.folder import Folder, Intent
from gpssteer.follow.stepper import Range, Stepper, fractional, in_words, ns_per_day
from gpssteer.follow.time_check import TimeCheck
from gpssteer.steering.advice import cadence
from gpssteer.steering.directives import MANUAL
from gpssteer.steering.words import minute
from gpssteer.wire.base import MAX_WAIT_S
from gpssteer.wire.clocks import ReferenceDetailOut
from gpssteer.wire.directives import DirectiveOut
from gpssteer.wire.policy import PolicyOut
from gpssteer.wire.status import StatusOut

_LEAST_PAUSE_S = 0.2  # between requests to a server that does not wait, as before release 1.3


@dataclass
class Follower:
    client: Client
    stepper: Stepper
    folder: Folder
    range: Range
    stop_file: Path
    say: Callable[[str], None]
    warn: Callable[[str], None]
    dry_run: bool = False
    exercise: bool = False
    early: timedelta = timedelta()  # how long before its time a slow cadence may steer
    range_under: Callable[[PolicyOut], Range] | None = None  # if given, it sets `range` at each poll
    _compared: bool = field(default=False, init=False)
    _dry_run_id: int | None = field(default=None, init=False)
    _proposed_id: int | None = field(default=None, init=False)
    _announced: datetime | None = field(default=None, init=False)
    _last_seen: DirectiveOut | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self._time_check = TimeCheck(self.folder.path / "time.json", self.client)
        self._time_fault: str | None = None

    def poll(self) -> None:
        status = self._status()
        if self.range_under:
            self.range = self.range_under(self.client.policy())
        if intent := self.folder.intent():
            self._recover(intent)
            self._compared = False
            status = self._status()
        self._obey_stop_file()
        if self._compared and not self._due(status):
            self._report_if_proposed(status.directive)
            return
        # Nothing may be entered that could not then be acknowledged.
        if not self.dry_run and (role := self.client.identity().role) != "mcs":
            raise Forbidden(f"the token's role is {role}, which cannot acknowledge; use one of the role mcs")
        # Fetch the directive between two readings of the ledger, to be sure that it is not yet applied.
        reference = self.client.reference()
        present = self.stepper.read()
        status, fetched_s = self._status(), time.monotonic()
        if self.client.reference() != reference:
            self.say("The ledger changed while the stepper was read; the next poll starts again.")
            return
        self._compare(present, reference)
        if directive := self._due(status):
            self._follow(directive, present, status, fetched_s)
        elif not self._compared:
            self.say(f"The stepper and the ledger agree on {in_words(present)}. There is nothing to enter.")
            self._report_if_proposed(status.directive)
        self._compared = True

    def await_change(self, until_s: float) -> None:
        """Return once the directive is not as the last poll saw it, or at this monotonic time."""
        while (left_s := until_s - time.monotonic()) > 0:
            if self.client.current_directive(wait_s=min(left_s, MAX_WAIT_S)) != self._last_seen:
                return
            time.sleep(min(left_s, _LEAST_PAUSE_S))

    def _report_if_proposed(self, directive: DirectiveOut | None) -> None:
        if directive and directive.status == "proposed" and directive.id != self._proposed_id:
            self._proposed_id = directive.id
            if directive.held_by:
                self.warn(f"directive {directive.id} is not entered: {directive.held_by} holds the steering")
            else:
                self.say(f"Directive {directive.id} waits for an operator's approval.")

    def _status(self) -> StatusOut:
        status = self.client.status()
        self._last_seen = status.directive
        if status.exercise and not self.exercise:
            raise Halt("the service is running an exercise; add --exercise if this stepper is a mock one")
        self._time_fault = None if status.exercise else self._time_check.fault(status.now)
        return status

    def _due(self, status: StatusOut) -> DirectiveOut | None:
        directive = status.directive
        if directive is None or directive.status != "issued" or directive.id == self._dry_run_id:
            return None
        # Skip a directive that could expire while it is being entered; the next one will replace it.
        left_s = (directive.expires_at - status.now).total_seconds()
        if not status.exercise and left_s <= self.stepper.timeout_s:
            return None
        return directive if directive.law == MANUAL or self._is_time_to_steer(status) else None

    def _is_time_to_steer(self, status: StatusOut) -> bool:
        """Return whether the service's time for the next steer has come."""
        # `due` is true sooner, for an operator whose hour varies. To use that each time would shorten the
        # interval that the law plans for.
        next_at = status.next_steer_at or status.now
        if cadence.is_time_to_steer(self.client.policy(), next_at, status.now, self.early):
            return True
        if next_at != self._announced:
            self._announced = next_at
            self.say(f"The next steer is due at {minute(next_at)}.")
        return False

    def _obey_stop_file(self) -> None:
        try:
            why = " ".join(self.stop_file.read_text(encoding="utf-8", errors="replace")[:500].split())
        except FileNotFoundError:
            return
        except OSError as error:
            why = str(error.strerror)
        raise Halt(f"stopped by {str(self.stop_file)!r}{f' ({why})' if why else ''}; remove it to go on")

    def _compare(self, present: float, reference: ReferenceDetailOut) -> None:
        if reference.drift_ns_per_day2:
            raise Halt(
                f"the ledger has a drift running until {reference.drift_ends_at:%Y-%m-%d %H:%M} UTC, which a "
                "stepper that holds one frequency cannot have; amend that entry, or wait until then"
            )
        recorded = fractional(reference.rate_ns_per_day)
        if self.range.same(present, recorded):
            return
        by_hand = (
            "If it was changed by hand, record that with `gpssteer ledger record "
            f"--step={ns_per_day(present - recorded):+.6f} --applied-at TIME --reason TEXT`."
        )
        opening = f"`gpssteer ledger open --rate={ns_per_day(present):+.6f} --reason TEXT`"
        # A switch of reference clock changes the ledger's rate but not the scale, so it is not a step.
        switch = (
            f"The ledger's rate is against {reference.clock!r}, since the reference was switched. If that "
            f"switch made the difference, record no step: feed the stepper from that clock and set it to "
            f"{recorded:.12g}, or leave it as it is and run {opening} as operator. "
            if reference.sigma_ns_per_day is not None
            else ""
        )
        if all(entry.reason for entry in self.client.ledger()):  # no directive has been entered yet
            other = f"If gpssteer is only now taking over, give the opening rate as operator, with {opening}."
        else:
            other = (
                "If an entry is wrong, see `gpssteer ledger amend`. If the stepper has lost its setting, "
                f"set it to {recorded:.12g} again, and record both changes."
            )
        raise Halt(
            f"the stepper reads {in_words(present)}, but the ledger has {in_words(recorded)}, so nothing was "
            f"entered. {switch}{by_hand} {other}"
        )

    def _follow(self, directive: DirectiveOut, present: float, status: StatusOut, fetched_s: float) -> None:
        if directive.drift_ns_per_day2:
            raise Halt(
                f"directive {directive.id} has a drift, and a stepper holds one frequency; as operator, "
                + ("reject it" if directive.law == MANUAL else "run `gpssteer policy steps_only=true`")
            )
        if self._time_fault:
            raise CommandFailed(self._time_fault)
        step = fractional(directive.frequency_step_ns_per_day)
        target = self.range.target(present, step)
        if self.range.clamps(present, step):
            self.warn(
                f"directive {directive.id} asks for {in_words(present + step)}, past the clamp of "
                f"±{self.range.clamp:g}; check the steering's sign. If the clock needs it, give the policy "
                "stepper_range_ns_per_day, so that the law plans within it, and leave out --clamp"
            )
        if self.dry_run:
            self._dry_run_id = directive.id
            change = f"{in_words(present)} would become {in_words(target)}"
            self.say(f"Directive {directive.id}: a dry run. {change}.")
            return
        self._obey_stop_file()
        intent = Intent(
            directive_id=directive.id,
            issued_at=directive.issued_at,
            at=status.now,
            before=present,
            target=target,
        )
        if target == present:
            self._acknowledge(intent, present)
            return
        self.folder.note(intent)
        failure = None
        try:
            self.stepper.enter(intent)
        except CommandFailed as error:
            failure = error  # it may have set the stepper all the same
        if not status.exercise:
            intent.at += timedelta(seconds=time.monotonic() - fetched_s)
        self._read_back(intent, failure)

    def _read_back(self, intent: Intent, failure: CommandFailed | None) -> None:
        reading = self.stepper.read()
        if not self.range.reached(reading, intent.target):
            reading = self.stepper.read()  # one garbled reply must not go into the ledger
        moved = not self.range.same(reading, intent.before)
        reached = self.range.reached(reading, intent.target)
        if failure and not moved:
            raise failure  # the note stays, in case the stepper takes the value late
        if failure:
            self.warn(str(failure))
        why = (
            f"the stepper was given {in_words(intent.target)} for directive {intent.directive_id}, but reads "
            f"{in_words(reading)}; check both commands, and give --resolution if it rounds"
        )
        if not reached:
            # Without a stop file, a scheduler would start `follow` again and repeat the fault.
            with suppress(OSError):
                self.stop_file.write_text(why + "\n", encoding="utf-8")
        if moved or reached:
            intent.read = reading
            self.folder.note(intent)
            self._acknowledge(intent, reading)
        if not reached:
            raise Halt(f"{why}. The ledger has what was read. Remove {str(self.stop_file)!r} to go on.")

    def _recover(self, intent: Intent) -> None:
        if self.dry_run:
            raise Halt(f"directive {intent.directive_id} was left half done; run once without --dry-run")
        if self.stepper.await_orphan():
            intent.at = self._status().now
            self.folder.note(intent)
        directive = self._directive_of(intent)
        if directive is None or directive.applied:
            self.folder.forget()
            return
        reading = self.stepper.read() if intent.read is None else intent.read
        if intent.read is not None or (
            not self.range.same(reading, intent.before) and self.range.reached(reading, intent.target)
        ):
            self._acknowledge(intent, reading)
        elif directive.status != "issued":
            self.folder.forget()

    def _directive_of(self, intent: Intent) -> DirectiveOut | None:
        try:
            directive = self.client.directive(intent.directive_id)
        except ProblemError as error:
            # A proxy's 404 says nothing of the directive.
            if error.status == 404 and "no directive" in error.problem.detail:
                return None
            raise
        return directive if directive.issued_at == intent.issued_at else None

    def _acknowledge(self, intent: Intent, reading: float) -> None:
        """Acknowledge with explicit values, which the service accepts even for a closed directive."""
        reference = self.client.reference()
        recorded = fractional(reference.rate_ns_per_day)
        # Someone may have recorded this very change by hand, and it must not count twice.
        agreed = self.range.same(recorded, intent.before) or self.range.same(recorded, reading)
        step_ns_per_day = ns_per_day(reading - (recorded if agreed else intent.before))
        try:
            self.client.acknowledge(
                intent.directive_id,
                applied_at=intent.at,
                frequency_step_ns_per_day=step_ns_per_day,
                drift_ns_per_day2=0.0,
            )
        except ProblemError as error:
            if error.status != 409:
                raise
            self._compared = False
            self.warn(f"directive {intent.directive_id} was acknowledged by someone else first")
        else:
            self.say(
                f"Directive {intent.directive_id}: the stepper reads {in_words(reading)}. "
                f"A step of {step_ns_per_day:+.6f} ns/day is acknowledged."
            )
        self.folder.forget()


@contextmanager
def _on_stop_signals(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    with ExitStack() as on_exit:
        for number in (signal.SIGINT, signal.SIGTERM):
            on_exit.callback(signal.signal, number, signal.signal(number, handler))
        yield


def run(follower: Follower, every_s: float | None) -> None:
    """Poll until a signal comes, despite temporary faults. With no `every_s`, poll once and raise faults."""
    # During a poll a signal is only noted, so that an entry under way is finished.
    received: list[int] = []
    with _on_stop_signals(lambda number, _: received.append(number)), suppress(KeyboardInterrupt):
        if every_s is None:
            follower.poll()
            return
        last_fault = None
        while not received:
            fault = _fault_in(follower.poll)
            if fault and fault != last_fault:
                follower.warn(f"{fault} (trying again every {every_s:g} s)")
            elif last_fault and not fault:
                follower.say("The fault has passed.")
            last_fault, due_s = fault, time.monotonic() + every_s
            with _on_stop_signals(signal.default_int_handler):
                if not received and (fault or _fault_in(partial(follower.await_change, due_s))):
                    time.sleep(max(0, due_s - time.monotonic()))


def _fault_in(work: Callable[[], None]) -> str | None:
    """Do the work, and return the cause if it fails in a way that may pass."""
    try:
        work()
    except (Unreachable, CommandFailed, ProblemError) as error:
        if isinstance(error, ProblemError) and error.status < 500 and error.status != 429:
            raise
        return str(error)
    return None
