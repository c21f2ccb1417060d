from typing import Annotated

import anyio
from anyio import to_process, to_thread
from anyio.lowlevel import RunVar
from fastapi import Query, Request

from gpssteer.api.access import TheService, writer
from gpssteer.api.requests import bounded_body, new_router
from gpssteer.errors import InvalidInput, Unavailable
from gpssteer.formats.options import ReadOptions
from gpssteer.formats.text import MAX_BYTES, unpack
from gpssteer.service.core import Actor, Service, host_clock
from gpssteer.service.import_worker import import_in_child
from gpssteer.service.imports import import_file
from gpssteer.wire.imports import ImportOptions, ImportOut

router = new_router("Imports")

# Reading more than this would hold the interpreter long enough to delay the MCS's polls.
_IN_THREAD_BYTES = 128 * 2**10
_WORKBOOK_PACKING = 8
_TURN: RunVar[anyio.Lock] = RunVar("import_turn")
_RAW_BODY = "send the file as the raw body, as `curl --data-binary @FILE` does"
_FILE = {"type": "string", "format": "binary", "examples": ["MJD,GPS-UTC (ns)\n58848,1.5\n"]}


@router.post(
    "/imports",
    openapi_extra={
        "requestBody": {"required": True, "content": {"application/octet-stream": {"schema": _FILE}}}
    },
)
async def import_a_file(
    request: Request,
    service: TheService,
    actor: Annotated[Actor, writer("usno", "mcs", "operator")],
    query: Annotated[ImportOptions, Query()],
) -> ImportOut:
    """A file as the raw body, gzipped or not; its format is told from its content. All or nothing.

    Reports and tracks come as usno or operator, clock files as mcs or operator, leap lists as operator.
    """
    options = ReadOptions(**query.model_dump(exclude={"dry_run"}))
    content_type = request.headers.get("content-type", "").lower()
    if content_type.startswith("multipart/"):
        raise InvalidInput(f"the body is a form; {_RAW_BODY}")
    data = await bounded_body(request, MAX_BYTES, "split the file")
    try:
        async with _turn():
            return await _run(service, actor, data, options, query.dry_run)
    except InvalidInput as error:
        if (
            "urlencoded" in content_type
            and len(data) > 20
            and data.isascii()
            and not set(data[:4096]) & {10, 13}
        ):
            raise InvalidInput(
                f"{error} (the body has no line ends; {_RAW_BODY})", field=error.field
            ) from None
        raise


def _turn() -> anyio.Lock:
    """One import at a time in a process, which bounds the memory that imports take."""
    if _TURN.get(None) is None:
        _TURN.set(anyio.Lock())
    return _TURN.get()


async def _run(service: Service, actor: Actor, data: bytes, options: ReadOptions, dry_run: bool) -> ImportOut:
    data = await to_thread.run_sync(unpack, data)
    size = len(data) * (_WORKBOOK_PACKING if data.startswith(b"PK") else 1)
    # A clock that was injected cannot follow into another process.
    if size <= _IN_THREAD_BYTES or service.clock is not host_clock:
        return await to_thread.run_sync(import_file, service, actor, data, options, dry_run)
    try:
        return await to_process.run_sync(import_in_child, service.database_url, actor, data, options, dry_run)
    except (anyio.BrokenWorkerProcess, MemoryError, OSError):
        raise Unavailable(
            "the process of the import ended, perhaps for lack of memory; the file is stored whole or not "
            "at all, so send it again, or split it"
        ) from None
