from typing import Annotated

from fastapi import Query, Response

from gpssteer.api.access import OperatorTx, ReadTx, writer
from gpssteer.api.parameters import Paged, QueryTime, RowId
from gpssteer.api.requests import new_router, on_resend, with_status
from gpssteer.service import log
from gpssteer.service.ledger import amending, openings, reading, recording
from gpssteer.service.transaction import Tx
from gpssteer.wire import ledger as wire
from gpssteer.wire.base import Page
from gpssteer.wire.directives import Drift, Step
from gpssteer.wire.status import LogItem, LogKind

router = new_router("Ledger")
_McsOrOperatorTx = Annotated[Tx, writer("mcs", "operator")]


@router.post("/ledger", status_code=201, responses=on_resend(wire.EntryHistoryOut))
def record_entry(tx: _McsOrOperatorTx, body: wire.RecordIn, reply: Response) -> wire.EntryHistoryOut:
    """Record past steering that had no directive. It is safe to resend. Role: mcs or operator."""
    return with_status(reply, *recording.record(tx, body))


@router.get("/ledger/slips")
def check_entry(
    tx: ReadTx,
    directive_id: Annotated[
        int | None, Query(ge=0, lt=2**63, description="Omit it if there is none.")
    ] = None,
    applied_at: Annotated[QueryTime | None, Query(description="When it was entered.")] = None,
    frequency_step_ns_per_day: Annotated[Step | None, Query(description="As entered, in ns/day.")] = None,
    drift_ns_per_day2: Annotated[Drift | None, Query(description="As entered, in ns/day².")] = None,
) -> wire.SlipsOut:
    """Return the alarms that an acknowledgement, amendment or new entry would raise, without storing it.

    An unknown directive gives 404.
    """
    values = {"frequency_step_ns_per_day": frequency_step_ns_per_day, "drift_ns_per_day2": drift_ns_per_day2}
    given = {name: value for name, value in values.items() if value is not None}
    return reading.slips_if_entered(tx, directive_id, applied_at, given)


@router.get("/ledger/amendments")
def list_amendments(tx: ReadTx, paging: Paged) -> Page[wire.AmendmentOut]:
    """List the amendments by the time that they were made, with the values before and after."""
    return paging.page(*reading.amendment_listing(tx, paging.span))


@router.post("/ledger/amendments")
def amend_entries(tx: _McsOrOperatorTx, body: wire.RangeAmendIn) -> wire.RangeAmendOut:
    """Reverse, void or restore all entries in a range. It is safe to resend. Role: mcs or operator."""
    return amending.amend_range(tx, body)


@router.get("/ledger/openings")
def list_openings(tx: ReadTx, paging: Paged) -> Page[wire.OpeningOut]:
    """List the opening biases and rates by the time that they were given."""
    return paging.page(*openings.listing(tx, paging.span))


@router.post("/ledger/openings", status_code=201, responses=on_resend(wire.OpeningOut))
def open_ledger(tx: OperatorTx, body: wire.OpeningIn, reply: Response) -> wire.OpeningOut:
    """Set the adopted bias and rate on taking over, without steering. Resending is safe. Role: operator."""
    return with_status(reply, *openings.record(tx, body))


@router.get("/ledger/{id}")
def get_entry(tx: ReadTx, entry_id: RowId) -> wire.EntryHistoryOut:
    """Return one ledger entry, void or not, with all its amendments."""
    return reading.get(tx, entry_id)


@router.post("/ledger/{id}/amend")
def amend_entry(tx: _McsOrOperatorTx, entry_id: RowId, body: wire.AmendIn) -> wire.EntryHistoryOut:
    """Change an entry's values or time, void it, or confirm it. Resending is safe. Role: mcs or operator."""
    return amending.amend(tx, entry_id, body)


@router.get("/log")
def list_log(
    tx: ReadTx,
    paging: Paged,
    kind: Annotated[LogKind | None, Query(description="Only this kind.")] = None,
    newest_first: Annotated[bool, Query(description="Reverse the order.")] = False,
) -> Page[LogItem]:
    """List directives, entries, reviews, policy changes and alarms, in the order of writing."""
    return paging.page(*log.listing(tx, paging.span, kind, newest_first))
