"""A directive: what it advises, and where it stands.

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
    hold: bool = False  # zero for want of reports, not by the law's choice
    outlook: "Outlook | None" = None  # the Kalman estimate when it was given
    law_offset_ns: float | None = None  # what the law worked from: the same, or the means
    law_rate_ns_per_day: float | None = None
    parabola_starts_at: datetime | None = None
    parabola_ends_at: datetime | None = None


def advice_columns(advice: Advice) -> dict[str, Any]:
    """Flat, as it is stored and sent."""
    columns = asdict(advice)
    steer, outlook = columns.pop("steer"), columns.pop("outlook") or {}
    estimate = {
        name: outlook.get(name) for name in ("offset_ns", "rate_ns_per_day", "sigma_ns", "sigma_ns_per_day")
    }
    return {**columns, **steer, **estimate}


@dataclass(frozen=True, slots=True)
class Standing:
    """What the cycle needs to know of the newest directive."""

    status: DirectiveStatus
    steer: Steer
    issued_at: datetime
    expires_at: datetime
    limited: bool = False
    manual: bool = False
    ledger_version: int | None = None  # the one that its acknowledgement made

    def closing_status(self, now: datetime) -> Literal["expired", "superseded"] | None:
        """What becomes of it if another is issued now; None if it is closed already."""
        if self.status not in OPEN:
            return None
        return "expired" if now >= self.expires_at else "superseded"
