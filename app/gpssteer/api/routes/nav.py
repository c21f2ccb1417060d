from typing import Annotated, Literal

from anyio import to_thread
from fastapi import Query, Request, Response
from fastapi.responses import PlainTextResponse

from gpssteer.api.access import Anyone, Credentials, ReadTx, token_in
from gpssteer.api.csv_replies import Layout, laid_out_by, layout_of
from gpssteer.api.headers import UNCHANGED
from gpssteer.api.parameters import Paged, QueryTime, RowId
from gpssteer.api.requests import new_router
from gpssteer.api.waiting import TAKES_WAIT, wait_in
from gpssteer.errors import InvalidInput
from gpssteer.service import tokens
from gpssteer.service.broadcast import offline, parameters, scores
from gpssteer.service.broadcast.issued import require_gps
from gpssteer.service.cached_replies import Rendered, rendered
from gpssteer.wire import frames as wire
from gpssteer.wire.base import Page
from gpssteer.wire.broadcast import IssuedSet, ScoreOut, UploadOut
from gpssteer.wire.on_air import Satellite

router = new_router("Navigation message")


@router.get("/nav/utc", response_model=IssuedSet, responses=UNCHANGED, openapi_extra=TAKES_WAIT)
async def get_utc_parameters(request: Request, credentials: Credentials) -> Response:
    """Return the UTC parameters to upload; 404 before any report, 409 if they fail the release guard.

    With `wait`, the reply may be 429.
    """
    state, token = request.app.state, token_in(credentials)

    def fetch() -> Rendered:
        tokens.checked(state.service, token)
        with state.service.reading() as tx:
            return rendered(tx, parameters.current(tx))

    if wait_s := wait_in(request):
        current = await state.waiting.reply(request, token, parameters.current, wait_s)
    else:
        current = await to_thread.run_sync(fetch)
    return Response(current.json, headers={"ETag": current.etag}, media_type="application/json")


@router.get("/nav/utc/lnav", responses=UNCHANGED)
def get_lnav_frame(tx: ReadTx, query: Annotated[wire.LnavQuery, Query()]) -> wire.LnavFrame:
    """Return the UTC parameters as LNAV subframe 4, page 18, with parity.

    The reply is 409 if they fail the release guard.
    """
    return parameters.lnav_frame(tx, query.upload_id, query.inputs())


@router.get("/nav/utc/cnav", responses=UNCHANGED)
def get_cnav_frame(tx: ReadTx, query: Annotated[wire.CnavQuery, Query()]) -> wire.CnavFrame:
    """Return the UTC parameters as CNAV message type 33, with its CRC; 409 if they do not fit its fields."""
    return parameters.cnav_frame(tx, query.upload_id, query.inputs())


@router.get("/nav/utc/rinex", responses=UNCHANGED, response_class=PlainTextResponse)
def get_rinex_lines(
    tx: ReadTx,
    version: Annotated[Literal["3", "2", "4"], Query(description="The version of RINEX.")] = "3",
    upload_id: wire.UploadId = None,
    satellite: Annotated[Satellite, Query(description="The satellite named in version 4.")] = "G01",
) -> str:
    """Return the UTC parameters as lines of a RINEX navigation header; 409 if they fail the release guard.

    Version 4 has STO records for the file's body, and then the LEAP SECONDS line for its header.
    """
    return parameters.rinex_lines(tx, upload_id, int(version), satellite)


def _with_raw_columns(**_: object) -> Layout:
    usual = layout_of(UploadOut)
    raw = {f"raw.{name}": name for name in ("A0", "A1", "tot", "WNt", "dtLS", "WNLSF", "DN", "dtLSF")}
    return Layout(
        [*usual.columns, *raw],
        lambda it: {**usual.row_of(it), **{column: it.raw[name] for column, name in raw.items()}},
    )


@router.get("/nav/uploads")
@laid_out_by(_with_raw_columns)
def list_uploads(tx: ReadTx, paging: Paged) -> Page[UploadOut]:
    """List every issued set of UTC parameters, with the estimate behind it and its score."""
    return paging.page(*parameters.listing(tx, paging.span))


@router.get("/nav/uploads/{id}")
def get_upload(tx: ReadTx, upload_id: RowId) -> IssuedSet:
    """Return one issued set of UTC parameters, with the estimate behind it."""
    return parameters.current(tx, upload_id)


@router.get("/nav/scores")
def list_broadcast_scores(tx: ReadTx, paging: Paged) -> Page[ScoreOut]:
    """Compare each accepted report of the steering source with the UTC parameters in force at its epoch."""
    require_gps(tx)
    return paging.page(*scores.listing(tx, paging.span))


@router.post("/nav/encode")
def encode_frame(_: Anyone, body: wire.EncodeIn) -> wire.LnavFrame | wire.CnavFrame:
    """Encode raw fields as a frame. A value that does not fit is refused. Nothing is stored."""
    return offline.encode(body)


@router.post("/nav/decode")
def decode_frame(
    tx: ReadTx,
    body: wire.DecodeIn,
    at: Annotated[QueryTime | None, Query(description="The same as `at` in the body.")] = None,
) -> wire.DecodedOut:
    """Decode a frame to its raw fields, with warnings; 422 if parity or the CRC fails. Nothing is stored."""
    if at and body.at and at != body.at:
        raise InvalidInput(
            "`at` has one value in the query and another in the body; give it once", field="at"
        )
    return offline.decode(body, at or body.at or tx.now, tx.leaps)
