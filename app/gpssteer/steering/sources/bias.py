"""How a backup source differs from the sources that rank above it, learnt where their reports overlap."""

import math
from dataclasses import dataclass, replace
from datetime import datetime

from gpssteer.steering import tuning
from gpssteer.steering.estimator.bank import bounded, learning_pace
from gpssteer.steering.gate.filter_state import Gate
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
    # Comparisons are held against a far longer past than the bias is learnt from, or a ramp would be learnt.
    less_usual_ns: float = 0.0  # the bias, less that usual one
    apart_ns: float = 0.0  # the last comparison, less the usual bias
    compared_at: datetime | None = None
    jitter_ns2: float | None = (
        None  # the scatter as successive comparisons show it, which a ramp leaves alone
    )
    agreements: int = 0  # in a row, since it came to disagree

    @property
    def usual_ns(self) -> float:
        return self.backup_minus_source_ns - self.less_usual_ns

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

    def after(
        self,
        epoch: datetime,
        difference_ns: float,
        gate: Gate,
        *,
        against_accepted: bool,
        claimed_ns2: float = 0.0,
    ) -> "Bias":
        """With one more comparison. One against a quarantined report may alarm, but teaches nothing."""
        miss_ns = difference_ns - self.usual_ns
        variance = max(self.jitter_ns2 or self.scatter_ns2, claimed_ns2) * (1 + 1 / self.comparisons)
        compared = replace(self, apart_ns=miss_ns, compared_at=epoch)
        if abs(miss_ns) <= max(
            gate.sigmas * math.sqrt(variance), gate.floor_ns, tuning.LEAST_DISAGREEMENT_NS
        ):
            if self.disagrees and self.agreements + 1 < tuning.AGREEMENTS_THAT_MEND:
                return replace(compared, agreements=self.agreements + 1)
            agreed = replace(compared, misses=0, last_miss_ns=0.0, missing_since=None, distrusted=False)
            return (
                agreed._taught(epoch, miss_ns, None if self.misses else self.apart_ns)
                if against_accepted
                else agreed
            )
        since = self.missing_since or epoch
        missed = replace(
            compared,
            misses=self.misses + 1,
            last_miss_ns=miss_ns,
            missing_since=since,
            missed_at=epoch,
            agreements=0,
        )
        if missed.disagrees:  # what it has lately learnt may be the start of the fault
            missed = replace(missed, backup_minus_source_ns=self.usual_ns, less_usual_ns=0.0)
        if missed.disagrees and against_accepted and self.comparisons < tuning.COMPARISONS_THAT_SETTLE:
            return Bias(epoch, epoch, difference_ns, self.scatter_ns2)
        # Only a witness can be right against a better source: any other may have strayed unseen.
        witness = self.witness and not against_accepted
        return replace(missed, witness=witness, distrusted=missed.disagrees and not witness)

    def after_a_step(self) -> "Bias":
        """The step's size came from one report, so the next comparisons count for more."""
        return Bias(self.epoch, self.epoch, self.backup_minus_source_ns, self.scatter_ns2)

    def _taught(self, epoch: datetime, apart_ns: float, apart_before_ns: float | None) -> "Bias":
        days = min(days_between(self.epoch, epoch), tuning.BIAS_LONGEST_LESSON_DAYS)
        miss_ns, jitter_ns2 = apart_ns - self.less_usual_ns, self.jitter_ns2 or self.scatter_ns2
        learnt_ns = miss_ns * max(1 / (self.comparisons + 1), days / tuning.BIAS_MEMORY_DAYS)
        most_ns = tuning.USUAL_BIAS_LESSON_SIGMAS * math.sqrt(jitter_ns2)
        usual_lesson_ns = max(-most_ns, min(apart_ns, most_ns))
        settling = (
            min(self.comparisons, days_between(self.first_epoch, epoch)) < tuning.USUAL_BIAS_SETTLES_IN_DAYS
        )
        usual_ns = usual_lesson_ns * (
            1 / (self.comparisons + 1) if settling else days / tuning.USUAL_BIAS_MEMORY_DAYS
        )
        if apart_before_ns is not None:
            jitter_ns2 = self._learnt(jitter_ns2, (apart_ns - apart_before_ns) ** 2 / 2)
        return replace(
            self,
            epoch=epoch,
            backup_minus_source_ns=self.backup_minus_source_ns + learnt_ns,
            less_usual_ns=self.less_usual_ns + learnt_ns - usual_ns,
            scatter_ns2=self._learnt(self.scatter_ns2, miss_ns**2),
            jitter_ns2=jitter_ns2,
            comparisons=self.comparisons + 1,
            witness=self.comparisons + 1 >= tuning.COMPARISONS_THAT_SETTLE,
        )

    def _learnt(self, variance: float, lesson: float) -> float:
        pace = learning_pace(self.comparisons, tuning.NOISE_MEMORY_REPORTS)
        return bounded(variance + pace * (min(lesson, tuning.LARGEST_LESSON_SIGMAS2 * variance) - variance))
