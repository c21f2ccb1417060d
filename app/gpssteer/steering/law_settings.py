"""The policy's settings that a law may read: what is steered, how often, and each law's constants."""

from typing import Any, Self

from pydantic import BaseModel, Field, ValidationInfo, field_validator, model_validator

from gpssteer.steering.limit import PAPER_LIMIT_NS_PER_DAY, STEPPER_ROUNDING_NS_PER_DAY
from gpssteer.steering.words import Names, names_for, scale_spelled

# Any name of up to 64 characters, with no control character and no space at either end.
NAME_PATTERN = r"^[^\x00-\x20\x7f-\xa0]([^\x00-\x1f\x7f-\x9f]{0,62}[^\x00-\x20\x7f-\xa0])?$"

# The most that the API takes for one step: a fractional frequency of about 1e-8.
_MOST_NS_PER_DAY = 1e6


class Setting:
    """A pydantic `Field` in two parts, so that its default and range stand beside its name."""

    def __init__(self, **default_and_range: Any) -> None:
        self._arguments = default_and_range

    def described(self, description: str) -> Any:
        return Field(description=description, **self._arguments)


class LawPolicy(BaseModel):
    scale: str = Setting(default="GPS", pattern=NAME_PATTERN).described(
        "The steered scale, such as UTC(AUS). The offset is this scale minus its reference."
    )
    reference: str = Setting(default="UTC", pattern=NAME_PATTERN).described(
        "What the steering source measures the scale against, such as UTC or TAI. It only "
        "names the offset in pages and exports. Importing a file that names its reference sets it."
    )
    tolerance_ns: float = Setting(default=1000, ge=1, le=1e6).described(
        "The offset to keep within, in ns. Alarms are raised at half of it and at all of it."
    )
    steer_every_days: float = Setting(default=1, ge=1, le=31).described(
        "The days from one steer to the next, which the law plans for."
    )
    steps_only: bool = Setting(default=False).described(
        "Whether to advise no drifts, for a stepper that holds one frequency."
    )
    limit_ns_per_day: float = Setting(
        default=PAPER_LIMIT_NS_PER_DAY, ge=0.001, le=_MOST_NS_PER_DAY
    ).described(
        "The most that |steps| + ∫|drift| may come to in any 24 hours, in ns/day. "
        "Only a scale other than GPS may raise it above 8.64, which is 1e-13."
    )
    stepper_step_ns_per_day: float | None = Setting(default=None, ge=0.001, le=_MOST_NS_PER_DAY).described(
        "The stepper's least step, in ns/day: 1e-12 is 86.4. Each directive is then a step that "
        "leaves the total on a multiple of it. Leave it unset for a finer stepper."
    )
    stepper_range_ns_per_day: float | None = Setting(default=None, ge=0.001, le=_MOST_NS_PER_DAY).described(
        "The stepper's largest total, either way, in ns/day: 1e-12 is 86.4. No directive takes "
        "the total past it. Unset, there is no such bound."
    )
    mean_days: float = Setting(default=5, ge=1, le=30).described(
        "The span of the means that the paper's laws use, in days."
    )
    damped_time_constant_days: float = Setting(default=20, ge=5, le=365).described(
        "Damped: 1/λ, the oscillator's time constant, in days."
    )
    winkler_sensible_ns_per_day: float = Setting(default=2, ge=0.01, le=100).described(
        "Winkler: a rate up to this, in ns/day, counts as zero."
    )
    winkler_rapid_ns_per_day: float = Setting(default=20, ge=0.1, le=1000).described(
        "Winkler: an offset that decreases faster than this, in ns/day, does so rapidly. "
        "It must be at least `winkler_sensible_ns_per_day` and `winkler_slow_ns_per_day`."
    )
    winkler_warning_days: float = Setting(default=2, ge=1, le=30).described(
        "Winkler: stop an offset that will reach zero in this many days."
    )
    winkler_slow_ns_per_day: float = Setting(default=6, ge=0.01, le=100).described(
        "Winkler: the most ns/day used to remove a constant offset."
    )
    winkler_return_days: float = Setting(default=20, ge=5, le=365).described(
        "Winkler: a constant offset gets the rate that would remove it in this many days."
    )
    castro_span_days: float = Setting(default=20, ge=4, le=365).described(
        "Castro: S, the length of the parabola, in days."
    )
    castro_longest_coast_days: float = Setting(default=365, ge=1, le=3650).described(
        "Castro: the longest wait for the parabola, in days. Past it, the law approaches faster."
    )
    bang_bang_drift_ns_per_day2: float = Setting(
        default=0.746, ge=0.001, le=PAPER_LIMIT_NS_PER_DAY
    ).described("Bang-bang: U, the size of the drift, in ns/day². 0.746 is 1e-19 s/s².")
    optimal_effort_days: float = Setting(default=0.7, ge=0.1, le=1000).described(
        "Optimal: τ, in days. A step of 1 ns/day costs as much as a day's offset of τ ns. "
        "A larger value steers more gently, and keeps the offset less tightly."
    )

    @property
    def names(self) -> Names:
        return names_for(self.scale, self.reference)

    @property
    def allows_drift(self) -> bool:
        """Whether a directive may have a drift. A stepper that moves in whole steps cannot run one."""
        return not self.steps_only and self.stepper_step_ns_per_day is None

    @property
    def limit_for_entries_ns_per_day(self) -> float:
        """The limit that entries are checked against, which allows a little for a stepper's rounding."""
        has_stepper = not (self.names.is_gps and self.allows_drift)
        return self.limit_ns_per_day + has_stepper * STEPPER_ROUNDING_NS_PER_DAY

    @field_validator("scale")
    @classmethod
    def _a_scale_that_can_be_steered(cls, scale: str) -> str:
        if scale.upper() in ("UTC", "UTCR", "TAI"):
            raise ValueError("that is a reference; name the scale that is steered to it, such as UTC(AUS)")
        return scale_spelled(scale)

    @field_validator("limit_ns_per_day")
    @classmethod
    def _gps_keeps_the_papers_limit(cls, limit: float, info: ValidationInfo) -> float:
        if limit > PAPER_LIMIT_NS_PER_DAY and info.data.get("scale") == "GPS":
            raise ValueError(
                f"it is out of range for GPS; give a value at least 0.001 and at most "
                f"{PAPER_LIMIT_NS_PER_DAY}, or name the scale that you steer, such as UTC(LAB), in `scale`"
            )
        return limit

    @field_validator("stepper_step_ns_per_day")
    @classmethod
    def _one_step_fits_the_limit(cls, step: float | None, info: ValidationInfo) -> float | None:
        if step and step > (limit := info.data.get("limit_ns_per_day", step)):
            barred = step > PAPER_LIMIT_NS_PER_DAY and info.data.get("scale") == "GPS"
            also = ", and name the scale that you steer, since GPS may not raise it" if barred else ""
            raise ValueError(
                f"one step is more than the limit of {limit:.10g} ns/day, so nothing could be entered; set "
                f"limit_ns_per_day to at least {step:.10g}{also}"
            )
        return step

    @field_validator("stepper_range_ns_per_day")
    @classmethod
    def _one_step_fits_the_range(cls, most: float | None, info: ValidationInfo) -> float | None:
        if most and most < (step := info.data.get("stepper_step_ns_per_day") or 0):
            raise ValueError(f"it is less than one step of the stepper; give at least {step:.10g} ns/day")
        return most

    @model_validator(mode="after")
    def _rapid_is_the_fastest(self) -> Self:
        least = max(self.winkler_sensible_ns_per_day, self.winkler_slow_ns_per_day)
        if self.winkler_rapid_ns_per_day < least:
            raise ValueError(
                f"winkler_rapid_ns_per_day must be at least {least:g}, the larger of "
                "winkler_sensible_ns_per_day and winkler_slow_ns_per_day; change them together"
            )
        return self
