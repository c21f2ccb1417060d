"""The after-the-fact bulletin."""

import datetime as dt
from typing import Literal

from pydantic import ConfigDict, Field

from gpssteer.wire.base import Reply

BulletinFormat = Literal["json", "csv", "tempo2", "html"]


class BulletinDay(Reply):
    """The smoothed offset at 0 h UTC."""

    date: dt.date = Field(description="The day, in UTC.")
    mjd: int = Field(description="The day as a Modified Julian Date.")
    offset_ns: float = Field(description="The scale − its reference, in ns. Positive: the scale is ahead.")
    sigma_ns: float = Field(description="Its standard uncertainty, in ns.")
    rate_ns_per_day: float = Field(description="The offset's rate, in ns/day.")
    steering_ns_per_day: float = Field(description="The change of rate that steering made during the day.")
    provisional: bool = Field(description="Whether reports that are still to come may move it.")


class Spread(Reply):
    """How far from zero, in ns. All are null where there is nothing to measure."""

    rms_ns: float | None = Field(default=None, description="The root mean square.")
    p95_ns: float | None = Field(default=None, description="The size that 95% of it is within.")
    peak_ns: float | None = Field(default=None, description="The largest size.")
    span_days: float = Field(default=0, description="The time that the figures cover.")


class SatelliteSpread(Spread):
    name: str = Field(examples=["G05"], description="G and the satellite's PRN.")


class BulletinTarget(Reply):
    name: Literal["tolerance", "paper_offset", "paper_broadcast", "paper_after_the_fact", "goal"] = Field(
        description="Which target it is."
    )
    description: str = Field(description="What it asks for, in words.")
    limit_ns: float = Field(description="The most that it allows, in ns.")
    value_ns: float | None = Field(description="The period's figure, in ns.")
    met: bool | None = Field(description="Null where there is nothing to measure.")


class SteeringUsed(Reply):
    entries: int = Field(description="Ledger entries in the period, zero ones included.")
    total_ns_per_day: float = Field(description="|steps| + ∫|drift| over the period.")
    net_ns_per_day: float = Field(description="The change of rate in all. Positive: it was sped up.")
    peak_use_ns_per_day: float = Field(description="The most |steps| + ∫|drift| in any 24 hours.")
    limit_ns_per_day: float = Field(description="The limit of the policy now in force.")


class Deviation(Reply):
    tau_s: float = Field(description="The averaging time, in s.")
    allan_deviation: float = Field(description="Overlapping, as a fractional frequency.")
    time_deviation_ns: float | None = Field(description="TDEV, in ns; null if the period is too short.")
    terms: int = Field(description="The second differences behind the Allan deviation.")


class BulletinEvent(Reply):
    at: dt.datetime = Field(description="When it happened.")
    description: str = Field(description="What happened, in words.")


class BulletinStep(BulletinEvent):
    announced: bool = Field(description="False if it was found in the reports; `at` is the first to show it.")
    phase_ns: float | None = Field(default=None, description="The offset after it less that before.")
    rate_ns_per_day: float | None = Field(
        default=None, description="The rate after it less that before, in ns/day."
    )
    source: str | None = Field(default=None, description="If only this source's reports stepped.")


class BulletinOutage(BulletinEvent):
    """`at` is the last accepted report before it."""

    until: dt.datetime | None = Field(description="The next accepted report; null if there is none yet.")


class BulletinAmendment(BulletinEvent):
    """`at` is the time of the ledger entry that was changed."""

    entry_id: int = Field(description="The id of that entry.")
    amended_at: dt.datetime = Field(description="When it was changed.")


class BulletinOut(Reply):
    model_config = ConfigDict(populate_by_name=True)

    start: dt.date = Field(alias="from", description="The period's first day, in UTC.")
    end: dt.date = Field(alias="to", description="Its last day, included.")
    issued_at: dt.datetime = Field(description="When these figures were worked out.")
    exercise: bool = Field(description="True in a rehearsal: never use it in a real system.")
    scale: str = Field(examples=["GPS"], description="What is steered.")
    reference: str = Field(default="UTC", description="What it is measured against.")
    source: str = Field(description="The steering source.")
    offset: Spread = Field(description="Of the daily values.")
    broadcast: Spread | None = Field(
        description="What was on air, less the smoothed offset: the satellites' sets where any are known, "
        "and elsewhere the newest set issued. Null when the scale is not GPS."
    )
    measured: Spread | None = Field(
        default=None,
        description="The same error as USNO measured it; each day that has measurements counts once. "
        "Null if the period has none.",
    )
    satellites: list[SatelliteSpread] = Field(description="The same for each, while its set is known.")
    targets: list[BulletinTarget] = Field(description="Each figure to meet, and whether it was met.")
    steering: SteeringUsed = Field(description="How much the scale was steered.")
    stability: list[Deviation] = Field(description="Of the daily values, at 1, 2, 4... days.")
    steps: list[BulletinStep] = Field(description="The steps in the period, announced or found.")
    outages: list[BulletinOutage] = Field(description="The long gaps in the reports.")
    amendments: list[BulletinAmendment] = Field(description="The corrections to the period's ledger entries.")
    provisional_from: dt.date | None = Field(description="The first of `days` that may still change.")
    notes: list[str] = Field(description="Which days have no value, and which may still change.")
    days: list[BulletinDay] = Field(description="Those between the first accepted report and the newest.")
