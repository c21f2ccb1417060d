from typing import Annotated

from fastapi import Query, Request

from gpssteer.api.access import TheService, writer
from gpssteer.api.importing import run_import
from gpssteer.api.requests import bounded_body, new_router
from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions
from gpssteer.formats.text import MAX_BYTES
from gpssteer.service.transaction import Actor
from gpssteer.wire.imports import ImportOptions, ImportOut

router = new_router("Imports")

_RAW_BODY = "send the file as the raw body, as `curl --data-binary @FILE` does"
_FILE = {"type": "string", "format": "binary", "examples": ["MJD,GPS-UTC (ns)\n58848,1.5\n"]}
_REQUEST_BODY = {"required": True, "content": {"application/octet-stream": {"schema": _FILE}}}


@router.post("/imports", openapi_extra={"requestBody": _REQUEST_BODY})
async def import_a_file(
    request: Request,
    service: TheService,
    actor: Annotated[Actor, writer("usno", "mcs", "operator", queued=False)],
    query: Annotated[ImportOptions, Query()],
) -> ImportOut:
    """Import a file, sent as the raw body, gzipped or not. It is stored completely or not at all.

    The format is recognised from the content. Role: usno or operator for reports, tracks and navigation
    files; mcs or operator for clock files; operator for leap lists.
    """
    options = ReadOptions(**query.model_dump(exclude={"dry_run"}))
    content_type = request.headers.get("content-type", "").lower()
    if content_type.startswith("multipart/"):
        raise InvalidInput(f"the body is a form; {_RAW_BODY}")
    data = await bounded_body(request, MAX_BYTES, "split the file")
    try:
        return await run_import(service, actor, data, options, query.dry_run)
    except InvalidInput as error:
        # `curl -d @FILE` strips the line ends.
        is_one_line = len(data) > 20 and data.isascii() and not set(data[:4096]) & set(b"\r\n")
        if "urlencoded" in content_type and is_one_line:
            raise InvalidInput(
                f"{error} (the body has no line ends; {_RAW_BODY})", field=error.field
            ) from None
        raise
