"""Directives, their explanations, acknowledgements, the ledger and the reference clock."""

from datetime import datetime
from typing import Annotated

from pydantic import Field, computed_field

from gpssteer.steering.directives import DirectiveStatus
from gpssteer.wire.base import Body, Reason, Reply, Time, optional, with_examples

_STEP = "The change of rate to enter at once, in ns/day. Positive speeds GPS time up."
_DRIFT = "The drift to run for one day after the step, in ns/day². Positive speeds GPS time up."
# This is far past the limit, since an entry that broke it must be recorded. More can only be a wrong unit.
_MOST = 1e6
Step = Annotated[float, Field(ge=-_MOST, le=_MOST, description=_STEP)]
Drift = Annotated[float, Field(ge=-_MOST, le=_MOST, description=_DRIFT)]


class Adopted(Reply):
    """GPS time = clock + bias_ns + rate_ns_per_day·(t − epoch) + the running drift."""

    clock: str = Field(description="A clock's name, or `composite`.")
    epoch: datetime = Field(description="The time for which the bias and rate are given.")
    bias_ns: float = Field(description="GPS time − clock at the epoch, in ns.")
    rate_ns_per_day: float = Field(description="The rate of GPS time − clock at the epoch, in ns/day.")


class ReferenceOut(Adopted):
    drift_ns_per_day2: float = Field(
        description="The drift until drift_ends_at. The phase and rate that it has added then remain."
    )
    drift_ends_at: datetime | None = Field(description="When the running drift ends; null if none runs.")


class DirectiveBasis(Reply):
    """GPS − UTC when the directive was issued."""

    offset_ns: float = Field(description="The Kalman estimate, in ns. Positive: GPS is ahead.")
    rate_ns_per_day: float = Field(description="The offset's rate, in ns/day. Positive: GPS is gaining.")
    sigma_ns: float = Field(description="The standard uncertainty of the offset, in ns.")
    sigma_ns_per_day: float = Field(description="The standard uncertainty of the rate, in ns/day.")
    law_offset_ns: float | None = Field(description="The offset that the law used: offset_ns, or a mean.")
    law_rate_ns_per_day: float | None = Field(description="The rate that the law used, in ns/day.")


class Slip(Reply):
    """Why an entry looks like a mistake."""

    code: str = Field(description="The code of the alarm that it raises.", examples=["limit_broken"])
    message: str = Field(description="What is odd about the entry.")


class Applied(Reply):
    """What the MCS really entered."""

    applied_at: datetime = Field(description="When it was entered.")
    frequency_step_ns_per_day: float = Field(description="The step entered, in ns/day. Positive: faster.")
    drift_ns_per_day2: float = Field(description="The drift entered, in ns/day². Positive: faster.")
    recorded_by: str = Field(description="The name of the token that recorded it.")
    broke_limit: bool = Field(description="Whether it broke the limit on steering in any 24 hours.")
    slips: list[Slip] = optional("Likely mistakes. Each is an alarm unless `confirmed`.", default=[])
    confirmed: bool = optional("Whether somebody has confirmed these values.", default=False)


class AdviceOut(Reply):
    """A frequency step, then a drift for one day. There is never a phase step."""

    law: str = Field(
        description="The law that asked for it; `manual`; or `recorded`, for steering that had no directive.",
        examples=["damped"],
    )
    frequency_step_ns_per_day: float = Field(description=_STEP, examples=[0])
    drift_ns_per_day2: float = Field(description=_DRIFT, examples=[-1.25])
    frequency_step_fractional: float = Field(description="The step as a fractional frequency, in s/s.")
    drift_fractional_per_day: float = Field(description="The drift as a fractional frequency per day.")
    drift_fractional_per_s: float = Field(description="The drift in s/s².")
    issued_at: datetime = Field(description="When it was computed.")
    expires_at: datetime = Field(description="Do not enter it from this time on.")
    limited: bool = Field(description="Whether the law's demand was trimmed to the limit.")
    hold: bool = Field(description="The older name of `holdover`. It has nothing to do with `held_by`.")
    reason: str = Field(description="Why, in one sentence for an operator.")
    estimate: DirectiveBasis | None = Field(description="The estimate that it came from, if there was one.")
    parabola_starts_at: datetime | None = Field(description="When the parabola of Castro's law starts.")
    parabola_ends_at: datetime | None = Field(description="When the parabola of Castro's law ends.")

    @computed_field(  # type: ignore[prop-decorator]
        description="Whether the reports are stale, so that the law was not used. A holdover is zero unless "
        "it must counter a known rate or drift, so enter its values as usual."
    )
    @property
    def holdover(self) -> bool:
        return self.hold


class DirectiveOut(AdviceOut):
    id: int = Field(description="The id with which to acknowledge it.")
    status: DirectiveStatus = Field(description="Enter it only while this is `issued`, and it is `due`.")
    policy_version: int = Field(description="The version of the policy under which it was made.")
    reference: Adopted = Field(description="The adopted values if it is entered at issued_at, step included.")
    decided_by: str | None = Field(description="Who wrote, approved or rejected it.")
    decision_reason: str | None = Field(description="The reason given in writing, approving or rejecting it.")
    applied_at: datetime | None = Field(description="When it was entered; null until then.")
    applied: Applied | None = Field(description="What was really entered; null until then.")
    exercise: bool = Field(description="True in an exercise: never enter it into a real system.")
    entry_id: int | None = optional("Its ledger entry's id, while it is `applied`.")
    held_by: str | None = optional(
        "The code of the alarm that makes it `proposed`, or did while it was open."
    )
    warning: str | None = optional("Given while it is `issued`, if an operator has overridden a hold for it.")
    due: bool = optional(
        "Whether it is time to steer. At a daily cadence, always. At a slower one, only while "
        "the directive is open, and is manual or the status has `steer_due`.",
        default=True,
    )


class ExplainedReport(Reply):
    """A report as it was sent. It is the revision that was in force when the directive was issued."""

    id: int | None = Field(description="The revision's id. It is null only in `gpssteer advise`.")
    epoch: datetime = Field(description="The time that it measures.")
    a0_ns: float = Field(description="The offset, in ns. Positive: GPS is ahead.")
    a1_ns_per_day: float | None = Field(description="The offset's rate in ns/day, if it was given.")


class ExplainedStep(Reply):
    name: str = Field(description="What the value is. The wording may change between releases.")
    formula: str = Field(
        description="Only numbers, `+ - * / ** ( )` and `sqrt abs min max`. A number alone is an input. Any "
        "other formula uses the reports, earlier values and the constants of its equation.",
        examples=["-(0.05**2) * 500 - 2 * 0.05 * 0"],
    )
    value: float = Field(description="What the formula gives, to at least seven digits.", examples=[-1.25])
    unit: str = Field(description="The value's unit; empty for a pure number.", examples=["ns/day"])


class ExplanationOut(Reply):
    """How a directive was computed, as of its issue. Nothing that is written later changes it."""

    reason: str = Field(description="The directive's reason, in one sentence.")
    note: str | None = optional("Why the working is not complete, if it is not.")
    reports: list[ExplainedReport] = Field(
        description="The reports in the means, oldest first. Empty if it started from the Kalman estimate."
    )
    steps: list[ExplainedStep] = Field(
        description="The lines in order. The last value is the directive's step plus its drift."
    )


class AckIn(Body):
    """An acknowledgement. The time defaults to now and the values to those advised, so `{}` is enough."""

    model_config = with_examples({})

    applied_at: Time | None = optional("When the MCS entered it.")
    frequency_step_ns_per_day: float | None = optional(_STEP, ge=-_MOST, le=_MOST)
    drift_ns_per_day2: float | None = optional(_DRIFT, ge=-_MOST, le=_MOST)


class DecisionIn(Body):
    reason: Reason = Field(examples=["Checked against the morning's report"])


class ManualIn(Body):
    frequency_step_ns_per_day: float = optional(_STEP, default=0, ge=-_MOST, le=_MOST, examples=[-2])
    drift_ns_per_day2: float = optional(_DRIFT, default=0, ge=-_MOST, le=_MOST)
    reason: Reason = Field(examples=["Take out the rate left by the clock swap"])


class LedgerEntryOut(Applied):
    id: int = Field(description="The id with which to amend it.")
    directive_id: int = Field(description="The id of its directive.")
    recorded_at: datetime = Field(description="When the service recorded it.")
    peak_use_ns_per_day: float = Field(
        description="The largest |steps| + ∫|drift| in any 24 hours that include it."
    )
    phase_before_ns: float = Field(description="The phase that all earlier steering had added by then.")
    rate_before_ns_per_day: float = Field(description="The rate that all earlier steering had added.")
    void: bool = optional("True if it was never entered, and so is ignored.", default=False)
    amended: bool = optional("If true, GET /v1/ledger/{id} has its earlier values.", default=False)
    reason: str | None = optional("Why it was recorded, if it had no directive.")
