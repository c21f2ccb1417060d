import gzip
from datetime import UTC, datetime

import pytest

from tests.support.api import in_process
from tests.support.databases import scratch_database
from tests.support.formats import CLK_HEADER
from tests.support.needs import shared

MARCH = datetime(2023, 3, 20, tzinfo=UTC)  # MJD 60023


@pytest.fixture
def api(database_url):
    with in_process(database_url, MARCH) as api:
        yield api


def send(api, text, role="usno", **options):
    return api.ok(role, "POST", "/v1/imports", text.encode() if isinstance(text, str) else text, **options)


def refused(api, status, text, role="usno", **options):
    return api.refused(status, role, "POST", "/v1/imports", text.encode(), **options)


def counts(reply):
    return tuple(reply[name] for name in ("added", "revised", "unchanged", "skipped"))


def stored(api, **query):
    return [(report["mjd"], report["a0_ns"]) for report in api.items("/v1/reports", **query)]


def everything(api):
    return [api.items(path) for path in ("/v1/reports", "/v1/directives", "/v1/audit")]


def test_an_import_says_what_it_understood_and_steers_the_right_way(api):
    reply = send(api, gzip.compress(b"MJD,UTC-GPS [us],rate (ns/day)\n60023,-0.5,0\n"))
    understood = {
        "format": "csv",
        "quantity": "GPS − UTC",
        "sign": "utc-gps",
        "unit": "us",
        "sources": ["usno"],
    }
    assert reply.items() >= (understood | {"last_epoch": "2023-03-20T00:00:00Z", "warnings": []}).items()
    assert stored(api) == [(60023, 500)]
    assert api.current()["drift_ns_per_day2"] == pytest.approx(-500 / 20**2)


def test_a_new_edition_revises_and_a_dry_run_only_shows_it(api):
    send(api, CLK_HEADER + "60000 3e-9\n")
    before, edition = everything(api), CLK_HEADER + "60000 0\n60001 1e-9\n"
    rehearsed = send(api, edition, dry_run=True)
    assert everything(api) == before

    reply = send(api, edition)
    assert rehearsed == reply | {"dry_run": True}
    assert counts(reply) == (1, 1, 0, 0)
    (revision,) = reply["revisions"]
    assert (revision["mjd"], revision["line"]) == (60000, 2)
    assert (revision["old"]["a0_ns"], revision["new"]["a0_ns"]) == (-3, 0)
    assert stored(api) == [(60000, 0), (60001, -1)]


def test_repeated_dates_are_revisions_once(api):
    text = CLK_HEADER + "60000 1e-9\n60001 2e-9\n60000 4e-9\n60001 2e-9\n"
    reply = send(api, text)
    assert (counts(reply), stored(api)) == ((2, 1, 1, 0), [(60000, -4), (60001, -2)])
    assert reply["warnings"][0].startswith("line 4: ")
    before = everything(api)
    assert counts(send(api, text)) == (0, 0, 4, 0)
    assert everything(api) == before


def test_a_placeholder_or_a_prediction_does_not_make_old_data_fresh(api):
    reply = send(api, CLK_HEADER + "60000 1e-7\n60024 1e-7\n99999 0\n")
    assert (counts(reply), reply["last_epoch"]) == ((1, 0, 0, 2), "2023-02-25T00:00:00Z")
    assert api.current()["drift_ns_per_day2"] == 0
    assert any("stale" in code for code in api.alarms())
    assert "future" in refused(api, 422, CLK_HEADER + "60024 1e-7\n")["detail"]


def test_a_bad_row_stores_nothing(api):
    assert refused(api, 422, CLK_HEADER + "60000 1e-9\n60001 oops\n")["line"] == 3
    assert stored(api) == []


def test_a_wild_row_is_quarantined_and_counted(api):
    rows = "".join(f"{60010 + day},{13_700 if day == 8 else 5}\n" for day in range(12))
    assert send(api, "mjd,a0_ns\n" + rows)["quarantined"] == 1
    assert stored(api, status="quarantined") == [(60018, 13_700)]


def test_another_quantity_is_kept_only_apart_from_steering(api):
    text = "# UTC(GPS)_C0P UTC(USNO)\n60000 1e-9\n"
    api.set_policy(source="lab")
    for options in ({}, {"source": "USNO"}, {"source": "lab"}, {"source": "LAB"}):
        assert "another quantity" in refused(api, 422, text, **options)["detail"]
    assert send(api, text, source="broadcast")["added"] == 1


def test_a_laboratory_needs_a_source_and_may_then_steer(api):
    text = "# UTC(GBT) UTC(GPS)\n60023 4e-7\n"
    assert refused(api, 422, text)["field"] == "source"
    assert "comparison" in send(api, text, source="gbt")["warnings"][0]
    api.refused(404, "viewer", "GET", "/v1/directives/current")
    api.set_policy(source="gbt")
    assert api.current()["drift_ns_per_day2"] == pytest.approx(-400 / 20**2, abs=0.01)


def test_options_are_checked(api):
    text = "mjd,value\n60000,2\n"
    assert refused(api, 422, text)["field"] == "sign"
    for name in ("sign", "unit", "format", "date_order", "decimal", "dry_run", "dryrun"):
        assert refused(api, 422, text, **{"sign": "gps-utc", "unit": "ns", name: "other"})["field"] == name
    send(api, text, sign="utc-gps", unit="us")
    assert stored(api) == [(60000, -2000)]


@pytest.mark.parametrize(
    "content_type", ["multipart/form-data; boundary=x", "application/x-www-form-urlencoded"]
)
def test_the_wrong_flag_of_curl_is_explained(api, content_type):
    without_line_ends = CLK_HEADER.strip() + "60000 1e-9"
    assert (
        "--data-binary"
        in refused(api, 422, without_line_ends, headers={"Content-Type": content_type})["detail"]
    )


@pytest.mark.slow
def test_each_kind_of_file_has_its_roles(api):
    files = {
        b"mjd,a0_ns\n60000,1\n": {"usno", "operator"},
        shared("data/nav/brdc1820.10n.gz").read_bytes(): {"usno", "operator"},
        shared("data/leap/tai-utc.dat").read_bytes(): {"operator"},
        shared("data/ensemble/formats/COD20352.CLK").read_bytes(): {"mcs", "operator"},
    }
    for content, roles in files.items():
        for role in ("usno", "mcs", "operator", "viewer"):
            reply = api.send(role, "POST", "/v1/imports", content, dry_run=True)
            assert reply.status_code == (200 if role in roles else 403), reply.text
    assert (stored(api), api.items("/v1/clocks")) == ([], [])


def test_an_export_imports_back_to_the_same_reports(api):
    api.report(1 / 3, -0.1, MARCH.replace(day=17, microsecond=1), sigma_ns=0.7, leap_seconds=18)
    api.report(250, source="=lab")
    wrong = api.report(2, epoch=MARCH.replace(day=18))
    api.ok("operator", "POST", f"/v1/reports/{wrong['id']}/review", {"decision": "reject", "reason": "=1+1"})
    fields = ("source", "epoch", "a0_ns", "a1_ns_per_day", "sigma_ns", "leap_seconds", "status")

    def reports(of):
        return [[report[name] for name in fields] for report in of.items("/v1/reports")]

    export = api.get("/v1/reports", format="csv")
    assert counts(send(api, export)) == (0, 0, 3, 0)
    assert counts(send(api, export, source="=lab")) == (0, 0, 1, 2)
    for content in (export, api.send("viewer", "GET", "/v1/reports").text):
        with scratch_database("sqlite") as url, in_process(url, MARCH) as other:
            send(other, content)
            assert reports(other) == reports(api)


def test_an_import_that_revises_a_rejected_report_says_so(api):
    send(api, "mjd,a0_ns\n60020,5\n60021,900\n")
    wrong = api.items("/v1/reports")[-1]
    api.ok("operator", "POST", f"/v1/reports/{wrong['id']}/review", {"decision": "reject", "reason": "Wild"})
    resent = send(api, "mjd,a0_ns\n60020,6\n60021,900\n")
    assert resent["still_rejected"] == 1 and "had been rejected" not in " ".join(resent["warnings"])
    warnings = send(api, "mjd,a0_ns\n60020,6\n60021,901\n")["warnings"]
    assert any("had been rejected by an operator, the latest of 2023-03-18" in it for it in warnings)


def test_two_spellings_of_a_new_source_in_one_table_are_one_source(api):
    assert send(api, "mjd,a0_ns,source\n60020,5,Lab\n60021,6,LAB\n")["sources"] == ["Lab"]


def test_too_much_unpacked_is_a_413(api):
    assert (
        "256 MiB"
        in api.refused(413, "usno", "POST", "/v1/imports", gzip.compress(bytes(2**20)) * 257)["detail"]
    )


@pytest.mark.slow
def test_the_real_record_goes_in_once(database_url):
    """The file is large enough for a child process, whose refusals must reach the caller unchanged."""
    record = shared("data/gps-utc/gps2utc_cc.clk").read_text()
    with in_process(database_url, datetime(2026, 7, 29, tzinfo=UTC)) as api:
        assert refused(api, 422, record + "61250 x\n")["line"] == 12_343
        assert counts(send(api, record)) == (12_254, 45, 19, 0)
        before = api.items("/v1/audit"), api.current()
        assert counts(send(api, record)) == (0, 0, 12_318, 0)
        assert (api.items("/v1/audit"), api.current()) == before
        assert stored(api, **{"from": 49735, "to": 49735}) == [(49735, -291)]
        assert abs(api.get("/v1/status")["offset_ns"]) < 4
