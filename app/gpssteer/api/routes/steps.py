from typing import Annotated

from fastapi import Response

from gpssteer.api.access import Anyone, TheService, writer
from gpssteer.api.parameters import Paged, RowId
from gpssteer.api.requests import new_router
from gpssteer.service.reports import known_steps
from gpssteer.service.transaction import Actor
from gpssteer.wire.base import Page
from gpssteer.wire.steps import AnnouncedStep, StepIn, StepOut, WithdrawalIn

router = new_router("Reports")
Announcer = Annotated[Actor, writer("usno", "operator")]


@router.post("/steps", status_code=201, responses={200: {"model": AnnouncedStep, "description": "A resend."}})
def announce_step(service: TheService, actor: Announcer, body: StepIn, response: Response) -> AnnouncedStep:
    """As usno or operator, before or after the fact: a step of the offset, or of one source's reports."""
    with service.writing(actor) as tx:
        step, is_new = known_steps.announce(tx, body)
    response.status_code = 201 if is_new else 200
    response.headers["Location"] = f"/v1/steps/{step.id}"
    return step


@router.get("/steps")
def list_steps(service: TheService, _: Anyone, paging: Paged) -> Page[StepOut]:
    """The known steps, by epoch, withdrawn ones too."""
    with service.reading() as tx:
        return paging.page(*known_steps.listing(tx, paging.span))


@router.get("/steps/{id}")
def get_step(service: TheService, _: Anyone, step_id: RowId) -> StepOut:
    """One known step."""
    with service.reading() as tx:
        return known_steps.get(tx, step_id)


@router.post("/steps/{id}/withdraw")
def withdraw_step(service: TheService, actor: Announcer, step_id: RowId, body: WithdrawalIn) -> StepOut:
    """As usno or operator: all becomes as if it had never been announced. It stays on record."""
    with service.writing(actor) as tx:
        return known_steps.take_back(tx, step_id, body.reason)
