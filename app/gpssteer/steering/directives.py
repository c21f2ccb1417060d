"""A directive: what it advises, and the statuses that it passes through.

proposed ─▶ issued ─▶ applied
    └──────────┴────▶ rejected, superseded or expired ─▶ applied, if the MCS entered it all the same
"""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal

from gpssteer.steering.ledger import Steer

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


def advice_columns(advice: Advice) -> dict[str, Any]:
    """Return the advice as the flat fields that are stored and sent."""
    columns = asdict(advice)
    steer, outlook = columns.pop("steer"), columns.pop("outlook") or {}
    estimated = "offset_ns", "rate_ns_per_day", "sigma_ns", "sigma_ns_per_day"
    return {**columns, **steer, **{name: outlook.get(name) for name in estimated}}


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
