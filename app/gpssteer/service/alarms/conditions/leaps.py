"""Conditions of the alarms about the leap table."""

from collections.abc import Iterator
from datetime import timedelta

from gpssteer.alarms.catalogue import leaps as kinds
from gpssteer.service.alarms.conditions import wording
from gpssteer.service.transaction import Tx
from gpssteer.timekeeping.leaps import first_dispute, packaged_table
from gpssteer.wire.alarms import Alarm

_EXPIRY_NOTICE = timedelta(days=30)


def raised(tx: Tx) -> Iterator[Alarm]:
    if not tx.leaps.vouches_for(tx.now):
        is_gps = tx.policy.names.is_gps
        yield kinds.LEAP_TABLE_EXPIRED.alarm(
            wording.leap_table_expired(tx.leaps, is_gps=is_gps), severity="critical" if is_gps else "warning"
        )
    elif not tx.leaps.vouches_for(tx.now + _EXPIRY_NOTICE):
        yield kinds.LEAP_TABLE_EXPIRING.alarm(f"The leap table expires{wording.on_expiry_date(tx.leaps)}.")
    # An exercise may invent leap seconds, which tzdata does not have.
    if not tx.exercise and (leap := first_dispute(tx.leaps, packaged_table())):
        ours, theirs = ("has", "rules out") if leap in tx.leaps.leaps else ("lacks", "has")
        yield kinds.LEAP_TABLE_DISPUTED.alarm(
            f"The leap table {ours} {leap}, which the installed tzdata {theirs}.", covers=[str(leap)]
        )
