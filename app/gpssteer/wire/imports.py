"""The options of an import, and its reply."""

from datetime import datetime

from pydantic import BaseModel, Field

from gpssteer.formats.options import FORMATS
from gpssteer.wire.base import Reply, Source, optional


class ImportOptions(BaseModel):
    """Options for what a file does not state. A format, sign or unit that contradicts it is refused."""

    source: Source | None = optional(
        "The source to store the reports under; in a table of several sources, the one to take. "
        "Default: usno; for a laboratory, the policy's source for that kind of file."
    )
    dry_run: bool = optional("Show what would change, and store nothing.", default=False)
    measurements: bool = optional(
        "True if the file holds measured errors of broadcast UTC, which never steer.", default=False
    )
    from_exercise: bool = optional(
        "True to store in a live service a file that was downloaded in an exercise.", default=False
    )
    format: str | None = optional(f"One of {', '.join(FORMATS)}.")
    sign: str | None = optional(
        "gps-utc (positive: GPS is ahead) or utc-gps; "
        "for any steered scale, scale-reference or reference-scale."
    )
    unit: str | None = optional("The unit of the values: s, ms, us, ns or ps.")
    date_order: str | None = optional("dmy, mdy or ymd; for plain numbers, mjd or serial.")
    decimal: str | None = optional("The decimal mark: point or comma.")
    column: str | None = optional("The column of the offsets: its heading, or its number from 1.")
    sheet: str | None = optional("The sheet of a workbook.")
    signal: str | None = optional("The signal of a CGGTTS file, such as L1C.")
    scale: Source | None = optional("The steered scale. It must be the policy's.")
    laboratory: Source | None = optional(
        "Whose row of Circular T to take, if not the scale's; in CGGTTS, your receiver's LAB."
    )
    start: str | None = optional("For readings with no times, one on each line: the first's time or MJD.")
    interval: str | None = optional(
        "For readings with no times: their spacing, such as 1s or 5m, or a number of seconds."
    )


class RevisedValues(Reply):
    a0_ns: float = Field(description="The steered scale − reference at the epoch, in ns.")
    a1_ns_per_day: float | None = optional("The offset's rate, in ns/day.")
    sigma_ns: float | None = optional("The standard uncertainty of the offset, in ns.")
    sigma_ns_per_day: float | None = optional("The standard uncertainty of the rate, in ns/day.")
    leap_seconds: int | None = optional("GPS − UTC in whole seconds, as reported.")


class RevisionOut(Reply):
    source: str = Field(description="The report's source.")
    epoch: datetime = Field(description="When it was measured.")
    mjd: float = Field(description="The epoch as a Modified Julian Date of UTC.")
    line: int | None = optional("The line of the new value; null if it comes from tracks.")
    old: RevisedValues = Field(description="The values that were stored.")
    new: RevisedValues = Field(description="The values in the file.")


class ImportOut(Reply):
    """The result of an import: how the file was read, and what was stored, or would be in a dry run."""

    format: str = Field(examples=["tempo2"], description="The format that the file was read as.")
    added: int = optional("New reports; for a clock file or a leap list, its new entries.", default=0)
    revised: int = optional("Reports that got a new value.", default=0)
    unchanged: int = optional("Rows that were stored already, or are outdated.", default=0)
    skipped: int = optional("Rows or tracks that were left out; the warnings say why.", default=0)
    warnings: list[str] = optional("What an operator should know; each names its lines.", default=[])
    dry_run: bool = optional("True if nothing was stored.", default=False)
    quantity: str | None = optional("What the values are, as stored.", examples=["GPS − UTC"])
    sign: str | None = optional(
        "The file's sign convention: utc-gps if the sign was reversed on import.", examples=["utc-gps"]
    )
    unit: str | None = optional("The unit of the file's values.", examples=["s"])
    reference: str | None = optional("What the scale is compared with.", examples=["UTC"])
    signal: str | None = optional("The signal whose tracks were used.", examples=["L1C"])
    sources: list[str] = optional("The sources that the reports belong to.", default=[])
    first_epoch: datetime | None = optional("The earliest time in what was read.")
    last_epoch: datetime | None = optional("The latest time in what was read.")
    tracks: int | None = optional("The usable tracks in a file of tracks.")
    not_yet_due: int = optional("Rows, tracks or days in the future; a later import takes them.", default=0)
    quarantined: int = optional("New or revised reports that were quarantined for review.", default=0)
    revisions: list[RevisionOut] = optional("The old and the new value of each revision.", default=[])
    scale: str | None = optional("The steered scale, for reports.", examples=["GPS"])
    first_ns: float | None = optional("The earliest value as it is stored, in ns.")
    last_ns: float | None = optional("The latest value as it is stored, in ns.")
    largest_ns: float | None = optional("The value that is furthest from zero, in ns.")
    still_rejected: int = optional("Unchanged reports that were rejected earlier, and stay so.", default=0)
    from_exercise: bool = optional(
        "True if the file is an exercise's and the service is live.", default=False
    )
