"""The forms of `from` and `to`: a bare date, a time, an MJD and Unix milliseconds."""

import json
from datetime import timedelta

import pytest

from tests.support.api import DAY, START
from tests.support.browser import served_here
from tests.support.command import run


def test_a_date_is_the_whole_utc_day_in_a_listing_and_the_history(api):
    api.advance(3 * DAY)
    for a0_ns, seconds in enumerate((86_399, 86_400, 172_799, 172_800)):
        api.report(a0_ns, epoch=START + timedelta(seconds=seconds))
    day = {"from": "2020-01-02", "to": "2020-01-02"}
    assert [it["a0_ns"] for it in api.items("/v1/reports", limit=1, **day)] == [1, 2]
    assert api.get("/v1/history", **day)["report_count"] == 2


def test_an_instant_still_needs_its_zone(api):
    api.refused(422, "viewer", "GET", "/v1/estimate", at="2020-01-01")
    for text in ("2020-01-01T00:00:00", "2020-02-30"):
        assert api.refused(422, "viewer", "GET", "/v1/reports", to=text)["field"] == "to"


@pytest.fixture(scope="module")
def three_days(tmp_path_factory):
    """A report and a ledger entry at noon on each of 2020-01-01 to 03, written at those times."""
    with served_here(f"sqlite:///{tmp_path_factory.mktemp('days')}/db") as api:
        for day in range(3):
            api.advance(START + (day + 0.5) * DAY)
            api.report(100)
            api.ack()
        yield api


def command(api, *words):
    variables = {"GPSSTEER_URL": api.url, "GPSSTEER_TOKEN": api.token("operator")}
    return json.loads(run(*words, "--json", **variables))


# 2020-01-01 is MJD 58849 and Unix second 1,577,836,800. Each range holds the second and third noons.
RANGES = [
    ("2020-01-02", "2020-01-03"),
    ("20200102", "20200103"),
    ("2020-01-02T13:00:00+01:00", "2020-01-03T12:00:00Z"),
    (58850.5, 58851.5),
    (1_577_966_400_000, 1_578_052_800_000),
    (1_577_880_000_001, 1_578_052_800_001),
]


@pytest.mark.parametrize(("first", "last"), RANGES)
def test_queries_bodies_and_commands_read_a_range_alike(three_days, first, last):
    api, ends, options = three_days, {"from": first, "to": last}, ("--from", first, "--to", last)
    assert len(api.items("/v1/reports", **ends)) == api.get("/v1/history", **ends)["report_count"] == 2
    assert api.get("/v1/bulletin", **ends)["to"] == command(api, "bulletin", *options)["to"] == "2020-01-03"
    review = {"source": "usno", "decision": "reject", "reason": "A trial", "dry_run": True}
    assert api.ok("operator", "POST", "/v1/reports/review", ends | review)["reviewed"] == 2
    restore = {"action": "restore", "reason": "None is void"}
    assert api.ok("mcs", "POST", "/v1/ledger/amendments", ends | restore)["unchanged"] == 2
    for words in (["ledger", "list"], ["export", "reports"], ["log", "--kind", "entry"]):
        assert len(command(api, *words, *options)) == 2, words
    assert command(api, "ledger", "amend-range", "restore", "--reason", "r", *options)["unchanged"] == 2
    words = "review", "reject", "--source", "usno", "--dry-run", "--reason", "r"
    assert command(api, *words, *options)["reviewed"] == 2


def test_a_command_reads_a_time_with_no_zone_as_utc(three_days):
    raised = three_days.items("/v1/alarms", to="2020-01-01T00:00:00Z")
    assert command(three_days, "alarms", "list", "--to", "2020-01-01 00:00") == raised != []


def test_a_millisecond_counts_and_unix_seconds_are_refused(three_days):
    assert len(three_days.items("/v1/reports", to=1_578_052_799_999)) == 2
    problem = three_days.refused(422, "viewer", "GET", "/v1/reports", to=1_578_052_800)
    assert (problem["field"], "by 1000" in problem["detail"]) == ("to", True)
    for text in ("nan", "inf", "-1", "1e30", "", "True"):
        assert three_days.refused(422, "viewer", "GET", "/v1/reports", to=text)["field"] == "to"
