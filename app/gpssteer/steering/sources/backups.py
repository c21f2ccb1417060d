"""Compare each backup source with the better sources, and decide when it stands in for them."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

from gpssteer.steering import tuning
from gpssteer.steering.estimator.bank import bounded
from gpssteer.steering.gate.filter_state import Gate
from gpssteer.steering.gate.tracker import Tracker
from gpssteer.steering.reports import Report
from gpssteer.steering.sources.bias import Bias
from gpssteer.timekeeping.instants import days_between

StandInReason = Literal["silence", "quarantine"]


@dataclass(frozen=True, slots=True)
class Reading:
    """The offset of the free-running clock, as one source measured it."""

    source: str
    epoch: datetime
    offset_ns: float
    sigma_ns: float

    @classmethod
    def of(cls, source: str, report: Report, tracker: Tracker) -> "Reading":
        sigma_ns = report.sigma_ns or min(tracker.report_sigma_ns(report), tuning.LARGEST_GUESSED_SIGMA_NS)
        return cls(source, report.epoch, report.a0_ns, sigma_ns)


@dataclass(frozen=True, slots=True)
class _Heard:
    reading: Reading  # less its own bias
    accepted: bool
    wait_days: float  # after this long with no report, the source counts as silent


@dataclass(frozen=True, slots=True)
class Backups:
    biases: Mapping[str, Bias] = field(default_factory=dict)
    heard: Mapping[str, _Heard] = field(default_factory=dict)  # each source's last report at the gate
    waiting: Mapping[str, Reading] = field(default_factory=dict)  # backups' readings not yet compared

    def bias_ns(self, source: str) -> float | None:
        bias = self.biases.get(source)
        return bias.backup_minus_source_ns if bias else None

    def stands_in(
        self, source: str, free: Report, better: tuple[str, ...], tracker: Tracker, outvoted: Container[str]
    ) -> tuple["Backups", bool]:
        """Return the backups' new state, and whether this backup's corrected report goes to the gate."""
        match self.opening_for(source, free.epoch, better):
            case "silence":
                innovation_ns = tracker.state.innovation_ns(free)
                backups = self.running_alone(source, free.epoch, innovation_ns, tracker.gate)
                return backups, not backups.biases[source].distrusted
            case "quarantine":
                # Unless the steering source is outvoted, only a verified backup that fits may replace it.
                verified = self.biases[source].witness and tracker.state.opening is None
                return self, better[0] in outvoted or (verified and tracker.admits(free))
        return self, False

    def opening_for(self, source: str, epoch: datetime, better: tuple[str, ...]) -> StandInReason | None:
        """Return why this backup is needed, if it is: the better sources are silent, or quarantined."""
        bias = self.biases.get(source)
        if bias is None or bias.distrusted:
            return None
        recent = self._not_silent(better, epoch)
        if not recent:
            return "silence"
        return None if any(heard.accepted for heard in recent) else "quarantine"

    def _not_silent(self, sources: tuple[str, ...], epoch: datetime) -> list[_Heard]:
        heard = filter(None, map(self.heard.get, sources))
        return [it for it in heard if days_between(it.reading.epoch, epoch) < it.wait_days]

    def running_alone(self, source: str, epoch: datetime, miss_ns: float, gate: Gate) -> "Backups":
        """Record that a backup reports while the better sources are silent."""
        bias = self.biases[source]
        # If only its last comparison disagreed, this report's innovation, `miss_ns`, serves as the next one.
        if bias.misses == 1:
            again = abs(miss_ns - bias.last_miss_ns) < abs(miss_ns)
            difference_ns = bias.usual_ns + (bias.last_miss_ns if again else 0.0)
            bias = bias.after(epoch, difference_ns, gate, against_accepted=again)
        return self._with_bias(source, replace(bias, witness=False))

    def trusting_all_but(self, outvoted: Container[str]) -> "Backups":
        """Trust the backups again, once the steering source that they disagree with has been outvoted."""
        cleared = {
            name: replace(bias, distrusted=False, witness=True)
            for name, bias in self.biases.items()
            if bias.distrusted and name not in outvoted
        }
        return replace(self, biases={**self.biases, **cleared})

    def after_a_step(self, source: str) -> "Backups":
        bias = self.biases.get(source)
        return self._with_bias(source, bias.after_a_step()) if bias else self

    def compared(
        self, reading: Reading, better: tuple[str, ...], rate_ns_per_day: float, gate: Gate
    ) -> "Backups":
        """Compare a backup's reading, bias included, with the best one near it in time, or wait for one."""
        near = [it for it in self._not_silent(better, reading.epoch) if _near(it.reading, reading)]
        if not near:
            return replace(self, waiting={**self.waiting, reading.source: reading})
        return self._with_comparison(reading, near[0], rate_ns_per_day, gate)

    def having_heard(
        self, reading: Reading, accepted: bool, worse: tuple[str, ...], rate_ns_per_day: float, gate: Gate
    ) -> "Backups":
        """Record a reading that reached the gate, and compare the waiting backups' readings with it."""
        wait_days = tuning.STAND_IN_AFTER_DAYS
        if before := self.heard.get(reading.source):
            interval_days = days_between(before.reading.epoch, reading.epoch)
            wait_days = min(wait_days, tuning.STAND_IN_AFTER_INTERVALS * interval_days)
        heard = _Heard(reading, accepted, wait_days)
        waiting = {name: it for name, it in self.waiting.items() if name not in worse}
        backups = Backups(self.biases, {**self.heard, reading.source: heard}, waiting)
        for name in worse:
            if (early := self.waiting.get(name)) and _near(early, reading):
                backups = backups._with_comparison(early, heard, rate_ns_per_day, gate)
        return backups

    def _with_comparison(
        self, backup: Reading, heard: _Heard, rate_ns_per_day: float, gate: Gate
    ) -> "Backups":
        better = heard.reading
        carried_ns = better.offset_ns + rate_ns_per_day * days_between(better.epoch, backup.epoch)
        difference_ns = backup.offset_ns - carried_ns
        claimed_ns2 = bounded(backup.sigma_ns**2 + better.sigma_ns**2)
        if bias := self.biases.get(backup.source):
            bias = bias.after(
                backup.epoch, difference_ns, gate, against_accepted=heard.accepted, claimed_ns2=claimed_ns2
            )
        elif heard.accepted:
            bias = Bias(backup.epoch, backup.epoch, difference_ns, claimed_ns2)
        return self._with_bias(backup.source, bias) if bias else self

    def _with_bias(self, source: str, bias: Bias) -> "Backups":
        return replace(self, biases={**self.biases, source: bias})


def _near(one: Reading, other: Reading) -> bool:
    return abs(days_between(one.epoch, other.epoch)) <= tuning.COMPARED_WITHIN_DAYS
