"""How a backup source differs from the sources that rank above it, learnt where their reports overlap."""

import math
from dataclasses import dataclass, replace
from datetime import datetime

from gpssteer.steering import _tuning as tuning
from gpssteer.steering.bank import bounded, learning_pace
from gpssteer.steering.gate.belief import Gate
from gpssteer.timekeeping.instants import days_between


@dataclass(frozen=True, slots=True)
class Bias:
    first_epoch: datetime
    epoch: datetime  # of the last comparison that agreed
    backup_minus_source_ns: float
    scatter_ns2: float  # of one comparison
    comparisons: int = 1
    witness: bool = False  # it agreed when last compared, and has not run alone since
    misses: int = 0  # comparisons in a row that left the bias
    last_miss_ns: float = 0.0
    missing_since: datetime | None = None
    missed_at: datetime | None = None
    distrusted: bool = False

    @property
    def sigma_ns(self) -> float:
        """Links wander, so comparisons within a day count as one."""
        days = min(days_between(self.first_epoch, self.epoch), tuning.BIAS_MEMORY_DAYS)
        return math.sqrt(self.scatter_ns2 / min(self.comparisons, days + 1))

    @property
    def disagrees(self) -> bool:
        return self.misses >= tuning.MISSES_THAT_DISAGREE

    def report_sigma_ns(self, claimed_ns: float | None) -> float:
        """Of a report less this bias. Half of the scatter is put down to the other source."""
        return math.sqrt(max((claimed_ns or 0.0) ** 2, self.scatter_ns2 / 2) + self.sigma_ns**2)

    def after(self, epoch: datetime, difference_ns: float, gate: Gate, *, against_accepted: bool) -> "Bias":
        """With one more comparison. One against a quarantined report may alarm, but teaches nothing."""
        miss_ns = difference_ns - self.backup_minus_source_ns
        if abs(miss_ns) <= max(gate.sigmas * math.sqrt(self.scatter_ns2 + self.sigma_ns**2), gate.floor_ns):
            agreed = replace(self, misses=0, last_miss_ns=0.0, missing_since=None, distrusted=False)
            return agreed._taught(epoch, miss_ns) if against_accepted else agreed
        since = self.missing_since or epoch
        missed = replace(
            self, misses=self.misses + 1, last_miss_ns=miss_ns, missing_since=since, missed_at=epoch
        )
        if missed.disagrees and against_accepted and self.comparisons < tuning.COMPARISONS_THAT_SETTLE:
            return Bias(epoch, epoch, difference_ns, self.scatter_ns2)
        # Only a witness can be right against a better source: any other may have strayed unseen.
        witness = self.witness and not against_accepted
        return replace(missed, witness=witness, distrusted=missed.disagrees and not witness)

    def after_a_step(self) -> "Bias":
        """The step's size came from one report, so the next comparisons count for more."""
        return Bias(self.epoch, self.epoch, self.backup_minus_source_ns, self.scatter_ns2)

    def _taught(self, epoch: datetime, miss_ns: float) -> "Bias":
        days = min(days_between(self.epoch, epoch), tuning.BIAS_LONGEST_LESSON_DAYS)
        pace = max(1 / (self.comparisons + 1), days / tuning.BIAS_MEMORY_DAYS)
        lesson_ns2 = min(miss_ns**2, tuning.LARGEST_LESSON_SIGMAS2 * self.scatter_ns2)
        scatter_pace = learning_pace(self.comparisons, tuning.NOISE_MEMORY_REPORTS)
        return replace(
            self,
            epoch=epoch,
            backup_minus_source_ns=self.backup_minus_source_ns + pace * miss_ns,
            scatter_ns2=bounded(self.scatter_ns2 + scatter_pace * (lesson_ns2 - self.scatter_ns2)),
            comparisons=self.comparisons + 1,
            witness=self.comparisons + 1 >= tuning.COMPARISONS_THAT_SETTLE,
        )
