"""The result of reading a file of reports: the reports in ns, and how the file was interpreted."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum

from gpssteer.formats.options import ReadOptions
from gpssteer.steering.reports import Report

__all__ = ["Kind", "ReadOptions", "ReportFile", "Row", "Track"]


class Kind(Enum):
    """The two clocks that a file compares, which decide whether it may be used for steering.

    If a laboratory's scale is steered, it takes the place of GPS time. UTC is then that scale against UTC or
    UTCr, and LOCAL_CLOCK is that scale against a stand-in for UTC, such as GPS time.
    """

    UTC = "GPS time against UTC or UTC(USNO)"
    LOCAL_CLOCK = "GPS time against a laboratory's or an observatory's own clock"
    OTHER = "another quantity"


@dataclass(frozen=True, slots=True)
class Row:
    """A report and its line in the file. Only a table can give the other fields."""

    report: Report
    line: int | None = None
    source: str | None = None
    rejected: bool = False
    issued_at: datetime | None = None
    reason: str | None = None


@dataclass(frozen=True, slots=True)
class Track:
    """A measurement of one satellite over some minutes."""

    epoch: datetime  # the middle of the track
    noon: datetime  # noon of the UTC day on which it starts; as in daily files, it belongs to that day
    prn: int
    gps_minus_reference_ns: float


@dataclass(frozen=True, slots=True)
class ReportFile:
    """The reports of a file, always as scale − reference in ns. `sign` and `unit` are the file's own.

    `rows` has every usable row, so an epoch can come twice: the later row then revises the earlier. For a
    file of satellite tracks, `rows` has the daily reports computed from this file's `tracks` alone.
    """

    format: str
    quantity: str
    sign: str
    unit: str
    reference: str
    kind: Kind
    rows: list[Row]
    skipped: int = 0
    warnings: list[str] = field(default_factory=list)
    tracks: list[Track] = field(default_factory=list)
    signal: str | None = None
    scale: str = "GPS"  # the steered scale that it was read for
    clock: str | None = None  # the local clock that it names, spelled as a policy's `scale` would be
    heading: str | None = None  # in a table, that of the offsets, if it names the two scales
    from_exercise: bool = False  # whether it is marked as downloaded in an exercise
    is_dated_by_start: bool = False  # whether the `start` option has completed its times

    @property
    def reports(self) -> list[Report]:
        """The reports in the order of the rows, repeated epochs included."""
        return [row.report for row in self.rows]

    def latest(self) -> list[Report]:
        """Return one report for each epoch, oldest first. Of two rows for an epoch, the later is used."""
        by_epoch = {row.report.epoch: row.report for row in self.rows}
        return [by_epoch[epoch] for epoch in sorted(by_epoch)]
