"""The SQL views, read as a dashboard reads them, and compared with the API."""

from contextlib import closing
from datetime import UTC, datetime

import pytest
from sqlalchemy import inspect

from gpssteer.store.database import Database
from gpssteer.timekeeping.instants import stamp

# Each view of a listing, with the field that is its `time`.
LISTINGS = {
    "view_reports": ("/v1/reports", "epoch"),
    "view_directives": ("/v1/directives", "issued_at"),
    "view_utc_parameters": ("/v1/nav/uploads", "issued_at"),
    "view_alarms": ("/v1/alarms", "raised_at"),
}


def _as_in_json(name, value):
    if value is None or not (name in ("time", "epoch") or name.endswith("_at")):
        return value
    return stamp(value if isinstance(value, datetime) else datetime.fromisoformat(value).replace(tzinfo=UTC))


def rows_of_views(url):
    """Every row of every view, in the order of writing, with times as the API gives them."""
    with closing(Database(url)) as database, database.snapshot() as db:
        found = {}
        for name in inspect(db).get_view_names():
            order = "directive_id, time" if name == "view_offset" else "id"
            rows = db.exec_driver_sql(f"SELECT * FROM {name} ORDER BY {order}").mappings()
            found[name] = [{key: _as_in_json(key, it) for key, it in row.items()} for row in rows]
        return found


def nearly(row):
    """SQLite may read a number in JSON wrong in its last bit."""
    return {
        key: pytest.approx(it, rel=1e-14, abs=0) if isinstance(it, float) else it for key, it in row.items()
    }


def _field(item, column):
    """A column such as `applied_drift_ns_per_day2` is a field of an inner object."""
    outer, _, inner = column.partition("_")
    return item[column] if column in item else item[outer] and item[outer][inner]


def assert_views_agree_with_the_api(api):
    views = rows_of_views(api.service.database_url)
    assert views.keys() == {"view_offset", *LISTINGS}
    for name, (path, time) in LISTINGS.items():
        items = sorted(api.items(path), key=lambda it: it["id"])
        assert len(views[name]) == len(items) > 0, name
        for row, item in zip(views[name], items, strict=True):
            expected = {column: _field(item | {"time": item[time]}, column) for column in row}
            assert row == nearly(expected), name
    for directive in api.items("/v1/directives"):
        if estimate := directive["estimate"]:
            values = {name: it for name, it in estimate.items() if not name.startswith("law_")}
            expected = values | {"time": directive["issued_at"], "directive_id": directive["id"]}
            assert expected in views["view_offset"]
