from typing import Annotated

from anyio import to_thread
from fastapi import Query, Request, Response

from gpssteer.api import access
from gpssteer.api.access import Mcs, Operator, OperatorOrMcsTx, OperatorTx, ReadTx, TheService
from gpssteer.api.headers import UNCHANGED
from gpssteer.api.parameters import Paged, RowId
from gpssteer.api.requests import new_router
from gpssteer.api.waiting import TAKES_WAIT, wait_in
from gpssteer.errors import Conflict
from gpssteer.service import directives
from gpssteer.service.ledger import reading, recording
from gpssteer.steering.directives import DirectiveStatus
from gpssteer.wire.base import Page
from gpssteer.wire.directives import AckIn, DecisionIn, DirectiveOut, ExplanationOut, LedgerEntryOut, ManualIn

router = new_router("Directives")


@router.get("/directives/current", response_model=DirectiveOut, responses=UNCHANGED, openapi_extra=TAKES_WAIT)
async def current_directive(request: Request, credentials: access.Credentials) -> Response:
    """Return the newest directive with an ETag, or 404 before the first.

    Enter it only while it is `issued` and `due`. With `wait`, the reply may be 429.
    """
    state, token = request.app.state, access.token_in(credentials)
    if wait_s := wait_in(request):
        current = await state.waiting.reply(request, token, directives.current, wait_s)
    else:
        # The poll has threads of its own, so that it never queues behind dashboards or waiting writers.
        current = state.current.without_query(token) or await to_thread.run_sync(
            state.current.fetch, token, limiter=state.poll_threads
        )
    return Response(current.json, headers={"ETag": current.etag}, media_type="application/json")


@router.get("/directives")
def list_directives(
    tx: ReadTx,
    paging: Paged,
    status: Annotated[DirectiveStatus | None, Query(description="Only those with this status.")] = None,
) -> Page[DirectiveOut]:
    """List the directives by time of issue."""
    return paging.page(*directives.listing(tx, paging.span, status))


@router.post("/directives", status_code=201)
def write_manual_directive(service: TheService, actor: Operator, body: ManualIn) -> DirectiveOut:
    """Write a manual directive. Role: operator.

    It supersedes the open directive, and no law replaces it until it ends. One past the limit gets 422.
    It passes any hold, and its `warning` then names the alarm.
    """
    with service.writing(actor) as tx:
        written = directives.write_manual(tx, body)
    with service.reading() as tx:  # a hold marks the directive only as the write ends
        return directives.get(tx, written.id)


@router.get("/directives/{id}")
def get_directive(tx: ReadTx, directive_id: RowId) -> DirectiveOut:
    """Return one directive, with what the MCS entered for it."""
    return directives.get(tx, directive_id)


@router.get("/directives/{id}/explanation")
def explain_directive(tx: ReadTx, directive_id: RowId) -> ExplanationOut:
    """Return the working of a directive, as of its issue. Each line can be checked on a calculator."""
    return directives.explanation(tx, directive_id)


@router.post("/directives/{id}/ack")
def acknowledge_directive(
    service: TheService, actor: Mcs, directive_id: RowId, body: AckIn | None = None
) -> DirectiveOut:
    """Record what was really entered, even late or with other values. It is safe to resend. Role: mcs."""
    try:
        with service.writing(actor) as tx:
            return recording.acknowledge(tx, directive_id, body or AckIn())
    except Conflict:
        # A second console that gives its own time is refused, but it must still raise an alarm.
        with service.writing(actor) as tx:
            recording.note_a_second_token(tx, directive_id)
        raise


@router.post("/directives/{id}/approve")
def approve_directive(tx: OperatorTx, directive_id: RowId, body: DecisionIn) -> DirectiveOut:
    """Approve a proposed directive, so that the MCS may enter it. Role: operator."""
    return directives.approve(tx, directive_id, body.reason)


@router.post("/directives/{id}/reject")
def reject_directive(tx: OperatorOrMcsTx, directive_id: RowId, body: DecisionIn) -> DirectiveOut:
    """Reject a directive. Role: operator or mcs.

    The law issues another when its inputs change, or when this directive's day is over.
    """
    return directives.reject(tx, directive_id, body.reason)


@router.get("/ledger")
def list_ledger(
    tx: ReadTx,
    paging: Paged,
    include_void: Annotated[bool, Query(description="Also list the void entries.")] = False,
) -> Page[LedgerEntryOut]:
    """List what the MCS really entered, by time of entry."""
    return paging.page(*reading.listing(tx, paging.span, include_void=include_void))
