"""Tests that pandas can read the CSV of every listing and of the history."""

import io
import json
from datetime import timedelta

import pandas as pd
import pytest

from gpssteer.timekeeping.instants import to_mjd
from tests.support.api import DAY, START, in_process
from tests.support.histories import fill_every_table

ARGUMENTS = {"{id}": "1", "{name}": "G05"}


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    with in_process(f"sqlite:///{tmp_path_factory.mktemp('csv')}/db") as api:
        fill_every_table(api)
        yield api


def listings(api):
    document = api.http.get("/openapi.json").json()
    for path, operations in document["paths"].items():
        reply = operations.get("get", {}).get("responses", {}).get("200", {}).get("content", {})
        name = reply.get("application/json", {}).get("schema", {}).get("$ref", "").rpartition("/")[2]
        if "items" in document["components"]["schemas"].get(name, {}).get("properties", ()):
            assert "text/csv" in reply, path
            yield "/".join(ARGUMENTS.get(part, part) for part in path.split("/"))


def table(api, path, **query):
    """Read a CSV reply with pandas, parsing the columns that hold times."""
    text = api.get(path, format="csv", **query)
    cells = pd.read_csv(io.StringIO(text), dtype=str)
    times = [name for name in cells if cells[name].str.fullmatch(r"\d{4}-\S+Z", na=False).any()]
    frame = pd.read_csv(io.StringIO(text), parse_dates=times)
    assert {str(frame[name].dt.tz) for name in times} <= {"UTC"}, path
    return frame


def is_alike(cell, value):
    if value is None:
        return pd.isna(cell)
    if isinstance(cell, pd.Timestamp):
        return cell == pd.Timestamp(value)
    if isinstance(value, list | dict):
        return json.loads(cell) == value
    return str(cell) == value.replace("\n", " ") if isinstance(value, str) else cell == value


@pytest.mark.slow
def test_every_listing_has_the_values_of_its_json(filled):
    paths = list(listings(filled))
    assert {"/v1/alarms", "/v1/leap-seconds", "/v1/satellites", "/v1/timescale"} < set(paths)
    quantities = {it["source"]: it["quantity"] for it in filled.items("/v1/sources")}
    for path in paths:
        rows, items = table(filled, path).to_dict("records"), filled.items(path)
        assert len(rows) == len(items) > 0, path
        for row, item in zip(rows, items, strict=True):
            for column, cell in row.items():
                value = {"quantity": quantities.get(item.get("source"))} | item
                for name in column.split("."):
                    value = value and value[name]
                assert is_alike(cell, value), (path, column)


def test_the_history_is_one_table_in_order_of_time(filled):
    frame, history = table(filled, "/v1/history"), filled.get("/v1/history")
    assert frame["at"].is_monotonic_increasing
    for series, value in (("reports", "a0_ns"), ("estimate", "offset_ns"), ("steering", "drift_ns_per_day2")):
        assert list(frame[frame.series == series][value]) == [it[value] for it in history[series]] != []
    assert sum(table(filled, "/v1/history", points=2).series == "estimate") == 2


def test_the_estimate_at_the_time_is_in_the_csv_only_when_asked_for(filled):
    assert "estimate_at_the_time" not in set(table(filled, "/v1/history").series)
    frame, series = table(filled, "/v1/history", at_the_time=True), "estimate_at_the_time"
    expected = [it["offset_ns"] for it in filled.get("/v1/history")[series]]
    assert list(frame[frame.series == series].offset_ns) == pytest.approx(expected) != []


def test_parameter_sets_have_their_raw_integers_as_columns(filled):
    frame = table(filled, "/v1/nav/uploads")
    assert frame.filter(like="raw.").to_dict("records") == [
        {f"raw.{name}": value for name, value in json.loads(raw).items()} for raw in frame.raw
    ]
    assert list(frame["raw.A0"] * 2.0**-30) == pytest.approx(list(frame.a0_s), rel=1e-12)


def test_a_source_of_another_quantity_keeps_its_name_through_an_export(sqlite_api):
    api = sqlite_api
    api.report(10)
    api.ok("usno", "POST", "/v1/imports", b"MJD,TAI-TA(NIST) (ns)\n58848,34", source="ta")
    assert list(table(api, "/v1/reports").quantity) == ["TAI − TA(NIST)", "GPS − UTC"]
    assert "quantity" not in table(api, "/v1/reports", source="usno")
    assert list(table(api, "/v1/history", source="TA").quantity.dropna()) == ["TAI − TA(NIST)"]
    exported = api.get("/v1/reports", format="csv", source="ta").encode()
    again = api.ok("usno", "POST", "/v1/imports", exported)
    assert (again["quantity"], again["unchanged"]) == ("TAI − TA(NIST)", 1)
    api.refused(422, "usno", "POST", "/v1/imports", exported, source="usno")


@pytest.mark.parametrize("reports_a_part", [1, 2, 3])
def test_a_history_in_parts_has_each_row_once(filled, monkeypatch, reports_a_part):
    whole = table(filled, "/v1/history", points=20_000)
    monkeypatch.setattr("gpssteer.service.history._REPORTS_PER_PART", reports_a_part)
    parts = table(filled, "/v1/history")
    assert sum(whole.series == "reports") > reports_a_part
    # A part that begins at a report in quarantine adds a point of the estimate there.
    added = (parts.series == "estimate") & ~parts["at"].isin(whole["at"][whole.series == "estimate"])
    pd.testing.assert_frame_equal(parts[~added].reset_index(drop=True), whole)


def test_an_empty_listing_has_its_headings_and_a_refusal_is_a_problem(filled):
    assert "applied.applied_at" in table(filled, "/v1/directives", to="1999-01-01")
    filled.refused(404, "viewer", "GET", "/v1/timescale", clock="Cs 9", format="csv")
    assert filled.refused(422, "viewer", "GET", "/v1/steps", format="xls")["field"] == "format"


def test_csv_holds_every_page_unless_a_limit_is_given(api):
    rows = (f"{to_mjd(START - day * DAY - timedelta(seconds=day % 2 / 2))},{day % 3}" for day in range(1100))
    api.ok("usno", "POST", "/v1/imports", "\n".join(["MJD,GPS-UTC (ns)", *rows]).encode(), source="other")
    whole = table(api, "/v1/reports")
    assert (len(whole), whole.epoch.is_monotonic_increasing, whole.id.is_unique) == (1100, True, True)
    assert len(table(api, "/v1/reports", **{"from": to_mjd(START) - 600.5})) == 601

    first = api.send("viewer", "GET", "/v1/reports", format="csv", limit=1000)
    rest = api.send("viewer", "GET", first.links["next"]["url"])
    assert (first.text.count("\n"), rest.text.count("\n"), rest.links) == (1001, 101, {})
    assert "content-length" not in first.headers
