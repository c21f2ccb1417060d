"""GPS time is a paper clock: a reference clock plus an adopted bias and rate."""

from dataclasses import dataclass
from datetime import datetime

from gpssteer.steering.ledger import Ledger
from gpssteer.timekeeping.instants import days_between

COMPOSITE = "composite"


@dataclass(frozen=True, slots=True)
class Reference:
    """GPS time − clock = base_bias + base_rate·(t − epoch) + the ledger's phase."""

    clock: str
    epoch: datetime
    base_bias_ns: float = 0.0
    base_rate_ns_per_day: float = 0.0

    def adopted(self, ledger: Ledger, at: datetime) -> tuple[float, float]:
        """Return GPS time − clock at this time, as a bias (ns) and a rate (ns/day)."""
        phase_ns, rate_ns_per_day = ledger.added(at)
        base_ns = self.base_bias_ns + self.base_rate_ns_per_day * days_between(self.epoch, at)
        return base_ns + phase_ns, self.base_rate_ns_per_day + rate_ns_per_day

    def moved_to(
        self, clock: str, at: datetime, old_minus_new_ns: float, old_minus_new_ns_per_day: float
    ) -> "Reference":
        """Return a reference on another clock that gives the same GPS time and rate at this instant."""
        bias_ns, rate_ns_per_day = self.adopted(Ledger(), at)
        # Only the base depends on the clock, so the ledger and the estimate stay as they are.
        return Reference(clock, at, bias_ns + old_minus_new_ns, rate_ns_per_day + old_minus_new_ns_per_day)

    def last_change(self, ledger: Ledger, now: datetime) -> datetime:
        """Return the time since which the adopted bias, rate and drift have not changed."""
        entry = ledger.in_force(now)
        if entry is None:
            return self.epoch
        drift_ended = entry.steer.drift_ns_per_day2 and entry.drift_ends_at <= now
        return max(self.epoch, entry.drift_ends_at if drift_ended else entry.applied_at)
