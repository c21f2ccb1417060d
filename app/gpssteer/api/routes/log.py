from typing import Annotated

from fastapi import Query

from gpssteer.api.access import Anyone, TheService
from gpssteer.api.parameters import Paged
from gpssteer.api.requests import new_router
from gpssteer.service import log
from gpssteer.wire.base import Page
from gpssteer.wire.status import LogItem, LogKind

router = new_router("Ledger")


@router.get("/log")
def list_log(
    service: TheService,
    _: Anyone,
    paging: Paged,
    kind: Annotated[LogKind | None, Query(description="Only this kind.")] = None,
    newest_first: Annotated[bool, Query(description="Reverse the order.")] = False,
) -> Page[LogItem]:
    """List directives, entries, reviews, policy changes and alarms, in the order of writing."""
    with service.reading() as tx:
        return paging.page(*log.listing(tx, paging.span, kind, newest_first))
