"""When a backup source stands in, and which of its reports are compared with which."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

from gpssteer.steering import tuning
from gpssteer.steering.estimator.bank import bounded
from gpssteer.steering.gate.filter_state import Gate
from gpssteer.steering.sources.bias import Bias
from gpssteer.timekeeping.instants import days_between

Opening = Literal["silence", "quarantine"]


@dataclass(frozen=True, slots=True)
class Reading:
    """A source's offset of the free-running clock."""

    source: str
    epoch: datetime
    offset_ns: float
    sigma_ns: float


@dataclass(frozen=True, slots=True)
class _Heard:
    reading: Reading  # less its own bias
    accepted: bool
    wait_days: float  # after this long, the source is silent


@dataclass(frozen=True, slots=True)
class Backups:
    biases: Mapping[str, Bias] = field(default_factory=dict)
    heard: Mapping[str, _Heard] = field(default_factory=dict)  # each source's last that came to the gate
    waiting: Mapping[str, Reading] = field(default_factory=dict)  # for a better report that comes just after

    def opening_for(self, source: str, epoch: datetime, better: tuple[str, ...]) -> Opening | None:
        """Why this source's report is wanted, if it is. Only a witness may stand in for a quarantined one."""
        bias = self.biases.get(source)
        if bias is None or bias.distrusted:
            return None
        recent = self._not_silent(better, epoch)
        if not recent:
            return "silence"
        return None if any(heard.accepted for heard in recent) else "quarantine"

    def _not_silent(self, sources: tuple[str, ...], epoch: datetime) -> list[_Heard]:
        return [
            heard
            for name in sources
            if (heard := self.heard.get(name)) and days_between(heard.reading.epoch, epoch) < heard.wait_days
        ]

    def running_alone(self, source: str, epoch: datetime, miss_ns: float, gate: Gate) -> "Backups":
        """If the last comparison left the bias, this report's miss of the prediction serves as the next."""
        bias = self.biases[source]
        if bias.misses == 1:
            again = abs(miss_ns - bias.last_miss_ns) < abs(miss_ns)
            difference_ns = bias.usual_ns + (bias.last_miss_ns if again else 0.0)
            bias = bias.after(epoch, difference_ns, gate, against_accepted=again)
        return self._with_bias(source, replace(bias, witness=False))

    def _trusting_all_but(self, outvoted: Container[str]) -> "Backups":
        """When the source that they disagree with has been outvoted."""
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
        """With a backup's report as sent, against the best report of about its time, once that is here."""
        near = [it for it in self._not_silent(better, reading.epoch) if _near(it.reading, reading)]
        if not near:
            return replace(self, waiting={**self.waiting, reading.source: reading})
        return self._after(reading, near[0], rate_ns_per_day, gate)

    def having_heard(
        self, reading: Reading, accepted: bool, worse: tuple[str, ...], rate_ns_per_day: float, gate: Gate
    ) -> "Backups":
        """With a report that came to the gate."""
        wait_days = tuning.STAND_IN_AFTER_DAYS
        if before := self.heard.get(reading.source):
            interval_days = days_between(before.reading.epoch, reading.epoch)
            wait_days = min(wait_days, tuning.STAND_IN_AFTER_INTERVALS * interval_days)
        heard = _Heard(reading, accepted, wait_days)
        waiting = {name: it for name, it in self.waiting.items() if name not in worse}
        backups = Backups(self.biases, {**self.heard, reading.source: heard}, waiting)
        for name in worse:
            if (early := self.waiting.get(name)) and _near(early, reading):
                backups = backups._after(early, heard, rate_ns_per_day, gate)
        return backups

    def _after(self, backup: Reading, heard: _Heard, rate_ns_per_day: float, gate: Gate) -> "Backups":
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
