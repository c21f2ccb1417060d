"""A directive: what it advises, and the statuses that it passes through.

proposed ─▶ issued ─▶ applied
    └──────────┴────▶ rejected, superseded or expired ─▶ applied, if the MCS entered it all the same
"""

from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal

from gpssteer.steering.ledger import Steer
from gpssteer.steering.working import Explanation

if TYPE_CHECKING:
    from gpssteer.steering.outlook import Outlook

DirectiveStatus = Literal["proposed", "issued", "applied", "rejected", "superseded", "expired"]
OPEN: tuple[DirectiveStatus, ...] = ("proposed", "issued")
MANUAL = "manual"  # in place of a law's name


@dataclass(frozen=True, slots=True)
class Advice:
    law: str
    steer: Steer
    reason: str
    limited: bool = False
    hold: bool = False  # a holdover: the reports are missing or stale, so the law was not used
    outlook: "Outlook | None" = None  # the Kalman estimate when it was given
    law_offset_ns: float | None = None  # the law's input: that estimate, or the means
    law_rate_ns_per_day: float | None = None
    parabola_starts_at: datetime | None = None
    parabola_ends_at: datetime | None = None
    explanation: Explanation | None = field(default=None, compare=False)  # only if it was asked for


def advice_columns(advice: Advice) -> dict[str, Any]:
    """Return the advice as the flat fields that are stored and sent."""
    columns = asdict(replace(advice, explanation=None))
    del columns["explanation"]
    steer, outlook = columns.pop("steer"), columns.pop("outlook") or {}
    estimated = "offset_ns", "rate_ns_per_day", "sigma_ns", "sigma_ns_per_day"
    return {**columns, **steer, **{name: outlook.get(name) for name in estimated}}


def last_line(steer: Steer) -> tuple[str, float, str]:
    """Return the name, value and unit of the line that ends a directive's working."""
    if not steer.effort_ns_per_day:
        return "The directive changes nothing", 0.0, "ns/day"
    if not steer.drift_ns_per_day2:
        return "The directive's frequency step", steer.frequency_step_ns_per_day, "ns/day"
    if not steer.frequency_step_ns_per_day:
        return "The directive's drift for one day", steer.drift_ns_per_day2, "ns/day²"
    return "The directive's step plus its drift", steer.change_ns_per_day, "ns/day"


@dataclass(frozen=True, slots=True)
class DirectiveState:
    """The part of the newest directive that the cycle needs."""

    status: DirectiveStatus
    steer: Steer
    issued_at: datetime
    expires_at: datetime
    limited: bool = False
    manual: bool = False
    ledger_version: int | None = None  # the version of the ledger that its acknowledgement made

    def closing_status(self, now: datetime) -> Literal["expired", "superseded"] | None:
        """Return its status if another directive is issued now, or None if it is already closed."""
        if self.status not in OPEN:
            return None
        return "expired" if now >= self.expires_at else "superseded"
