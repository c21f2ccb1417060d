"""The reply to an import."""

from datetime import datetime

from pydantic import BaseModel, Field


class RevisedValues(BaseModel):
    a0_ns: float = Field(description="GPS − reference at the epoch, in ns.")
    a1_ns_per_day: float | None = None
    sigma_ns: float | None = None
    sigma_ns_per_day: float | None = None
    leap_seconds: int | None = None


class RevisionOut(BaseModel):
    source: str
    epoch: datetime
    mjd: float
    line: int | None = Field(None, description="The line of the new value; null if it comes from tracks.")
    old: RevisedValues
    new: RevisedValues


class ImportOut(BaseModel):
    """What was understood, and what was stored or, in a dry run, would be."""

    format: str = Field(examples=["tempo2"])
    added: int = Field(0, description="New reports; for a clock file or a leap list, its new entries.")
    revised: int = Field(0, description="Reports that got a new value.")
    unchanged: int = Field(0, description="Rows that were stored already.")
    skipped: int = Field(0, description="Rows or tracks that were left out; the warnings say why.")
    warnings: list[str] = []
    dry_run: bool = Field(False, description="True if nothing was stored.")
    quantity: str | None = Field(None, description="What the values are, as stored.", examples=["GPS − UTC"])
    sign: str | None = Field(None, description="Which way round the file has it.", examples=["utc-gps"])
    unit: str | None = Field(None, description="The unit of the file's values.", examples=["s"])
    reference: str | None = Field(None, description="What GPS time is compared with.", examples=["UTC"])
    signal: str | None = Field(None, description="The signal whose tracks were used.", examples=["L1C"])
    sources: list[str] = Field([], description="The sources that the reports belong to.")
    first_epoch: datetime | None = None
    last_epoch: datetime | None = None
    tracks: int | None = Field(None, description="The usable tracks in a file of tracks.")
    quarantined: int = Field(0, description="New or revised reports that the gate holds for review.")
    revisions: list[RevisionOut] = Field([], description="The old and the new value of each revision.")
