"""Record a clock fault, or the start of a restore's hold, in the state that all replicas' alarms read."""

from typing import Any

from gpssteer.service.host.clock import CLOCK_SLACK, Fault, fault_in
from gpssteer.service.transaction import Tx


def clock_fault(tx: Tx) -> Fault | None:
    """Return the fault of this host's clock, or else a fault that another host has recorded."""
    if tx.exercise:
        return None
    reading, recorded = tx.clock_reading, fault_in(tx.state_now("clock_fault"))
    host_minus_service = reading.host_time - tx.now
    if abs(host_minus_service) <= CLOCK_SLACK:
        return recorded if recorded and recorded.host != reading.host else None
    if reading.may_pass:
        return recorded
    return Fault(host=reading.host, host_minus_service_s=host_minus_service.total_seconds())


def pending_changes(tx: Tx) -> dict[str, Any]:
    """Return the changes that the service's state needs. Nearly always there are none."""
    changes: dict[str, Any] = {}
    if bool(fault := clock_fault(tx)) != bool(tx.state_now("clock_fault")):
        changes["clock_fault"] = fault and fault.model_dump_json()
    if tx.state_now("restored_as_of") and not tx.state_now("restore_held_at"):
        changes["restore_held_at"] = tx.now
    return changes
