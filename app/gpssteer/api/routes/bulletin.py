from typing import Annotated

from fastapi import Query, Response

from gpssteer.api.access import Anyone, TheService
from gpssteer.api.parameters import RangeEnd, RangeStart
from gpssteer.api.requests import new_router
from gpssteer.bulletin.files import as_csv, as_tempo2
from gpssteer.bulletin.page import CONTENT_POLICY, as_html
from gpssteer.service import bulletin
from gpssteer.service.cached_replies import ReplyCache
from gpssteer.wire.base import RANGE_FORMS
from gpssteer.wire.bulletin import BulletinFormat, BulletinOut

router = new_router("Bulletin")
_bulletins = ReplyCache()
_GOAL = (
    "A figure to meet at 95%, in ns: for the broadcast error, where the default is 30; "
    "or for the offset, when the scale is not GPS."
)
_FORMS = {
    "csv": (as_csv, "text/csv", "csv"),
    "tempo2": (as_tempo2, "text/plain", "clk"),
    "html": (as_html, "text/html", "html"),
}


@router.get(
    "/bulletin",
    response_model=BulletinOut,
    responses={200: {"content": {media: {"schema": {"type": "string"}} for _, media, _ in _FORMS.values()}}},
)
def get_bulletin(
    service: TheService,
    _: Anyone,
    start: Annotated[
        RangeStart | None,
        Query(alias="from", description=f"The first day. {RANGE_FORMS} Default: 30 days in all."),
    ] = None,
    end: Annotated[
        RangeEnd | None,
        Query(alias="to", description="The last day, included. Default: that of the newest accepted report."),
    ] = None,
    goal_ns: Annotated[float | None, Query(ge=0.001, le=1e6, description=_GOAL)] = None,
    format: Annotated[BulletinFormat, Query(description="The format of the reply.")] = "json",
) -> Response:
    """Return a period's daily smoothed offsets, with its accuracy, stability, steering and events.

    `csv` and `tempo2` hold only the daily values. `html` is one printable, self-contained page.
    """
    query = start.date() if start else None, end.date() if end else None, goal_ns
    json = _bulletins.json(service, query, lambda tx: bulletin.over_range(tx, *query))
    if format == "json":
        return Response(json, media_type="application/json")
    result, (write, media_type, suffix) = BulletinOut.model_validate_json(json), _FORMS[format]
    name = f"{'exercise-' if result.exercise else ''}bulletin-{result.start}-to-{result.end}.{suffix}"
    headers = {
        "Content-Disposition": f'{"inline" if format == "html" else "attachment"}; filename="{name}"',
        "Content-Security-Policy": CONTENT_POLICY,
    }
    return Response(write(result), headers=headers, media_type=media_type)
