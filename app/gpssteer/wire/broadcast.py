"""The UTC parameters of the navigation message."""

from datetime import datetime

from pydantic import Field

from gpssteer.wire.base import Reply, optional

_BOUND = (
    "The largest error of a receiver's UTC 24 hours after issue, in ns, if any one input is wrong, other "
    "than the offsets of a source that has no backup. Null for parameters issued before release 1.2."
)
_VERIFIED = "False once the leap table has expired, or while the reports' leap seconds disagree with it."


class UtcValues(Reply):
    """GPS − UTC = delta_t_ls + a0_s + a1_s_per_s·(t − tot_s + 604800·(WN − wnt)), as LNAV quantises it."""

    a0_s: float = Field(description="The offset at tot, not now, in s. Positive: GPS is ahead.")
    a1_s_per_s: float = Field(description="The offset's rate, in s/s.")
    tot_s: int = Field(description="The reference time, in seconds of GPS week wnt.")
    wnt: int = Field(description="The reference week, modulo 256.")
    delta_t_ls: int = Field(description="GPS − UTC in whole seconds, before the leap at wnlsf and dn.")
    wnlsf: int = Field(description="The week of the coming leap, or else of the last, modulo 256.")
    dn: int = Field(description="The UTC day of week wnlsf that ends with the leap; Sunday is 1.")
    delta_t_lsf: int = Field(description="GPS − UTC in whole seconds, after the leap at wnlsf and dn.")
    sigma_ns: float = Field(description="1σ of the prediction, 24 hours after issue.")
    bound_ns: float | None = optional(_BOUND)
    meets_100_ns: bool = Field(
        description="Whether twice sigma_ns is within 100 ns, bound_ns is 150 or less, and no leap is "
        "disputed."
    )
    leap_verified: bool = Field(description=_VERIFIED)
    raw: dict[str, int] = Field(description="LNAV's integers: A0, A1, tot, WNt, dtLS, WNLSF, DN and dtLSF.")


class Prediction(Reply):
    offset_ns: float = Field(description="GPS − UTC − leap seconds at the time of issue.")
    rate_ns_per_day: float = Field(description="The offset's rate, in ns/day.")
    sigma_ns: float = Field(description="The standard uncertainty of the offset, in ns.")


class IssuedSet(UtcValues):
    id: int = Field(description="The id with which to acknowledge the upload of these parameters.")
    issued_at: datetime = Field(description="When the parameters were computed.")
    exercise: bool = Field(description="True in an exercise: never upload them to a real satellite.")
    wnt_full: int = Field(description="The week wnt, counted from 1980-01-06.")
    wnlsf_full: int = Field(description="The week wnlsf, counted from 1980-01-06.")
    estimate: Prediction = Field(description="The estimate that the parameters came from.")
    line: Prediction = Field(description="The line fitted to the next 24 hours, before rounding.")


class ScoreOut(Reply):
    """A comparison of a set of UTC parameters with a report of a later epoch."""

    epoch: datetime = Field(description="The report's epoch.")
    report_id: int = Field(description="The report's id.")
    upload_id: int = Field(description="The parameter set's id.")
    broadcast_ns: float = Field(description="The offset that the parameters gave a receiver at that epoch.")
    measured_ns: float = Field(description="The offset that the report gives, less its source's known steps.")
    error_ns: float = Field(description="Broadcast − measured.")


class UploadOut(IssuedSet):
    score: ScoreOut | None = Field(description="The score against the next accepted report within 24 hours.")


class BroadcastStatus(Reply):
    """The newest UTC parameters, and the errors of those in force at the last 90 accepted reports."""

    upload_id: int = Field(description="The id of the newest parameter set.")
    issued_at: datetime = Field(description="When it was issued.")
    sigma_ns: float = Field(description="1σ of its prediction, 24 hours after issue.")
    meets_100_ns: bool = Field(description="Whether it can be released, and promises 100 ns.")
    bound_ns: float | None = optional(_BOUND)
    leap_verified: bool = Field(description=_VERIFIED)
    target_ns: float = Field(examples=[100], description="The largest error that is aimed for, in ns.")
    scored: int = Field(description="How many reports had parameters in force. If 0, the errors are null.")
    within_100_ns: int = Field(description="How many of the scored reports were within the target.")
    scored_from: datetime | None = Field(description="The epoch of the first scored report.")
    rms_error_ns: float | None = Field(description="The root mean square of the errors, in ns.")
    peak_error_ns: float | None = Field(description="The size of the largest error.")
    last_error_ns: float | None = Field(description="Broadcast − measured, at the newest report.")
