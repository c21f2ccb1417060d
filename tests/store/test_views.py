"""The SQL views for dashboards, the role that reads them, and the example Grafana dashboard."""

import json
import re
import secrets
from datetime import datetime

import psycopg
import pytest

from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START, in_process
from tests.support.command import run
from tests.support.databases import rows_of, run_sql, scratch_database
from tests.support.histories import REASON, fill_every_table
from tests.support.hosts import SECOND, Site
from tests.support.needs import ROOT
from tests.support.views import assert_views_agree_with_the_api, nearly, rows_of_views

EXAMPLES = ROOT / "examples/grafana"


def offsets(api):
    return rows_of_views(api.service.database_url)["view_offset"]


@pytest.mark.slow
def test_the_views_agree_with_the_api_and_survive_a_restore_over_an_unused_database(database_url, tmp_path):
    with in_process(f"sqlite:///{tmp_path}/db") as api:
        fill_every_table(api)
        rejected = api.items("/v1/reports", source="usno")[0]
        api.ok("operator", "POST", f"/v1/reports/{rejected['id']}/review", {"decision": "reject"} | REASON)
        api.report(99, epoch=datetime.fromisoformat(rejected["epoch"]), issued_at=stamp(api.now), **REASON)
        assert_views_agree_with_the_api(api)
        before = rows_of_views(api.service.database_url)
        run("backup", tmp_path / "backup.gz", GPSSTEER_DATABASE_URL=api.service.database_url)
    run("migrate", GPSSTEER_DATABASE_URL=database_url)
    run("restore", tmp_path / "backup.gz", GPSSTEER_DATABASE_URL=database_url)
    after = rows_of_views(database_url)
    assert after == {name: list(map(nearly, before[name])) for name in before}


def test_no_revision_review_or_amendment_changes_what_was_estimated_at_the_time(api):
    for day in range(3):
        report = api.report(100 + 10 * day, 10)
        api.advance(DAY)
    entry = {"applied_at": stamp(START + HOUR), "frequency_step_ns_per_day": 1, "reason": "From the log"}
    before = offsets(api)
    assert [it["offset_ns"] for it in before[::2]] == pytest.approx([100, 110, 120], abs=0.5)
    api.report(104, 10, epoch=START)
    api.ok("operator", "POST", f"/v1/reports/{report['id']}/review", {"decision": "reject", "reason": "Bad"})
    api.ok("mcs", "POST", "/v1/ledger", entry)
    after, history = offsets(api), api.get("/v1/history")
    assert after[: len(before)] == before
    assert history["estimate"][0]["offset_ns"] > 101
    assert [(it["at"], it["offset_ns"], it["sigma_ns"]) for it in history["estimate_at_the_time"]] == [
        (it["time"], it["offset_ns"], it["sigma_ns"]) for it in after
    ]
    assert len(api.get("/v1/history", points=4)["estimate_at_the_time"]) <= 4


def test_a_weekly_laboratory_has_an_offset_on_every_day(api):
    api.set_policy(scale="UTC(LAB)", steer_every_days=7, staleness_days=8)
    api.report(50, 2)
    api.advance(23 * HOUR)
    manual = {"frequency_step_ns_per_day": -2, "reason": "Stop the rate"}
    api.ok("operator", "POST", "/v1/directives", manual)
    api.advance(START + 1.5 * DAY)
    api.ack()  # no directive is issued on this day
    for day in range(2, 11):  # into holdover
        api.advance(START + (day + 0.5) * DAY)
    by_day = {it["time"][:10]: it["offset_ns"] for it in offsets(api)}
    assert list(by_day) == [f"2020-01-{day:02}" for day in range(1, 12)]
    assert list(by_day.values())[1:] == pytest.approx([50 + 2 * 1.5] * 10, abs=0.1)
    assert rows_of_views(api.service.database_url)["view_utc_parameters"] == []


@pytest.mark.parametrize(("error", "is_kept"), [(3 * HOUR, False), (600 * SECOND, True)])
def test_an_estimate_for_a_false_date_is_left_out_once_the_time_is_corrected(database_url, error, is_kept):
    host = (site := Site(database_url)).host()
    with host.serving() as api:
        api.report(300, 0)
    site.wait(2 * SECOND)
    host.error = error
    with host.serving() as api:
        api.report(301, 0, epoch=host.clock())
        written, directive_id = site.now, api.current()["id"]
        site.wait(4 * HOUR)
        host.set_clock(0 * SECOND)
        host.confirm()
        views = rows_of_views(database_url)
        assert (directive_id in [it["directive_id"] for it in views["view_offset"]]) == is_kept
        assert [it["time"] for it in views["view_directives"] if it["id"] == directive_id] == [stamp(written)]
        issued = [it["id"] for it in api.items("/v1/nav/uploads")]
        assert sorted(issued) == [it["id"] for it in views["view_utc_parameters"]]


@pytest.fixture(scope="module")
def reader():
    """A connection as the role of the example, to a service that has steered for two days."""
    role, password = f"reader_{secrets.token_hex(6)}", secrets.token_hex()
    with scratch_database("postgresql") as url, in_process(url) as api:
        for _ in range(2):
            api.report(600, 0)
            api.ack()
            api.advance(DAY)
        ((schema,),) = run_sql(url, "SELECT current_schema()")
        recipe = (EXAMPLES / "reader.sql").read_text().replace("gpssteer_reader", role)
        with psycopg.connect(url) as admin:
            admin.execute(recipe.replace("SCHEMA public", f"SCHEMA {schema}"))
            admin.execute(f"ALTER ROLE {role} PASSWORD '{password}'")
        try:
            with psycopg.connect(url, user=role, password=password, autocommit=True) as connection:
                yield connection, url
        finally:
            revoke = f"REVOKE ALL ON ALL TABLES IN SCHEMA {schema} FROM {role}"
            run_sql(url, revoke, f"REVOKE ALL ON SCHEMA {schema} FROM {role}", f"DROP ROLE {role}")


def test_the_role_reads_the_views_and_nothing_else(reader):
    connection, url = reader
    views = rows_of_views(url)
    for name, rows in views.items():
        assert connection.execute(f"SELECT count(*) FROM {name}").fetchone() == (len(rows),)
    refused = [f"SELECT 1 FROM {name}" for name in rows_of(url)]
    refused += ["DELETE FROM view_alarms", "UPDATE view_reports SET a0_ns = 0", "CREATE TABLE mine (id int)"]
    for statement in refused:
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            connection.execute(statement)


def expanded(query, start, end):
    """The query with Grafana's macros replaced, as the manual of its PostgreSQL data source says."""
    first, last = f"'{stamp(start)}'", f"'{stamp(end)}'"
    query = re.sub(r"\$__timeFilter\((\w+)\)", rf"\1 BETWEEN {first} AND {last}", query)
    return query.replace("$__timeFrom()", first).replace("$__timeTo()", last)


def test_each_panel_of_the_grafana_dashboard_has_rows_in_its_range_alone(reader):
    connection, _ = reader
    panels = json.loads((EXAMPLES / "dashboard.json").read_text(encoding="utf-8"))["panels"]
    assert len({it["id"] for it in panels}) == len(panels) > 0
    for target in (target for panel in panels for target in panel["targets"]):
        query = target["rawSql"]
        assert connection.execute(expanded(query, START - 2 * DAY, START - DAY)).fetchall() == [], query
        cursor = connection.execute(expanded(query, START, START + 2 * DAY))
        times, *values = zip(*cursor.fetchall(), strict=True)
        assert cursor.description[0].name == "time", query
        assert all(isinstance(it, datetime) and it.tzinfo for it in times), query
        if target["format"] == "time_series":  # Grafana needs these in order, and numbers
            assert list(times) == sorted(times), query
            assert all(isinstance(it, float) for column in values for it in column), query
