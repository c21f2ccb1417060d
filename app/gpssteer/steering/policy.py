"""The policy: every setting that an operator may change, with its unit and range.

The default limit is the paper's 1e-13. With weekly steers, reports become stale after 7 + 4 days.

>>> Policy().law, Policy().limit_ns_per_day
('damped', 8.64)
>>> Policy(law="optimal", steer_every_days=7).stale_after_days
11.0
"""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from gpssteer.steering.law_settings import NAME_PATTERN, LawPolicy, Setting
from gpssteer.steering.laws import law_names

SOURCE_PATTERN = NAME_PATTERN
_SourceName = Annotated[str, Field(pattern=SOURCE_PATTERN)]
# UTCr is three and a half days old when it is published.
BATCH_DELAY_DAYS = 4

PRESETS: dict[str, dict[str, object]] = {
    "laboratory": {
        "law": "optimal",
        "steps_only": True,
        "steer_every_days": 7,  # UTCr is weekly
        "staleness_days": 60,  # the newest value in Circular T can be seven weeks old
        "tolerance_ns": 100,
    },
    # A PRS10 or FS725, which has 2,000 steps of 1e-12 either way, steered daily from a GNSS receiver.
    "rubidium": {
        "law": "optimal",
        "steps_only": True,
        "steer_every_days": 1,
        "tolerance_ns": 1000,
        "limit_ns_per_day": 864,  # ten steps; its ageing needs one step in three days
        "stepper_step_ns_per_day": 86.4,
        "stepper_range_ns_per_day": 172_800,
    },
}


class EnsemblePolicy(BaseModel):
    # The settings for the composite clock.
    clock_probation_readings: int = Setting(default=24, ge=8, le=10_000).described(
        "The number of good readings for which a clock has zero weight when it is new, returns "
        "after more than four missed readings, is restored or has changed its rate."
    )
    clock_recovery_readings: int = Setting(default=6, ge=2, le=10_000).described(
        "After a phase jump, a clock has zero weight for this many good readings in a row."
    )
    clock_max_weight: float = Setting(default=0.3, ge=0.01, le=0.5).described(
        "The largest share of the composite that one clock may have. With too few clocks for "
        "that, it is 1/(clocks − 1), and 0.5 for two."
    )
    clock_jump_sigmas: float = Setting(default=5.0, ge=3, le=20).described(
        "A clock has jumped if its prediction error exceeds this many standard deviations."
    )
    clock_weight_memory_readings: int = Setting(default=150, ge=10, le=100_000).described(
        "A clock's weight comes from its prediction errors, averaged over this many readings."
    )
    clock_confirm_readings: int = Setting(default=3, ge=3, le=10_000).described(
        "The number of readings in a row that must agree before a jump counts as real."
    )
    clock_confirm_minutes: float = Setting(default=60.0, ge=0, le=10_000).described(
        "The readings that confirm a jump must span this many minutes."
    )


class OnAirPolicy(BaseModel):
    # The settings for the UTC parameters that the satellites broadcast.
    satellite_overdue_days: float = Setting(default=3, ge=0.25, le=180).described(
        "A satellite is overdue if its UTC parameters are older than this, in days."
    )
    satellite_tolerance_ns: float = Setting(default=100, ge=1, le=10_000).described(
        "UTC parameters on air raise an alarm if more than this many ns from the estimate."
    )


class Policy(LawPolicy, OnAirPolicy, EnsemblePolicy):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    law: str = Field(default="damped", description="The steering law.", examples=law_names())
    source: str = Field(default="usno", pattern=SOURCE_PATTERN, description="The source whose reports steer.")
    # It is not strict, since JSON has only lists. A tuple keeps the policy frozen and hashable.
    backup_sources: tuple[_SourceName, ...] = Setting(default=(), strict=False, max_length=8).described(
        "Sources to use when the steering source fails, best first. Each one's bias is removed."
    )
    require_approval: bool = Setting(default=False).described(
        "Whether an operator must approve a law's directive before it is entered."
    )
    staleness_days: float = Setting(default=5, ge=1, le=60).described(
        "Steering goes into holdover when the newest usable report is older than this, in days. "
        "If steers are more than a day apart, it counts as at least their interval plus 4 days."
    )
    gate_sigmas: float = Setting(default=6, ge=3, le=100).described(
        "The gate quarantines a prediction error over this many σ."
    )
    gate_floor_ns: float = Setting(default=30, ge=0, le=10_000).described(
        "The gate accepts any prediction error under this, in ns."
    )

    @property
    def stale_after_days(self) -> float:
        """The age at which reports are stale: `staleness_days`, or more if a slow cadence needs it."""
        if self.steer_every_days == 1:
            return self.staleness_days
        return max(self.staleness_days, self.steer_every_days + BATCH_DELAY_DAYS)

    @field_validator("backup_sources")
    @classmethod
    def _each_source_once(cls, sources: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        names = [name.casefold() for name in sources]
        if info.data.get("source", "").casefold() in names:
            raise ValueError(
                "the steering source cannot be its own backup; change source and backup_sources together"
            )
        if len(set(names)) < len(names):
            raise ValueError("a source is named twice; name each once, best first")
        return sources

    @field_validator("law")
    @classmethod
    def _known_law(cls, name: str) -> str:
        if name not in law_names():
            raise ValueError(f"there is no such law; choose one of {', '.join(law_names())}")
        return name
