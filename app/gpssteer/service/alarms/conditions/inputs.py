"""Conditions of the alarms about inputs that are silent, backdated or contradicted by other inputs."""

from collections.abc import Iterator
from datetime import timedelta

from gpssteer.alarms.catalogue import reports as kinds
from gpssteer.alarms.catalogue.reports import QUARANTINE_SHOWN, STEP_SHOWN
from gpssteer.service.alarms.conditions.wording import of_inputs
from gpssteer.service.estimation import present
from gpssteer.service.reports.cadence import silence_of
from gpssteer.service.transaction import Tx
from gpssteer.steering.forward_pass.runner import ranked_sources
from gpssteer.steering.words import minute
from gpssteer.store import estimates, reports
from gpssteer.timekeeping.instants import DAY
from gpssteer.wire.alarms import Alarm


def raised(tx: Tx) -> Iterator[Alarm]:
    newest = tx.read(estimates.newest)
    yield from of_inputs(present.findings(tx), newest.epoch if newest else None, tx.policy)
    for source in ranked_sources(tx.policy):
        if cadence := silence_of(tx, source):
            yield kinds.SOURCE_SILENT.alarm(
                f"Nothing new has come from {source} for {_in_words(tx.now - cadence.heard_at)}; "
                f"it usually reports every {_in_words(cadence.every)}.",
                subject=source,
            )
    # The other alarms count back from the newest epoch, so they would never show a backdated report.
    if newest and (rows := reports.backdated(tx.db, tx.now - QUARANTINE_SHOWN, newest.epoch - STEP_SHOWN)):
        row = rows[0]
        what = "is quarantined" if row.status == "quarantined" else "begins a step"
        yield kinds.PAST_REWRITTEN.alarm(
            f"Report {row.id}, from {row.source}, came on {row.received_at:%Y-%m-%d} dated "
            f"{minute(row.epoch)}{', revises the value for then,' if row.revision > 1 else ''} and {what}.",
            covers=(f"report {it.id}" for it in rows),
            id=row.id,
        )


def _in_words(span: timedelta) -> str:
    size, unit = (span / DAY, "day") if span >= DAY else (span / timedelta(hours=1), "hour")
    figure = f"{round(size, 2):g}"
    return f"{figure} {unit}{'' if figure == '1' else 's'}"
