"""The bulletin: a period's daily offsets, computed after the fact, with its statistics and events."""

import datetime as dt
from typing import Literal

from pydantic import ConfigDict, Field

from gpssteer.wire.base import Reply, optional

BulletinFormat = Literal["json", "csv", "tempo2", "html"]


class BulletinDay(Reply):
    """The smoothed offset at 0 h UTC."""

    date: dt.date = Field(description="The day, in UTC.")
    mjd: int = Field(description="The day as a Modified Julian Date.")
    offset_ns: float = Field(description="The scale − its reference, in ns. Positive: the scale is ahead.")
    sigma_ns: float = Field(description="The standard uncertainty of the offset, in ns.")
    rate_ns_per_day: float = Field(description="The offset's rate, in ns/day.")
    steering_ns_per_day: float = Field(description="The change of rate that steering made during the day.")
    provisional: bool = Field(description="Whether future reports may still change this value.")


class Spread(Reply):
    """The size of an offset or an error, in ns. The figures are null if there is nothing to measure."""

    rms_ns: float | None = optional("The root mean square.")
    p95_ns: float | None = optional("The 95th percentile of the absolute value.")
    peak_ns: float | None = optional("The largest absolute value.")
    span_days: float = optional("The time that the figures cover.", default=0)


class SatelliteSpread(Spread):
    name: str = Field(examples=["G05"], description="G and the satellite's PRN.")


class BulletinTarget(Reply):
    name: Literal["tolerance", "paper_offset", "paper_broadcast", "paper_after_the_fact", "goal"] = Field(
        description="Which target it is."
    )
    description: str = Field(description="What the target requires, in words.")
    limit_ns: float = Field(description="The largest value that meets the target, in ns.")
    value_ns: float | None = Field(description="The period's figure, in ns.")
    met: bool | None = Field(description="Whether it was met; null if there is nothing to measure.")


class SteeringUsed(Reply):
    entries: int = Field(description="The number of ledger entries in the period, including zero ones.")
    total_ns_per_day: float = Field(description="|steps| + ∫|drift| over the period.")
    net_ns_per_day: float = Field(description="The net change of rate. Positive: the scale was sped up.")
    peak_use_ns_per_day: float = Field(description="The largest |steps| + ∫|drift| in any 24 hours.")
    limit_ns_per_day: float = Field(description="The limit of the policy now in force.")


class Deviation(Reply):
    tau_s: float = Field(description="The averaging time, in s.")
    allan_deviation: float = Field(description="The overlapping Allan deviation, as a fractional frequency.")
    time_deviation_ns: float | None = Field(description="TDEV, in ns; null if the period is too short.")
    terms: int = Field(description="The number of second differences in the Allan deviation.")


class BulletinEvent(Reply):
    at: dt.datetime = Field(description="When it happened.")
    description: str = Field(description="What happened, in words.")


class BulletinStep(BulletinEvent):
    announced: bool = Field(description="False if it was detected; `at` is then the first report to show it.")
    phase_ns: float | None = optional("The offset after the step less that before.")
    rate_ns_per_day: float | None = optional("The rate after less before, in ns/day.")
    source: str | None = optional("The source, if only its reports stepped.")


class BulletinOutage(BulletinEvent):
    """A long gap in the reports. `at` is the epoch of the last accepted report before it."""

    until: dt.datetime | None = Field(description="The next accepted report's epoch; null if none yet.")


class BulletinAmendment(BulletinEvent):
    """A correction of the ledger. `at` is the time of the entry that was changed."""

    entry_id: int = Field(description="The id of the ledger entry.")
    amended_at: dt.datetime = Field(description="When it was changed.")


class BulletinOut(Reply):
    model_config = ConfigDict(populate_by_name=True)

    start: dt.date = Field(alias="from", description="The period's first day, in UTC.")
    end: dt.date = Field(alias="to", description="The period's last day, included.")
    issued_at: dt.datetime = Field(description="When these figures were computed.")
    exercise: bool = Field(description="True in an exercise: never use it in a real system.")
    scale: str = Field(examples=["GPS"], description="The time scale that is steered.")
    reference: str = optional("What the scale is measured against.", default="UTC")
    source: str = Field(description="The steering source.")
    offset: Spread = Field(description="The statistics of the daily offsets.")
    broadcast: Spread | None = Field(
        description="The broadcast offset less the smoothed offset. It uses the satellites' parameters "
        "where any are known, and elsewhere the newest issued. Null when the scale is not GPS."
    )
    measured: Spread | None = optional(
        "The broadcast error as USNO measured it; each day that has measurements counts once. "
        "Null if the period has none."
    )
    satellites: list[SatelliteSpread] = Field(description="Each satellite's broadcast error, where known.")
    targets: list[BulletinTarget] = Field(description="Each figure to meet, and whether it was met.")
    steering: SteeringUsed = Field(description="How much the scale was steered.")
    stability: list[Deviation] = Field(description="The stability of the daily values at 1, 2, 4... days.")
    steps: list[BulletinStep] = Field(description="The period's steps, announced or detected.")
    outages: list[BulletinOutage] = Field(description="The long gaps in the reports.")
    amendments: list[BulletinAmendment] = Field(description="The corrections to the period's ledger entries.")
    provisional_from: dt.date | None = Field(description="The first of `days` that may still change.")
    notes: list[str] = Field(description="Which days have no value, and which may still change.")
    days: list[BulletinDay] = Field(description="The days between the first accepted report and the newest.")
