"""Tests of imports into a service that steers a laboratory's scale."""

import shlex
from datetime import UTC, datetime

import pytest

from tests.support.api import in_process
from tests.support.command import run
from tests.support.databases import scratch_database
from tests.support.formats import bipm_reply, cggtts_day, cggtts_header, circular_t
from tests.support.processes import serving

NOW = datetime(2023, 3, 20, tzinfo=UTC)  # MJD 60023
OURS = "UTC(XLAB)"
ISSUE = circular_t(60009, XLAB=[-400, -400, -400], YLAB=[70, 71, 72])
RAPID = bipm_reply("UTCR-UTC(XLAB)", {60020: -401, 60021: -401})
TRACKS = cggtts_header() + cggtts_day(4370, mjd=60021)


@pytest.fixture
def api(database_url):
    with in_process(database_url, NOW) as api:
        api.set_policy(scale=OURS, source="circular-t", backup_sources=["utcr", "link"], staleness_days=60)
        yield api


def send(api, text, **options):
    return api.ok("usno", "POST", "/v1/imports", text.encode(), **options)


def refused(api, text, **options):
    return api.refused(422, "usno", "POST", "/v1/imports", text.encode(), **options)["detail"]


def stored(api):
    return [(it["source"], it["mjd"], it["a0_ns"]) for it in api.items("/v1/reports")]


def test_each_product_goes_to_its_source_and_a_clock_that_is_ahead_is_slowed(api):
    replies = [send(api, text) for text in (ISSUE, RAPID, TRACKS)]
    assert [(it["sources"], it["quantity"], it["warnings"]) for it in replies] == [
        (["circular-t"], "UTC(XLAB) − UTC", []),
        (["utcr"], "UTC(XLAB) − UTCr", []),
        (["link"], "UTC(XLAB) − GPS", []),
    ]
    assert [a0_ns for _, _, a0_ns in stored(api)] == [400, 400, 400, 401, 401, 437]
    assert api.current()["drift_ns_per_day2"] < 0
    assert [send(api, text)["unchanged"] for text in (ISSUE, RAPID, TRACKS)] == [3, 2, 1]


def test_another_laboratorys_file_cannot_steer_or_stand_in(api):
    theirs = bipm_reply("UTC-UTC(YLAB)", {60019: 72})
    for options in ({}, {"source": "circular-t"}, {"source": "UTCR"}, {"source": "link"}):
        assert "must not steer UTC(XLAB)" in refused(api, theirs, **options)
    assert "must not steer" in refused(api, ISSUE, laboratory="YLAB")
    assert "must not steer" in refused(api, "# UTC(GPST) UTC\n60019 1e-9\n")
    send(api, ISSUE, laboratory="ylab", source="neighbour")
    assert stored(api)[-1] == ("neighbour", 60019, -72)
    for change in ({"source": "neighbour"}, {"backup_sources": ["Neighbour"]}):
        assert "UTC(YLAB) − UTC" in api.refused(422, "operator", "PATCH", "/v1/policy", change)["detail"]


def test_the_scale_option_must_be_the_policys(api):
    assert "steers UTC(XLAB), not UTC(YLAB)" in refused(api, ISSUE, scale="UTC(YLAB)")
    assert send(api, ISSUE, scale="utc(xlab)")["scale"] == OURS


def test_one_source_does_not_silently_take_two_references(api):
    api.set_policy(source="usno", backup_sources=[])
    assert send(api, ISSUE)["sources"] == ["usno"]
    assert "set the source option" in refused(api, TRACKS)
    assert "biases differ" in send(api, TRACKS, source="usno")["warnings"][0]


def test_the_cure_that_a_gps_service_gives_works():
    with scratch_database("sqlite") as url, in_process(url, NOW) as api:
        assert "set the policy's scale to 'UTC(XLAB)'" in refused(api, RAPID)
        api.set_policy(scale=OURS)
        send(api, RAPID)
        assert api.get("/v1/status")["offset_ns"] == pytest.approx(401, abs=1)


@pytest.mark.parametrize("size_ns", [800, -800])
def test_the_command_that_a_notes_warning_gives_works(tmp_path, size_ns):
    rows = circular_t(59994, XLAB=[size_ns - 10] * 4 + [-10] * 2).rstrip()
    note = f" (1)\n(1) XLAB : Time step of UTC(XLAB) of {size_ns} ns on MJD 60011.5.\n"
    with serving(f"sqlite:///{tmp_path}/lab.sqlite", NOW) as lab:
        lab.set_policy(scale=OURS)
        command = send(lab, rows + note)["warnings"][0].split("`")[1]
        assert lab.items("/v1/reports", status="quarantined")
        run(*shlex.split(command)[1:], GPSSTEER_URL=lab.url, GPSSTEER_TOKEN=lab.token("usno"))
        assert lab.items("/v1/reports", status="quarantined") == []
        assert lab.get("/v1/status")["offset_ns"] == pytest.approx(10, abs=1)


def test_an_export_imports_back_for_its_own_scale_alone(api):
    for text in (ISSUE, RAPID):
        send(api, text)
    export = api.get("/v1/reports", format="csv")
    with scratch_database("sqlite") as url, in_process(url, NOW) as other:
        other.set_policy(source="circular-t")
        assert "another quantity, UTC(XLAB) − UTC" in refused(other, export)
        other.set_policy(scale=OURS)
        send(other, export)
        assert stored(other) == stored(api)
