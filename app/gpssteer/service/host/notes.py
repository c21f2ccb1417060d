"""What a serving process notes in the service's state, for the alarms of every replica."""

from typing import Any

from gpssteer.service.host.clock import CLOCK_SLACK, Fault, fault_in
from gpssteer.service.transaction import Tx


def clock_fault(tx: Tx) -> Fault | None:
    if tx.exercise:
        return None
    reading, noted = tx.clock_reading, fault_in(tx.state_now("clock_fault"))
    host_minus_service = reading.host_time - tx.now
    if abs(host_minus_service) <= CLOCK_SLACK:
        return noted if noted and noted.host != reading.host else None
    if reading.may_pass:
        return noted
    return Fault(host=reading.host, host_minus_service_s=host_minus_service.total_seconds())


def due(tx: Tx) -> dict[str, Any]:
    """Changes to the state. Nearly always there are none."""
    changes: dict[str, Any] = {}
    if bool(fault := clock_fault(tx)) != bool(tx.state_now("clock_fault")):
        changes["clock_fault"] = fault and fault.model_dump_json()
    if tx.state_now("restored_as_of") and not tx.state_now("restore_held_at"):
        changes["restore_held_at"] = tx.now
    return changes
