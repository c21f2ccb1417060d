"""Disputes about the time. Each replica records its clock in the service's state, so that all hold alike."""

from datetime import timedelta
from typing import Any

from gpssteer.service.host.clock import CLOCK_SLACK, REPLICA_CLOCKS, ReplicaClock, clocks_in
from gpssteer.service.transaction import Tx

# An idle service stores its time this often, so that a replica that starts or resumes finds it well within
# `CLOCK_SLACK`. A replica that has not recorded its clock for three such periods has stopped.
_HEARTBEAT = timedelta(seconds=20)
_STOPPED_AFTER = 3 * _HEARTBEAT


def disputing(tx: Tx) -> list[ReplicaClock]:
    """Return the clocks of the running replicas, this one's first, or none if all agree with the service."""
    reading, recorded = tx.clock_reading, clocks_in(tx.state_now("clock_fault"))
    if tx.exercise or (not recorded and abs(reading.host_time - tx.now) <= CLOCK_SLACK):
        return []
    ahead_s = (reading.host_time - tx.now).total_seconds()
    same = [it for it in recorded if not it.differs_from(ahead_s)]
    own = ReplicaClock(
        host=reading.host,
        host_minus_service_s=ahead_s,
        lasting=not reading.may_pass or any(it.lasting for it in same),
        first_seq=min((it.first_seq or tx.seq for it in same), default=tx.seq),
        seen_at=tx.now,
    )
    clocks = [own, *(it for it in recorded if it.host != own.host and tx.now - it.seen_at < _STOPPED_AFTER)]
    return clocks if any(it.differs_from() for it in clocks) else []


def as_stored(clocks: list[ReplicaClock]) -> str | None:
    return REPLICA_CLOCKS.dump_json(clocks).decode() if clocks else None


def heartbeat(tx: Tx) -> dict[str, Any]:
    """Return the changes to the state that show this replica's clock to the others, if any are due."""
    clocks, recorded = disputing(tx), clocks_in(tx.state_now("clock_fault"))
    last = next((it.seen_at for it in recorded if it.host == tx.clock_reading.host), tx.state.now or tx.now)
    is_due = tx.clock_reading.checked and not tx.exercise and tx.now - last >= _HEARTBEAT
    if is_due or tx.state.roll_call or _outline(clocks) != _outline(recorded):
        return {"clock_fault": as_stored(clocks), "roll_call": None}
    return {}


def _outline(clocks: list[ReplicaClock]) -> set[tuple[object, ...]]:
    return {(it.host, it.differs_from(), it.lasting, it.first_seq) for it in clocks}
