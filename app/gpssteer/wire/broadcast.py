"""The UTC parameters of the navigation message."""

from datetime import datetime

from pydantic import Field

from gpssteer.wire.base import Reply

_BOUND = (
    "The most that a receiver can be out 24 hours after issue, in ns, if any one input is wrong. Null in a "
    "set from before release 1.2."
)
_VERIFIED = "False once the leap table has expired, or while the reports count other leap seconds."


class UtcValues(Reply):
    """GPS − UTC = delta_t_ls + a0_s + a1_s_per_s·(t − tot_s + 604800·(WN − wnt)), as LNAV quantises it."""

    a0_s: float = Field(description="The offset at tot, not now, in s. Positive: GPS is ahead.")
    a1_s_per_s: float = Field(description="The offset's rate, in s/s.")
    tot_s: int = Field(description="The reference time, in seconds of GPS week wnt.")
    wnt: int = Field(description="The reference week, modulo 256.")
    delta_t_ls: int = Field(description="GPS − UTC in whole seconds, before the leap named.")
    wnlsf: int = Field(description="The week of the coming leap, or else of the last, modulo 256.")
    dn: int = Field(description="The leap ends this UTC day of that week; Sunday is 1.")
    delta_t_lsf: int = Field(description="GPS − UTC in whole seconds, after the leap named.")
    sigma_ns: float = Field(description="1σ of the prediction, 24 hours after issue.")
    bound_ns: float | None = Field(default=None, description=_BOUND)
    meets_100_ns: bool = Field(
        description="Whether twice sigma_ns is within 100 ns, bound_ns is 150 or less, and no leap is "
        "disputed."
    )
    leap_verified: bool = Field(description=_VERIFIED)
    raw: dict[str, int] = Field(description="LNAV's integers: A0, A1, tot, WNt, dtLS, WNLSF, DN and dtLSF.")


class Prediction(Reply):
    offset_ns: float = Field(description="GPS − UTC − leap seconds at the time of issue.")
    rate_ns_per_day: float = Field(description="Its rate, in ns/day.")
    sigma_ns: float = Field(description="The standard uncertainty of the offset, in ns.")


class IssuedSet(UtcValues):
    id: int = Field(description="Its number, by which its upload is acknowledged.")
    issued_at: datetime = Field(description="When it was worked out.")
    exercise: bool = Field(description="True in a rehearsal: never upload it to a real satellite.")
    wnt_full: int = Field(description="wnt, counted from 1980-01-06.")
    wnlsf_full: int = Field(description="wnlsf, counted from 1980-01-06.")
    estimate: Prediction = Field(description="The estimate behind the set.")
    line: Prediction = Field(description="The line fitted to the next 24 hours, before rounding.")


class ScoreOut(Reply):
    """A set against a report of a later epoch."""

    epoch: datetime = Field(description="The report's epoch.")
    report_id: int = Field(description="The report's id.")
    upload_id: int = Field(description="The set's id.")
    broadcast_ns: float = Field(description="The offset that a receiver got from the set at that epoch.")
    measured_ns: float = Field(description="The offset that the report gives, less its source's known steps.")
    error_ns: float = Field(description="Broadcast − measured.")


class UploadOut(IssuedSet):
    score: ScoreOut | None = Field(description="Against the first accepted report of the 24 h after issue.")


class BroadcastStatus(Reply):
    """The newest set, and how the sets in force did against the last 90 accepted reports."""

    upload_id: int = Field(description="The newest set's id.")
    issued_at: datetime = Field(description="When it was issued.")
    sigma_ns: float = Field(description="1σ of its prediction, 24 hours after issue.")
    meets_100_ns: bool = Field(description="Whether it can be released, and promises 100 ns.")
    bound_ns: float | None = Field(default=None, description=_BOUND)
    leap_verified: bool = Field(description=_VERIFIED)
    target_ns: float = Field(examples=[100], description="The error that it is to stay within, in ns.")
    scored: int = Field(description="How many of those reports had a set in force. If 0, errors are null.")
    within_100_ns: int = Field(description="How many of those scored were within the target.")
    scored_from: datetime | None = Field(description="The epoch of the first that was scored.")
    rms_error_ns: float | None = Field(description="The root mean square of their errors, in ns.")
    peak_error_ns: float | None = Field(description="The size of the largest error.")
    last_error_ns: float | None = Field(description="Broadcast − measured, at the newest report.")
