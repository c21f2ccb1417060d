"""The working of a directive, which an operator can check on a calculator."""

from datetime import datetime

from pydantic import Field

from gpssteer.wire.base import Reply, optional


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
