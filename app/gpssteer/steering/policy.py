"""Every constant that an operator may set, with its unit and range."""

from pydantic import ConfigDict, Field, field_validator

from gpssteer.steering.ensemble_policy import EnsemblePolicy
from gpssteer.steering.laws import law_names
from gpssteer.steering.limit import PAPER_LIMIT_NS_PER_DAY

# Any name of up to 64 characters, with no control character and no space at either end.
SOURCE_PATTERN = r"^[^\x00-\x20\x7f-\xa0]([^\x00-\x1f\x7f-\x9f]{0,62}[^\x00-\x20\x7f-\xa0])?$"


class Policy(EnsemblePolicy):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    law: str = Field(default="damped", description="The steering law.", examples=law_names())
    source: str = Field(default="usno", pattern=SOURCE_PATTERN, description="Whose reports steer.")
    require_approval: bool = Field(
        default=False,
        description="Whether a law's directive waits for an operator before the MCS may enter it.",
    )
    limit_ns_per_day: float = Field(
        default=PAPER_LIMIT_NS_PER_DAY,
        ge=0.001,
        le=PAPER_LIMIT_NS_PER_DAY,
        description="The most that |steps| + ∫|drift| may come to in any 24 hours, in ns/day.",
    )
    staleness_days: float = Field(
        default=5, ge=1, le=60, description="With no usable report newer than this, in days, steering holds."
    )
    mean_days: float = Field(
        default=5, ge=1, le=30, description="The span of the means that the paper's laws work from, in days."
    )
    gate_sigmas: float = Field(
        default=6, ge=3, le=100, description="A report that misses the prediction by more σ is quarantined."
    )
    gate_floor_ns: float = Field(
        default=30, ge=0, le=10_000, description="A report that misses by less, in ns, is never quarantined."
    )
    damped_time_constant_days: float = Field(
        default=20, ge=5, le=365, description="1/λ of the damped oscillator, in days."
    )

    @field_validator("law")
    @classmethod
    def _known_law(cls, name: str) -> str:
        if name not in law_names():
            raise ValueError(f"there is no such law; choose one of {', '.join(law_names())}")
        return name
