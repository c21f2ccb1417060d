from typing import Annotated

from fastapi import Query

from gpssteer.api.access import Anyone, OperatorTx, ReadTx
from gpssteer.api.parameters import Paged
from gpssteer.api.requests import new_router
from gpssteer.service import cycle, log, status
from gpssteer.wire.base import Page
from gpssteer.wire.status import AuditOut, ExerciseTimeIn, ExerciseTimeOut, Identity, StatusOut

router = new_router("Service")


@router.get("/status")
def get_status(tx: ReadTx) -> StatusOut:
    """Return the present state of GPS time, with every active alarm and its cure."""
    return status.get(tx)


@router.get("/me")
async def get_identity(actor: Anyone) -> Identity:
    """Return the name and role of the caller's token."""
    return Identity.model_validate(actor, from_attributes=True)


@router.get("/audit")
def list_audit(
    tx: ReadTx,
    paging: Paged,
    action: Annotated[str | None, Query(pattern=r"^[a-z_.]{1,64}$", description="Only this action.")] = None,
) -> Page[AuditOut]:
    """List who wrote what, and when, in the order of writing."""
    return paging.page(*log.audit_listing(tx, paging.span, action))


@router.put("/exercise/time")
def set_exercise_time(tx: OperatorTx, body: ExerciseTimeIn) -> ExerciseTimeOut:
    """Move an exercise's time forward, and do the timer's work before answering. Role: operator."""
    cycle.move_exercise_time(tx, body.now)
    return ExerciseTimeOut(now=tx.now)
