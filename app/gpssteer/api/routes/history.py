from collections.abc import Iterable, Iterator
from datetime import datetime
from heapq import merge
from itertools import chain
from operator import itemgetter
from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import BaseModel

from gpssteer.api import csv_replies
from gpssteer.api.access import Anyone, ReadTx, TheService
from gpssteer.api.parameters import From, QueryTime, To
from gpssteer.api.requests import new_router
from gpssteer.formats.export import marked_columns
from gpssteer.service import forecasts, history
from gpssteer.service.cached_replies import ReplyCache
from gpssteer.service.reports.sources import quantities
from gpssteer.service.write_path import Service
from gpssteer.steering.policy import SOURCE_PATTERN
from gpssteer.wire import history as wire
from gpssteer.wire.base import Page
from gpssteer.wire.forecasts import ForecastIn, ForecastOut
from gpssteer.wire.reports import StepOut

MAX_POINTS = 20_000
# The series of a history, each with its items' model and the name of their time field.
_SERIES: dict[str, tuple[type[BaseModel], str]] = {
    "estimate": (wire.EstimateOut, "at"),
    "reports": (wire.HistoryReport, "epoch"),
    "stand_ins": (wire.HistoryStandIn, "epoch"),
    "steering": (wire.HistorySteering, "applied_at"),
    "steps": (StepOut, "epoch"),
    "estimate_at_the_time": (wire.EstimateAtTheTime, "at"),
}
_AT_THE_TIME = "Add the series `estimate_at_the_time` to the CSV. The JSON always has it."

router = new_router("Estimates")
_histories, _forecasts = ReplyCache(), ReplyCache()


@router.get("/estimate")
def get_estimate(
    tx: ReadTx, at: Annotated[QueryTime | None, Query(description="A time or an MJD. Default: now.")] = None
) -> wire.EstimateOut:
    """Return the best estimate of GPS − UTC at a time. A time before the first accepted report gives 404."""
    return history.estimate(tx, at)


@router.get("/sources")
def list_sources(tx: ReadTx) -> Page[wire.SourceOut]:
    """List every source that has reports, with the quantity that they measure."""
    return Page(items=[wire.SourceOut(source=name, quantity=it) for name, it in quantities(tx).items()])


@router.get("/history", response_model=wire.HistoryOut, responses=csv_replies.RESPONSES)
def get_history(
    request: Request,
    service: TheService,
    _: Anyone,
    start: From = None,
    end: To = None,
    points: Annotated[int, Query(ge=2, le=MAX_POINTS, description="The most points in each series.")] = 1000,
    source: Annotated[
        str | None, Query(pattern=SOURCE_PATTERN, description="Whose reports. Default: the steering source.")
    ] = None,
    reply_format: csv_replies.Format = "json",
    at_the_time: Annotated[bool, Query(description=_AT_THE_TIME)] = False,
) -> Response:
    """Return the reports, the estimate and the steering over a range, for a chart.

    A long series is thinned, but keeps its peaks, quarantined reports, steps and breaches of the limit. The
    CSV is one table in order of time, whose column `series` tells the rows apart.
    """
    query = start, end, points, source
    if reply_format == "csv" and "points" in request.query_params:
        with service.reading() as tx:
            return _as_csv(_rows_of(history.over_range(tx, *query)), at_the_time, tx.exercise)
    if reply_format == "csv":
        parts = _in_parts(service, start, end, source)
        first = next(parts)  # before the reply begins, so that a refusal is a problem document
        return _as_csv(chain(first, chain.from_iterable(parts)), at_the_time, service.exercise)
    json = _histories.json(service, query, lambda tx: history.over_range(tx, *query))
    return Response(json, media_type="application/json")


def _in_parts(
    service: Service, start: datetime | None, end: datetime | None, source: str | None
) -> Iterator[Iterator[csv_replies.Row]]:
    """Yield the range in parts. Each part has its own transaction, so a slow client ties up little."""
    while True:
        with service.reading() as tx:
            part, start = history.part_of_range(tx, start, end, source)
        yield _rows_of(part, before=start)
        if start is None:
            return


def _rows_of(whole: wire.HistoryOut, before: datetime | None = None) -> Iterator[csv_replies.Row]:
    def rows(series: str) -> Iterator[csv_replies.Row]:
        model, time = _SERIES[series]
        of_reports = {"source": whole.source, "quantity": whole.quantity}
        same = {"series": series} | (of_reports if model is wire.HistoryReport else {})
        items = (it for it in getattr(whole, series) if before is None or getattr(it, time) < before)
        for row in map(csv_replies.layout_of(model).row_of, items):
            yield {**row, **same, "at": row[time]}

    return merge(*map(rows, _SERIES), key=itemgetter("at"))


def _as_csv(rows: Iterable[csv_replies.Row], at_the_time: bool, exercise: bool) -> Response:
    columns = dict.fromkeys(("series", "at"))
    for model, time in _SERIES.values():
        columns |= dict.fromkeys(name for name in csv_replies.layout_of(model).columns if name != time)
    wanted = (row for row in rows if at_the_time or row["series"] != "estimate_at_the_time")
    marked = ({**row, "exercise": exercise} for row in wanted)
    return csv_replies.streamed("history", marked_columns([*columns, "quantity"], exercise), marked)


@router.post("/forecasts", response_model=ForecastOut)
def make_forecast(service: TheService, _: Anyone, body: ForecastIn | None = None) -> Response:
    """Predict what each law, a changed policy or the open directive would do. Role: any.

    Nothing is stored. The clock is assumed to have no noise. The reply is 404 until a report is accepted.
    """
    query = body or ForecastIn()
    key = query.model_dump_json(exclude_unset=True)
    json = _forecasts.json(service, key, lambda tx: forecasts.look_ahead(tx, query))
    return Response(json, media_type="application/json")
