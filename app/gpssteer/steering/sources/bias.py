"""How a backup source differs from the sources that rank above it, learnt where their reports overlap."""

import math
from dataclasses import dataclass, replace
from datetime import datetime

from gpssteer.steering import tuning
from gpssteer.steering.estimator.bank import learnt_variance
from gpssteer.steering.gate.filter_state import Gate
from gpssteer.timekeeping.instants import days_between


@dataclass(frozen=True, slots=True)
class Bias:
    first_epoch: datetime
    epoch: datetime  # the time of the last comparison that agreed
    backup_minus_source_ns: float
    scatter_ns2: float  # the variance of one comparison
    comparisons: int = 1
    witness: bool = False  # verified: it agreed when last compared, and has not run alone since
    misses: int = 0  # comparisons in a row that were outside the gate
    last_miss_ns: float = 0.0  # the last of those, less the usual bias
    missing_since: datetime | None = None  # the time of the first of those
    missed_at: datetime | None = None  # the time of the last
    distrusted: bool = False  # it may not stand in
    less_usual_ns: float = 0.0  # the bias, less the usual bias
    apart_ns: float = 0.0  # the last comparison, less the usual bias
    compared_at: datetime | None = None
    jitter_ns2: float | None = None  # the scatter from successive differences, which a ramp does not affect
    agreements: int = 0  # comparisons in a row inside the gate, since it came to disagree

    @property
    def usual_ns(self) -> float:
        """The usual bias, which comparisons are tested against. It moves over years, so a ramp shows."""
        return self.backup_minus_source_ns - self.less_usual_ns

    @property
    def sigma_ns(self) -> float:
        """The σ of the bias. Time links wander, so comparisons within a day count as one."""
        days = min(days_between(self.first_epoch, self.epoch), tuning.BIAS_MEMORY_DAYS)
        return math.sqrt(self.scatter_ns2 / min(self.comparisons, days + 1))

    @property
    def disagrees(self) -> bool:
        return self.misses >= tuning.COMPARISONS_TO_DISAGREE

    def report_sigma_ns(self, claimed_ns: float | None) -> float:
        """Return the σ of a report less this bias. Half of the scatter is assigned to the other source."""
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
        """Add a comparison. One with a quarantined report can show disagreement, but is not averaged in."""
        apart_ns = difference_ns - self.usual_ns
        variance = max(self.jitter_ns2 or self.scatter_ns2, claimed_ns2) * (1 + 1 / self.comparisons)
        compared = replace(self, apart_ns=apart_ns, compared_at=epoch)
        allowed_ns = max(gate.sigmas * math.sqrt(variance), gate.floor_ns, tuning.LEAST_DISAGREEMENT_NS)
        if abs(apart_ns) <= allowed_ns:
            if self.disagrees and self.agreements + 1 < tuning.AGREEMENTS_TO_RECOVER:
                return replace(compared, agreements=self.agreements + 1)
            agreed = replace(compared, misses=0, last_miss_ns=0.0, missing_since=None, distrusted=False)
            if not against_accepted:
                return agreed
            return agreed._averaged(epoch, apart_ns, None if self.misses else self.apart_ns)
        outside = replace(compared, misses=self.misses + 1, last_miss_ns=apart_ns, agreements=0)
        outside = replace(outside, missing_since=self.missing_since or epoch, missed_at=epoch)
        if outside.disagrees:  # the recent change of the bias may be the start of the fault
            outside = replace(outside, backup_minus_source_ns=self.usual_ns, less_usual_ns=0.0)
        if outside.disagrees and against_accepted and self.comparisons < tuning.COMPARISONS_THAT_SETTLE:
            return Bias(epoch, epoch, difference_ns, self.scatter_ns2)
        # Only a verified backup is trusted against a better source. Any other may have drifted unnoticed.
        witness = self.witness and not against_accepted
        return replace(outside, witness=witness, distrusted=outside.disagrees and not witness)

    def after_a_step(self) -> "Bias":
        """Restart the average. The step's size came from one report, so new comparisons must count more."""
        return Bias(self.epoch, self.epoch, self.backup_minus_source_ns, self.scatter_ns2)

    def _averaged(self, epoch: datetime, apart_ns: float, apart_before_ns: float | None) -> "Bias":
        days = min(days_between(self.epoch, epoch), tuning.BIAS_LONGEST_GAP_DAYS)
        residual_ns, jitter_ns2 = apart_ns - self.less_usual_ns, self.jitter_ns2 or self.scatter_ns2
        learnt_ns = residual_ns * max(1 / (self.comparisons + 1), days / tuning.BIAS_MEMORY_DAYS)
        most_ns = tuning.USUAL_BIAS_CLIP_SIGMAS * math.sqrt(jitter_ns2)
        clipped_ns = max(-most_ns, min(apart_ns, most_ns))
        age_days = min(self.comparisons, days_between(self.first_epoch, epoch))
        settling = age_days < tuning.USUAL_BIAS_SETTLES_IN_DAYS
        usual_pace = 1 / (self.comparisons + 1) if settling else days / tuning.USUAL_BIAS_MEMORY_DAYS
        if apart_before_ns is not None:
            jitter_ns2 = learnt_variance(jitter_ns2, (apart_ns - apart_before_ns) ** 2 / 2, self.comparisons)
        return replace(
            self,
            epoch=epoch,
            backup_minus_source_ns=self.backup_minus_source_ns + learnt_ns,
            less_usual_ns=self.less_usual_ns + learnt_ns - clipped_ns * usual_pace,
            scatter_ns2=learnt_variance(self.scatter_ns2, residual_ns**2, self.comparisons),
            jitter_ns2=jitter_ns2,
            comparisons=self.comparisons + 1,
            witness=self.comparisons + 1 >= tuning.COMPARISONS_THAT_SETTLE,
        )
