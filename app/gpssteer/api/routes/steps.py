from typing import Annotated

from fastapi import Response

from gpssteer.api.access import Anyone, TheService, writer
from gpssteer.api.parameters import Paged, RowId
from gpssteer.api.requests import new_router, on_resend
from gpssteer.service.reports import known_steps
from gpssteer.service.transaction import Actor
from gpssteer.wire.base import Page
from gpssteer.wire.steps import AnnouncedStep, StepIn, StepOut, WithdrawalIn

router = new_router("Reports")
Announcer = Annotated[Actor, writer("usno", "operator")]


@router.post("/steps", status_code=201, responses=on_resend(AnnouncedStep))
def announce_step(service: TheService, actor: Announcer, body: StepIn, response: Response) -> AnnouncedStep:
    """Announce a past or future step of the offset, or of one source's reports. Role: usno or operator."""
    with service.writing(actor) as tx:
        step, is_new = known_steps.announce(tx, body)
    response.status_code = 201 if is_new else 200
    response.headers["Location"] = f"/v1/steps/{step.id}"
    return step


@router.get("/steps")
def list_steps(service: TheService, _: Anyone, paging: Paged) -> Page[StepOut]:
    """List the known steps by epoch, including withdrawn ones."""
    with service.reading() as tx:
        return paging.page(*known_steps.listing(tx, paging.span))


@router.get("/steps/{id}")
def get_step(service: TheService, _: Anyone, step_id: RowId) -> StepOut:
    """Return one known step."""
    with service.reading() as tx:
        return known_steps.get(tx, step_id)


@router.post("/steps/{id}/withdraw")
def withdraw_step(service: TheService, actor: Announcer, step_id: RowId, body: WithdrawalIn) -> StepOut:
    """Withdraw a step, as if it had never been announced. It stays on record. Role: usno or operator."""
    with service.writing(actor) as tx:
        return known_steps.take_back(tx, step_id, body.reason)
