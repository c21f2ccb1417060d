from typing import Annotated

from fastapi import Query

from gpssteer.api.access import OperatorOrMcsTx, OperatorTx, ReadTx
from gpssteer.api.parameters import Paged, RowId
from gpssteer.api.requests import new_router
from gpssteer.service.alarms import occurrences
from gpssteer.service.host import confirming
from gpssteer.wire.alarms import NoteIn, OccurrenceOut
from gpssteer.wire.base import Page
from gpssteer.wire.directives import DecisionIn
from gpssteer.wire.status import RestoreConfirmed, TimeConfirmed, TimeConfirmIn

router = new_router("Alarms")


@router.get("/alarms")
def list_alarms(
    tx: ReadTx,
    paging: Paged,
    standing: Annotated[bool | None, Query(description="True: active only. False: cleared only.")] = None,
    code: Annotated[str | None, Query(pattern=r"^[a-z0-9_]{1,64}$", description="Only this code.")] = None,
) -> Page[OccurrenceOut]:
    """List each occurrence that was active at any time in the range, with its events, in order of raising."""
    return paging.page(*occurrences.listing(tx, paging.span, standing, code))


@router.get("/alarms/{id}")
def get_alarm(tx: ReadTx, occurrence_id: RowId) -> OccurrenceOut:
    """Return one occurrence of an alarm."""
    return occurrences.get(tx, occurrence_id)


@router.post("/alarms/{id}/ack")
def acknowledge_alarm(tx: OperatorOrMcsTx, occurrence_id: RowId, body: NoteIn) -> OccurrenceOut:
    """Leave a note for the next shift. It neither hides the alarm nor ends a hold. Role: operator or mcs."""
    return occurrences.acknowledge(tx, occurrence_id, body.reason, body.last_event_id)


@router.post("/time/confirm")
def confirm_time(tx: OperatorTx, body: TimeConfirmIn) -> TimeConfirmed:
    """Confirm the host's clock, so that the service's time moves to it, forward or back. Role: operator."""
    return confirming.confirm_time(tx, body)


@router.post("/restore/confirm")
def confirm_restore(tx: OperatorTx, body: DecisionIn) -> RestoreConfirmed:
    """Confirm that the ledger is complete after a restore, so that steering resumes. Role: operator."""
    return confirming.confirm_restore(tx, body.reason)
