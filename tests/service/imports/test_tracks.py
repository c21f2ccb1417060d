from datetime import UTC, datetime
from itertools import permutations

import pytest

from tests.support.api import DAY, HOUR, in_process
from tests.support.formats import cggtts_day, cggtts_header, usno_day
from tests.support.needs import shared

NOW = datetime(2023, 2, 28, tzinfo=UTC)  # MJD 60003
FILES = [usno_day(day, lambda mjd: 10 * (mjd - 60001) ** 2) for day in (60000, 60001, 60002)]


@pytest.fixture
def api(database_url):
    with in_process(database_url, NOW) as api:
        yield api


def send(api, text, **options):
    return api.ok("usno", "POST", "/v1/imports", text.encode(), **options)


def reports(api, source="usno"):
    fields = ("mjd", "a0_ns", "a1_ns_per_day", "sigma_ns", "sigma_ns_per_day")
    return [[report[name] for name in fields] for report in api.items("/v1/reports", source=source)]


def test_files_one_by_one_in_any_order_give_what_they_give_together(api):
    assert send(api, "".join(FILES))["added"] == 3
    for number, order in enumerate(permutations(FILES)):
        for text in order:
            send(api, text, source=f"order-{number}")
        assert reports(api, f"order-{number}") == reports(api)


def test_the_same_tracks_again_change_nothing_and_a_dry_run_keeps_none(api):
    send(api, FILES[0], dry_run=True)
    send(api, FILES[1])
    send(api, FILES[1], source="alone")
    assert reports(api) == reports(api, "alone")
    audit = api.items("/v1/audit")
    reply = send(api, FILES[1])
    assert (reply["added"], reply["revised"], reply["unchanged"], reply["tracks"]) == (0, 0, 1, 48)
    assert api.items("/v1/audit") == audit


def test_corrected_tracks_replace_the_old(api):
    send(api, usno_day(60000, lambda _: 5))
    assert send(api, usno_day(60000, lambda _: 7))["revised"] == 1
    assert reports(api)[0][:3] == [60000.5, 7, 0]


def test_a_day_waits_for_its_noon(api):
    api.advance(6 * HOUR)
    reply = send(api, usno_day(60003, lambda _: 5))
    assert (reply["added"], reply["tracks"], reply["skipped"]) == (0, 12, 36)
    api.advance(2 * DAY)
    send(api, usno_day(60004, lambda _: 5))
    assert [report[:2] for report in reports(api)] == [[60003.5, 5], [60004.5, 5]]


def test_one_line_never_runs_through_two_signals(api):
    send(api, cggtts_header() + cggtts_day(signal="L1P"), source="lab")
    other = cggtts_header() + cggtts_day(mjd=60001, signal="L1C")
    assert "L1P" in api.refused(409, "usno", "POST", "/v1/imports", other.encode(), source="lab")["detail"]


def test_the_two_javad_days(api):
    for day in (57491, 57490):
        text = shared(f"data/cggtts/javad_{day}.cctf").read_text()
        api.refused(422, "usno", "POST", "/v1/imports", text.encode())
        send(api, text, source="nml")
    assert [report[1] for report in reports(api, "nml")] == pytest.approx([252, 258], abs=0.5)
