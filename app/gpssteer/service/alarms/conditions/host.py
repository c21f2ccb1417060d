"""Raise the alarms for a wrong host clock, reports dated in the future and an unconfirmed restore."""

import shlex
from collections.abc import Iterator
from datetime import timedelta

from gpssteer.alarms.catalogue import host as kinds
from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.service.host.faults import disputing
from gpssteer.service.transaction import Tx
from gpssteer.steering.forward_pass.runner import ranked_sources
from gpssteer.steering.laws import law_named
from gpssteer.steering.words import minute
from gpssteer.store import reports
from gpssteer.timekeeping.instants import LATEST, stamp
from gpssteer.wire.alarms import Alarm


def raised(tx: Tx) -> Iterator[Alarm]:
    yield from of_clock(tx)
    if tx.state.time_confirmed_at:
        yield from _of_future_reports(tx)
    if as_of := tx.state.restored_as_of:
        # A lost drift may run for a day. A drift can follow it at once, but a step only a day later.
        hours = 24 if tx.policy.allows_drift and not law_named(tx.policy.law).steps else 48
        holds = tx.now < (tx.state.restore_held_at or tx.now) + timedelta(hours=hours)
        yield kinds.RESTORE_UNCONFIRMED.alarm(
            f"The database is from a backup or has lost writes, and is whole up to {minute(as_of)}. Steering "
            "since then may be missing from the ledger"
            f"{f', so directives are held for up to {hours} hours' if holds else ''}.",
            severity="critical" if holds else "warning",
            names=tx.policy.names,
            time=stamp(as_of),
        )


def of_clock(tx: Tx) -> Iterator[Alarm]:
    """Yield the same alarms in every replica, or each would clear those of the others at its every turn."""
    wrong = [it for it in disputing(tx) if it.lasting and it.differs_from()]
    for kind, sign in ((kinds.HOST_CLOCK_AHEAD, 1), (kinds.HOST_CLOCK_BEHIND, -1)):
        if clocks := [it for it in wrong if sign * it.host_minus_service_s > 0]:
            reads = tx.now + timedelta(seconds=clocks[0].host_minus_service_s)
            yield kind.alarm(
                f"The clock of the host {clocks[0].host} reads {minute(reads)}, and the service's time is "
                f"{minute(tx.now)}.",
                covers=sorted(f"host {it.host}" for it in clocks),
            )


def _of_future_reports(tx: Tx) -> Iterator[Alarm]:
    for source in ranked_sources(tx.policy):
        rows = reports.newest_between(tx.db, source, tx.now + CLOCK_SLACK, LATEST)
        if rows := [row for row in rows if row.status != "rejected"]:
            yield kinds.REPORTS_IN_THE_FUTURE.alarm(
                f"The source {source!r} has reports dated as late as {minute(rows[-1].epoch)}.",
                subject=source,
                covers=(f"report {row.id}" for row in rows),
                source=shlex.quote(source),
                start=stamp(rows[0].epoch),
                end=stamp(rows[-1].epoch),
            )
