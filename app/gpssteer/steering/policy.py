"""Every constant that an operator may set, with its unit and range."""

from typing import Annotated

from pydantic import ConfigDict, Field, ValidationInfo, field_validator

from gpssteer.steering.laws import law_names
from gpssteer.steering.settings.ensemble import EnsemblePolicy
from gpssteer.steering.settings.laws import NAME_PATTERN, LawPolicy
from gpssteer.steering.settings.on_air import OnAirPolicy

SOURCE_PATTERN = NAME_PATTERN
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
        "limit_ns_per_day": 864,  # ten steps, where its ageing takes one in three days
        "stepper_step_ns_per_day": 86.4,
        "stepper_range_ns_per_day": 172_800,
    },
}


class Policy(LawPolicy, OnAirPolicy, EnsemblePolicy):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    law: str = Field(default="damped", description="The steering law.", examples=law_names())
    source: str = Field(default="usno", pattern=SOURCE_PATTERN, description="Whose reports steer.")
    backup_sources: tuple[Annotated[str, Field(pattern=SOURCE_PATTERN)], ...] = Field(
        default=(),
        strict=False,  # JSON has lists; a tuple keeps the policy frozen and hashable
        max_length=8,
        description="Sources that stand in for the steering one, less their learnt bias; best first.",
    )
    require_approval: bool = Field(
        default=False,
        description="Whether a law's directive waits for an operator before it may be entered.",
    )
    staleness_days: float = Field(
        default=5,
        ge=1,
        le=60,
        description="With no usable report newer than this, in days, steering holds. "
        "Where steers are more than a day apart, it counts as at least their interval and 4 days.",
    )
    gate_sigmas: float = Field(
        default=6, ge=3, le=100, description="A report that misses the prediction by more σ is quarantined."
    )
    gate_floor_ns: float = Field(
        default=30, ge=0, le=10_000, description="A report that misses by less, in ns, is never quarantined."
    )

    @property
    def stale_after_days(self) -> float:
        """`staleness_days`, or more where a slow cadence would make every report stale between steers."""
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
