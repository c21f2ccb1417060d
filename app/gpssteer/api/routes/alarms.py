from typing import Annotated

from fastapi import Query

from gpssteer.api.access import Anyone, Operator, TheService, writer
from gpssteer.api.parameters import Paged, RowId
from gpssteer.api.requests import new_router
from gpssteer.service.alarms import history
from gpssteer.service.host import confirming
from gpssteer.service.transaction import Actor
from gpssteer.wire.alarms import NoteIn, SpellOut
from gpssteer.wire.base import Page
from gpssteer.wire.directives import DecisionIn
from gpssteer.wire.status import RestoreConfirmed, TimeConfirmed

router = new_router("Alarms")


@router.get("/alarms")
def list_alarms(
    service: TheService,
    _: Anyone,
    paging: Paged,
    standing: Annotated[
        bool | None, Query(description="Only those that stand, or that have cleared.")
    ] = None,
    code: Annotated[str | None, Query(pattern=r"^[a-z0-9_]{1,64}$", description="Only this kind.")] = None,
) -> Page[SpellOut]:
    """Every spell of every alarm, by the time at which it was raised."""
    with service.reading() as tx:
        return paging.page(*history.listing(tx, paging.span, standing, code))


@router.get("/alarms/{id}")
def get_alarm(service: TheService, _: Anyone, spell_id: RowId) -> SpellOut:
    """One spell."""
    with service.reading() as tx:
        return history.get(tx, spell_id)


@router.post("/alarms/{id}/ack")
def acknowledge_alarm(
    service: TheService, actor: Annotated[Actor, writer("operator", "mcs")], spell_id: RowId, body: NoteIn
) -> SpellOut:
    """As operator or mcs: leave a note for the next shift. It hides nothing, and ends no hold."""
    with service.writing(actor) as tx:
        return history.acknowledge(tx, spell_id, body.reason)


@router.post("/time/confirm")
def confirm_time(service: TheService, actor: Operator, body: DecisionIn) -> TimeConfirmed:
    """As operator: the host's clock is right now, so the service's time goes to it, forward or back."""
    with service.writing(actor) as tx:
        return confirming.confirm_time(tx, body.reason)


@router.post("/restore/confirm")
def confirm_restore(service: TheService, actor: Operator, body: DecisionIn) -> RestoreConfirmed:
    """As operator, after a restore: the ledger is whole again."""
    with service.writing(actor) as tx:
        return confirming.confirm_restore(tx, body.reason)
