from typing import Annotated

from fastapi import Query

from gpssteer.api.access import Anyone, Operator, TheService
from gpssteer.api.requests import new_router
from gpssteer.service.clocks import reference
from gpssteer.wire.clocks import ReferenceDetailOut, ReferenceIn

router = new_router("Clocks")


@router.get("/reference")
def get_reference(service: TheService, _: Anyone) -> ReferenceDetailOut:
    """Return the clock that GPS time is computed from, with its adopted bias and rate."""
    with service.reading() as tx:
        return reference.get(tx)


@router.put("/reference")
def put_reference(
    service: TheService,
    actor: Operator,
    body: ReferenceIn,
    dry_run: Annotated[bool, Query(description="The same as `dry_run` in the body.")] = False,
) -> ReferenceDetailOut:
    """Make another clock, or `composite`, the reference. Role: operator.

    GPS time stays continuous in phase and rate. A clock that has never been read gives 404.
    """
    body = body.model_copy(update={"dry_run": dry_run or body.dry_run})
    with service.reading() if body.dry_run else service.writing(actor) as tx:
        return reference.switch(tx, body)
