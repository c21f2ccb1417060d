"""Forecasts, which run laws forward from the present state on a clock with no noise."""

from datetime import datetime
from typing import Self

from pydantic import Field, field_validator, model_validator

from gpssteer.steering.laws import law_names
from gpssteer.wire.base import Body, Reply, optional, with_examples
from gpssteer.wire.policy import PolicyPatch

MAX_FORECAST_DAYS = 365
_OFFSET = "GPS − UTC − leap seconds, in ns. Positive: GPS is ahead."


class ForecastIn(Body):
    model_config = with_examples({"days": 90}, {"policy": {"damped_time_constant_days": 10}})

    days: int = optional("How many days to look ahead.", default=90, ge=1, le=MAX_FORECAST_DAYS)
    laws: list[str] | None = optional(
        "The laws to run, each with the present settings. Default: all. Empty: none.",
        max_length=len(law_names()),
        examples=[["damped", "optimal"]],
    )
    policy: PolicyPatch | None = optional(
        "In place of `laws`: a change of policy, to run as `proposed` beside the `present` one. "
        "Nothing is stored, and past reports are not judged again."
    )
    band_ns: float = optional(
        "The offset has settled once it stays within this, in ns.", default=100, gt=0, le=1e9
    )

    @field_validator("laws")
    @classmethod
    def _known_laws(cls, names: list[str] | None) -> list[str] | None:
        if not set(names or []) <= set(law_names()):
            raise ValueError(f"there is no such law; choose from {', '.join(law_names())}")
        return names and list(dict.fromkeys(names))

    @model_validator(mode="after")
    def _one_comparison(self) -> Self:
        if self.laws is not None and self.policy is not None:
            raise ValueError("give `laws` or `policy`, not both")
        return self


class ForecastScore(Reply):
    rms_ns: float = Field(description="The root mean square of the offset, in ns.")
    peak_ns: float = Field(description="The largest absolute offset, in ns.")
    overshoot_ns: float = Field(description="The size of the first swing past zero.")
    overshoot_percent: float = Field(description="The overshoot, as a share of the largest offset before.")
    settle_days: float | None = Field(description="The days until it stays within band_ns; null if too many.")
    steering_rms_ns_per_day: float = Field(description="The RMS of each day's |step| + |drift|.")
    largest_daily_change_ns_per_day: float = Field(
        description="The most that one day's steering changes the rate."
    )
    days_at_limit: int = Field(description="Days on which the limit trimmed the law's demand.")


class ForecastDay(Reply):
    at: datetime = Field(description="The start of this day of the run.")
    offset_ns: float = Field(description=_OFFSET)
    frequency_step_ns_per_day: float = Field(description="The step entered then; zero on the last day.")
    drift_ns_per_day2: float = Field(description="The drift entered then; zero on the last day.")
    limited: bool = Field(description="Whether the limit trimmed the law's demand.")


class ForecastRun(Reply):
    name: str = Field(description="The law's name, or `present` or `proposed`.")
    law: str = Field(description="The law that steers in this run.")
    score: ForecastScore = Field(description="How well the law does in this run.")
    path: list[ForecastDay] = Field(description="The offset and the steering on each day.")


class PredictedDay(Reply):
    at: datetime = Field(description="The time of the prediction.")
    offset_ns: float = Field(description=_OFFSET)
    rate_ns_per_day: float = Field(description="The offset's rate, in ns/day.")
    sigma_ns: float = Field(description="The offset's σ in ns, widened for the status's `doubts`.")
    bound_ns: float | None = optional("The largest error, in ns, if any one input so far is wrong.")


class ForecastOut(Reply):
    at: datetime = Field(description="The start of every path.")
    days: int = Field(description="How many days the forecast covers.")
    band_ns: float = Field(description="The offset has settled once it stays within this, in ns.")
    runs: list[ForecastRun] = Field(description="The runs. Each steers at `at`, then at its cadence.")
    directive_id: int | None = Field(description="The id of the open directive, if there is one.")
    with_directive: list[PredictedDay] | None = Field(
        description="The prediction if the open directive is entered now, and nothing after it."
    )
    without_directive: list[PredictedDay] = Field(description="The prediction if nothing more is entered.")
