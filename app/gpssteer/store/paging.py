"""Parts that queries share, and keyset paging: the next page is found by its key, never by counting rows."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, Executable, Row, Select, bindparam, or_

from gpssteer.errors import InvalidInput
from gpssteer.store.tables import Instant
from gpssteer.timekeeping.instants import GPS_EPOCH

# The ends of a range of time, for queries that are built once and run many times.
START, END = bindparam("start", type_=Instant), bindparam("end", type_=Instant)
_MICROSECOND = timedelta(microseconds=1)
AnyRow = Row[*tuple[Any, ...]]
AnySelect = Select[*tuple[Any, ...]]
RowPage = tuple[Sequence[AnyRow], str | None]  # the rows, and the cursor of the next page if there is one


@dataclass(frozen=True, slots=True)
class Span:
    """The items to list: from `start` to `end`, both included, and after the previous page's cursor."""

    start: datetime | None = None
    end: datetime | None = None
    limit: int = 500
    after: str | None = None


def within(query: AnySelect, time: ColumnElement[Any], span: Span) -> AnySelect:
    if span.start:
        query = query.where(time >= span.start)
    return query.where(time <= span.end) if span.end else query


def among(row_id: ColumnElement[Any], ids: Collection[int]) -> ColumnElement[bool]:
    """Build an IN condition with literal ids, since they may exceed a statement's limit on parameters."""
    return row_id.in_(bindparam(None, [int(it) for it in ids], literal_execute=True))


def execute_for_each(db: Connection, statement: Executable, rows: Sequence[Mapping[str, Any]]) -> None:
    """Run a statement for each row. Given no rows, SQLAlchemy would run it once with no values."""
    if rows:
        db.execute(statement, rows)


def cursor_position(cursor: str) -> tuple[datetime, int]:
    try:
        microseconds, row_id = (int(part) for part in cursor.split("_"))
        if 0 <= row_id < 2**63:
            return GPS_EPOCH + microseconds * _MICROSECOND, row_id
    except (ValueError, OverflowError):
        pass
    raise InvalidInput("`after` is not a cursor; follow the `next` link of a page", field="after")


def page_of(
    db: Connection,
    query: AnySelect,
    time: ColumnElement[Any],
    row_id: ColumnElement[Any],
    span: Span,
    *,
    by_id: bool = False,
    backward: bool = False,
    **filters: str | None,
) -> RowPage:
    """Return a page of rows, and the next page's cursor. The query must select `time` and `row_id`.

    Rows are in order of time. With `by_id` they are in order of id, and with `backward` in descending id.
    Each filter that is not None keeps only the rows in which the column of its name equals it.
    """
    columns = query.selected_columns
    query = query.where(*(columns[name] == value for name, value in filters.items() if value is not None))
    query, by_id = within(query, time, span), by_id or backward
    order = [row_id.desc()] if backward else [row_id] if by_id else [time, row_id]
    if span.after is not None:
        last_time, last_id = cursor_position(span.after)
        later = row_id < last_id if backward else row_id > last_id
        query = query.where(later) if by_id else query.where(time >= last_time, or_(time > last_time, later))
    rows = db.execute(query.order_by(*order).limit(span.limit + 1)).all()
    if len(rows) <= span.limit:
        return rows, None
    last = rows[span.limit - 1]._mapping
    return rows[: span.limit], f"{(last[time] - GPS_EPOCH) // _MICROSECOND}_{last[row_id]}"
