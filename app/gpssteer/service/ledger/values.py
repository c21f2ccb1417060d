"""What an entry holds, now or before an amendment."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from gpssteer.steering.ledger import Steer
from gpssteer.store.paging import AnyRow


@dataclass(frozen=True, slots=True)
class Values:
    applied_at: datetime
    frequency_step_ns_per_day: float
    drift_ns_per_day2: float
    void: bool = False

    @property
    def steer(self) -> Steer:
        return Steer(self.frequency_step_ns_per_day, self.drift_ns_per_day2)

    def columns(self, prefix: str = "") -> dict[str, Any]:
        return {prefix + name: value for name, value in asdict(self).items()}


def held(row: AnyRow) -> Values:
    """By an entry now, or after an amendment."""
    return Values(row.applied_at, row.frequency_step_ns_per_day, row.drift_ns_per_day2, bool(row.void))


def held_before(amendment: AnyRow) -> Values:
    step, drift = amendment.was_frequency_step_ns_per_day, amendment.was_drift_ns_per_day2
    return Values(amendment.was_applied_at, step, drift, amendment.was_void)


def ever_held(entry: AnyRow, amendments: Sequence[AnyRow]) -> list[Values]:
    """From those first recorded to those of now."""
    return [*map(held_before, amendments), held(entry)]
