"""The options of an import, and its reply."""

from datetime import datetime

from pydantic import BaseModel, Field

from gpssteer.formats.options import FORMATS
from gpssteer.wire.base import Reply, Source


class ImportOptions(BaseModel):
    """Options for what a file does not state. A format, sign or unit that contradicts it is refused."""

    source: Source | None = Field(
        None,
        description="The source to store the reports under; in a table of several sources, the one to take. "
        "Default: usno; for a laboratory, the policy's source for that kind of file.",
    )
    dry_run: bool = Field(False, description="Show what would change, and store nothing.")
    measurements: bool = Field(
        False, description="True if the file holds measured errors of broadcast UTC, which never steer."
    )
    from_exercise: bool = Field(
        False, description="True to store in a live service a file that was downloaded in an exercise."
    )
    format: str | None = Field(None, description=f"One of {', '.join(FORMATS)}.")
    sign: str | None = Field(
        None,
        description="gps-utc (positive: GPS is ahead) or utc-gps; "
        "for any steered scale, scale-reference or reference-scale.",
    )
    unit: str | None = Field(None, description="The unit of the values: s, ms, us, ns or ps.")
    date_order: str | None = Field(None, description="dmy, mdy or ymd; for plain numbers, mjd or serial.")
    decimal: str | None = Field(None, description="The decimal mark: point or comma.")
    column: str | None = Field(
        None, description="The column of the offsets: its heading, or its number from 1."
    )
    sheet: str | None = Field(None, description="The sheet of a workbook.")
    signal: str | None = Field(None, description="The signal of a CGGTTS file, such as L1C.")
    scale: Source | None = Field(None, description="The steered scale. It must be the policy's.")
    laboratory: Source | None = Field(
        None,
        description="Whose row of Circular T to take, if not the scale's; in CGGTTS, your receiver's LAB.",
    )
    start: str | None = Field(
        None, description="For readings with no times, one on each line: the first's time or MJD."
    )
    interval: str | None = Field(
        None,
        description="For readings with no times: their spacing, such as 1s or 5m, or a number of seconds.",
    )


class RevisedValues(Reply):
    a0_ns: float = Field(description="The steered scale − reference at the epoch, in ns.")
    a1_ns_per_day: float | None = Field(None, description="The offset's rate, in ns/day.")
    sigma_ns: float | None = Field(None, description="The standard uncertainty of the offset, in ns.")
    sigma_ns_per_day: float | None = Field(
        None, description="The standard uncertainty of the rate, in ns/day."
    )
    leap_seconds: int | None = Field(None, description="GPS − UTC in whole seconds, as reported.")


class RevisionOut(Reply):
    source: str = Field(description="The report's source.")
    epoch: datetime = Field(description="When it was measured.")
    mjd: float = Field(description="The epoch as a Modified Julian Date of UTC.")
    line: int | None = Field(None, description="The line of the new value; null if it comes from tracks.")
    old: RevisedValues = Field(description="The values that were stored.")
    new: RevisedValues = Field(description="The values in the file.")


class ImportOut(Reply):
    """The result of an import: how the file was read, and what was stored, or would be in a dry run."""

    format: str = Field(examples=["tempo2"], description="The format that the file was read as.")
    added: int = Field(0, description="New reports; for a clock file or a leap list, its new entries.")
    revised: int = Field(0, description="Reports that got a new value.")
    unchanged: int = Field(0, description="Rows that were stored already, or are outdated.")
    skipped: int = Field(0, description="Rows or tracks that were left out; the warnings say why.")
    warnings: list[str] = Field([], description="What an operator should know; each names its lines.")
    dry_run: bool = Field(False, description="True if nothing was stored.")
    quantity: str | None = Field(None, description="What the values are, as stored.", examples=["GPS − UTC"])
    sign: str | None = Field(
        None,
        description="The file's sign convention: utc-gps if the sign was reversed on import.",
        examples=["utc-gps"],
    )
    unit: str | None = Field(None, description="The unit of the file's values.", examples=["s"])
    reference: str | None = Field(None, description="What the scale is compared with.", examples=["UTC"])
    signal: str | None = Field(None, description="The signal whose tracks were used.", examples=["L1C"])
    sources: list[str] = Field([], description="The sources that the reports belong to.")
    first_epoch: datetime | None = Field(None, description="The earliest time in what was read.")
    last_epoch: datetime | None = Field(None, description="The latest time in what was read.")
    tracks: int | None = Field(None, description="The usable tracks in a file of tracks.")
    not_yet_due: int = Field(0, description="Rows, tracks or days in the future; a later import takes them.")
    quarantined: int = Field(0, description="New or revised reports that were quarantined for review.")
    revisions: list[RevisionOut] = Field([], description="The old and the new value of each revision.")
    scale: str | None = Field(None, description="The steered scale, for reports.", examples=["GPS"])
    first_ns: float | None = Field(None, description="The earliest value as it is stored, in ns.")
    last_ns: float | None = Field(None, description="The latest value as it is stored, in ns.")
    largest_ns: float | None = Field(None, description="The value that is furthest from zero, in ns.")
    still_rejected: int = Field(0, description="Unchanged reports that were rejected earlier, and stay so.")
    from_exercise: bool = Field(
        False, description="True if the file is an exercise's and the service is live."
    )
