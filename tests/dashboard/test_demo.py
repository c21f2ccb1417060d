"""Tests of `gpssteer demo`, run as a user runs it."""

import json
import re
import signal
import socket
import subprocess
from contextlib import closing
from datetime import UTC, datetime
from itertools import pairwise

import pytest

from gpssteer.cli.commands import demo as command
from gpssteer.dashboard.demo import story
from gpssteer.service.verification import verify
from gpssteer.service.write_path import Service
from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, in_process
from tests.support.browser import running_demo
from tests.support.command import refusal
from tests.support.needs import program
from tests.support.processes import gpssteer


@pytest.mark.slow
def test_the_story_its_curl_lines_its_next_day_and_its_end(tmp_path):
    program("curl")
    own = tmp_path / "own.sqlite"
    with running_demo(GPSSTEER_DATABASE_URL=f"sqlite:///{own}") as demo:
        _check_the_story(demo)

        assert "alarm raised" not in demo.printed
        lines = [line for line in demo.printed.splitlines() if line.startswith("  curl")]
        replies = [json.loads(subprocess.run(it, shell=True, capture_output=True).stdout) for it in lines]
        assert [reply["status"] for reply in replies] == ["issued", "applied", "accepted"]
        assert demo.get("/v1/directives/current")["id"] == replies[0]["id"] + 1

        assert demo.send("viewer", "GET", "/demo").status_code == 403
        assert demo.send("viewer", "POST", "/demo/next-day").status_code == 403
        now = datetime.fromisoformat(demo.get("/v1/status")["now"])
        demo.send("operator", "PUT", "/v1/exercise/time", {"now": (now + 2.5 * DAY).isoformat()})
        demo.send("operator", "POST", "/demo/next-day").raise_for_status()
        assert datetime.fromisoformat(demo.get("/v1/status")["last_report_epoch"]) == now + 3 * DAY

        (database,) = demo.scratch.glob("*/demo.sqlite")
        with closing(Service(f"sqlite:///{database}")) as service:
            assert verify(service).differing == []

        demo.process.send_signal(signal.SIGTERM)
        assert demo.process.wait(60) == 0
        assert list(demo.scratch.iterdir()) == []
    assert not own.exists()


def _check_the_story(demo):
    status, history = demo.get("/v1/status"), demo.get("/v1/history")
    offsets = [point["offset_ns"] for point in history["estimate"]]
    assert status["exercise"]
    assert 900 < max(offsets) < 1000
    assert abs(offsets[-1]) < 200
    assert [report["status"] for report in history["reports"]].count("quarantined") == 1
    epochs = [datetime.fromisoformat(report["epoch"]) for report in history["reports"]]
    assert max(later - earlier for earlier, later in pairwise(epochs)) > 5 * DAY
    assert any(directive["hold"] for directive in demo.get("/v1/directives")["items"])
    assert len(demo.get("/v1/clocks")["items"]) == 12
    assert status["reference_clock"] != "composite"
    satellites = demo.get("/v1/satellites")["items"]
    assert [(it["name"], it["status"]) for it in satellites if it["status"] != "good"] == [("G17", "overdue")]
    assert len(satellites) == 32

    alarms = {(it["code"], it["severity"]): it for it in demo.get("/v1/alarms")["items"]}
    (wild,) = (it for it in history["reports"] if it["status"] == "quarantined")
    assert alarms["report_quarantined", "warning"]["raised_at"] == wild["epoch"]
    silent_from, silent_until = max(pairwise(epochs), key=lambda pair: pair[1] - pair[0])
    raised, cleared = (
        datetime.fromisoformat(alarms["stale_reports", "critical"][name])
        for name in ("raised_at", "cleared_at")
    )
    assert silent_from < raised < cleared == silent_until


@pytest.mark.slow
def test_a_leap_that_is_announced_late_is_uploaded_in_time(tmp_path, monkeypatch):
    monkeypatch.setattr(story, "_FIRST_UPLOAD_DAY", 1)
    monkeypatch.setattr(story.Story, "past_days", 6)
    midnight = datetime(2021, 7, 1, tzinfo=UTC)
    with in_process(f"sqlite:///{tmp_path}/db", midnight - 8 * DAY) as api:
        played = story.Story(api.service, api.now)
        played.play_the_past()
        assert api.get("/v1/satellites/G17")["status"] == "overdue"
        api.ok("operator", "POST", "/v1/leap-seconds", {"effective": stamp(midnight), "tai_minus_utc": 38})
        assert "upload_overdue" in api.alarms()
        for _ in range(4):
            played.play_a_day()
        assert api.get("/v1/leap-seconds")["gps_minus_utc_s"] == 19
        assert {it["status"] for it in api.items("/v1/satellites")} == {"good"}
        assert api.items("/v1/alarms", code="on_air_wrong") == []


def test_the_laboratory_is_steered_weekly_and_its_pages_use_its_own_names(tab_on):
    with running_demo("--laboratory") as demo, tab_on(demo.url) as tab:
        status, entries = demo.get("/v1/status"), demo.get("/v1/ledger")["items"]
        assert (status["scale"], status["source_in_use"], status["alarms"]) == ("UTC(LAB)", "link", [])
        assert abs(status["offset_ns"]) < 20
        assert status["backups"][1]["bias_ns"] == pytest.approx(37, abs=1)
        times = [datetime.fromisoformat(entry["applied_at"]) for entry in entries]
        assert {later - earlier for earlier, later in pairwise(times)} == {7 * DAY}

        tab.sign_in(demo.tokens["operator"])
        for view in tab.page.locator("nav a").evaluate_all("links => links.map((it) => it.hash.slice(1))"):
            tab.open(view)
            assert (
                re.findall(
                    r".*(?:(?<!other than )GPS|USNO|MCS|atellite).*", tab.page.locator("body").inner_text()
                )
                == []
            )
        played = demo.send("operator", "POST", "/demo/next-day").json()["message"]
        assert played.startswith(f"The laboratory entered directive {status['directive']['id']}.")


@pytest.mark.slow
def test_a_record_of_another_scale_is_shown_with_that_scales_sign(tmp_path):
    record = tmp_path / "lab.clk"
    record.write_text("# UTC(AUS) UTC\n60000 3e-8\n60001 3e-8\n60002 3e-8\n")
    assert "add --scale" in refusal("demo", "--laboratory", "--import", record)
    with running_demo("--laboratory", "--import", record, "--scale", "UTC(AUS)") as demo:
        status = demo.get("/v1/status")
        assert (status["scale"], status["tolerance_ns"]) == ("UTC(AUS)", 100)
        assert status["offset_ns"] == pytest.approx(-30, abs=0.5)


@pytest.mark.slow
def test_a_laboratorys_own_record_steers_and_ctrl_c_leaves_nothing(tmp_path):
    record = tmp_path / "maser.clk"
    record.write_text("# UTC(LAB) UTC(GPS)\n60000 3e-9\n60001 4e-9\n60002 5e-9\n")
    with running_demo("--import", record) as demo:
        status = demo.get("/v1/status")
        assert (status["now"], status["source"]) == ("2023-02-28T00:00:00Z", "local")
        assert status["offset_ns"] == pytest.approx(6, abs=1.5)
        assert demo.send("operator", "POST", "/demo/next-day").status_code == 409
        demo.process.send_signal(signal.SIGINT)
        assert demo.process.wait(60) == 0
        assert list(demo.scratch.iterdir()) == []


def test_a_port_that_is_taken(monkeypatch, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        asked = gpssteer("demo", "--port", port)
        assert asked.returncode == 1
        assert asked.stderr.endswith("choose another --port\n")

        monkeypatch.setattr(command, "_USUAL_PORT", port)
        with command._listen(None) as listener:
            assert listener.getsockname()[1] != port
        assert f"Port {port} is taken" in capsys.readouterr().out
