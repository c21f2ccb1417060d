"""The alarms on reports that `advise` gives too. No SQL is loaded here, so it starts quickly."""

from datetime import datetime, timedelta

from gpssteer._alarms.catalogue.reports import STALE_REPORTS, STEP_ACCEPTED, WHILE_BRAKING
from gpssteer.steering.words import minute
from gpssteer.timekeeping.instants import days_between, stamp
from gpssteer.wire.alarms import Alarm

# Alarms for things that happened, rather than things that are, stand this long.
QUARANTINE_SHOWN = timedelta(days=30)
STEP_SHOWN = timedelta(days=7)


def of_step(epoch: datetime, size_ns: float | None = None, grave_ns: float = 100.0) -> Alarm:
    size = "" if size_ns is None else f" of {size_ns:+,.0f} ns"
    return STEP_ACCEPTED.alarm(
        f"The reports show a real step{size} at {minute(epoch)}, and the estimate has followed it.",
        severity="critical" if abs(size_ns or 0.0) > grave_ns else "warning",
        time=stamp(epoch),
    )


def of_stale_reports(
    source: str, last_epoch: datetime | None, now: datetime, *, braking: bool = False
) -> Alarm:
    hold = "steering only brakes what is known of the rate and drift" if braking else "steering is on hold"
    return STALE_REPORTS.alarm(
        f"The last usable report is {days_between(last_epoch, now):.1f} days old, so {hold}."
        if last_epoch
        else f"There is no usable report from the source {source!r}, so nothing is being steered.",
        severity="critical" if last_epoch else "warning",
        case=WHILE_BRAKING if braking else None,
    )
