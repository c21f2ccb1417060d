"""Conditions of the alarms about the leap table."""

from collections.abc import Iterator
from datetime import timedelta

from gpssteer.alarms.catalogue import leaps as kinds
from gpssteer.service.transaction import Tx
from gpssteer.timekeeping.leaps import first_dispute, packaged_table
from gpssteer.wire.alarms import Alarm

_EXPIRY_NOTICE = timedelta(days=30)


def raised(tx: Tx) -> Iterator[Alarm]:
    when = f" on {tx.leaps.expires:%Y-%m-%d}" if tx.leaps.expires else ""
    if not tx.leaps.vouches_for(tx.now):
        on_air = tx.policy.names.is_gps
        unverified = "the leap fields that go out" if on_air else "time conversions"
        yield kinds.LEAP_TABLE_EXPIRED.alarm(
            f"The leap table expired{when}: {unverified} are unverified.",
            severity="critical" if on_air else "warning",
        )
    elif not tx.leaps.vouches_for(tx.now + _EXPIRY_NOTICE):
        message = f"The leap table expires{when}."
        yield kinds.LEAP_TABLE_EXPIRING.alarm(
            message,
        )
    # An exercise is where leaps are invented.
    if not tx.exercise and (leap := first_dispute(tx.leaps, packaged_table())):
        ours, theirs = ("has", "rules out") if leap in tx.leaps.leaps else ("lacks", "has")
        yield kinds.LEAP_TABLE_DISPUTED.alarm(
            f"The leap table {ours} {leap}, which the installed tzdata {theirs}.",
        )
