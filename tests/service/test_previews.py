"""Tests of the warnings that a dry run gives before a write, and of a preview that has been overtaken."""

import pytest

from gpssteer.cli import entries
from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START
from tests.support.clocks import model_clocks, rinex_clock
from tests.support.command import refusal, run

WHY = {"reason": "A trial"}
# Each is a request, the same as a command, and words of its warning.
DOUBTFUL = {
    "source": (
        ("PATCH", "/v1/policy", {"source": "unso"}),
        ["policy", "source=unso"],
        "'unso' has no reports",
    ),
    "backup": (
        ("PATCH", "/v1/policy", {"backup_sources": ["old"]}),
        ["policy", 'backup_sources=["old"]'],
        "'old' has no reports to steer on since 2019-12-01",
    ),
    "exclusion": (
        ("PATCH", "/v1/clocks/C00", {"excluded": True} | WHY),
        ["ensemble", "C00", "--exclude", "--reason", "A trial"],
        "'C00' is the reference",
    ),
    "switch": (("PUT", "/v1/reference", {"clock": "C01"}), ["reference", "C01"], "3.0 days old"),
    "composite": (
        ("PUT", "/v1/reference", {"clock": "composite"}),
        ["reference", "composite"],
        "3.0 days old",
    ),
    "step": (
        ("POST", "/v1/steps", {"epoch": "2021-01-06T00:00:00Z"} | WHY),
        ["steps", "add", "--epoch", "2021-01-06T00:00", "--reason", "A trial"],
        "366 days ahead",
    ),
}


def prepare(api, days_since_readings):
    """Read four clocks for two days, make C00 the reference, and store a fresh report and an old one."""
    api.advance(2 * DAY)
    readings = rinex_clock(model_clocks([(0.3, 0, 0)] * 4, 2, 24, 1)[:49], START, 3600, "UTC")
    api.ok("mcs", "POST", "/v1/imports", readings.encode())
    api.ok("operator", "PUT", "/v1/reference", {"clock": "C00"})
    api.advance(days_since_readings * DAY)
    api.report(0)
    api.report(0, epoch=START - 31 * DAY, source="old")


def stored(api):
    return [api.get(f"/v1/{it}") for it in ("audit", "policy", "clocks", "reference", "steps", "status")]


@pytest.mark.parametrize("case", DOUBTFUL)
def test_a_dry_run_warns_and_stores_nothing(api, case):
    request, _, words = DOUBTFUL[case]
    prepare(api, 3)
    before = stored(api)
    tried = api.send("operator", *request, dry_run=True)
    assert (tried.status_code, tried.headers.get("Location"), stored(api)) == (200, None, before)
    (warning,) = tried.json()["warnings"]
    assert words in warning
    assert api.ok("operator", *request)["warnings"] == [warning]
    assert stored(api) != before


def test_ordinary_writes_get_no_warning(sqlite_api):
    prepare(sqlite_api, 1)
    sqlite_api.report(0, source="spare")
    for request in (
        ("PATCH", "/v1/policy", {"source": "SPARE", "backup_sources": ["usno"]}),
        ("PATCH", "/v1/clocks/C01", {"excluded": True} | WHY),
        ("PATCH", "/v1/clocks/C00", {"anchor": True} | WHY),
        ("PUT", "/v1/reference", {"clock": "C02"}),
        ("POST", "/v1/steps", {"epoch": stamp(sqlite_api.now + 14 * DAY)} | WHY),
    ):
        assert sqlite_api.ok("operator", *request)["warnings"] == []


@pytest.mark.slow
def test_a_command_asks_at_a_terminal_and_only_prints_the_warning_elsewhere(server, monkeypatch):
    prepare(server, 3)
    env = {"GPSSTEER_URL": server.url, "GPSSTEER_TOKEN": server.token("operator")}
    monkeypatch.setattr("typer.confirm", lambda *_, **__: False)
    for number, (_, command, words) in enumerate(DOUBTFUL.values()):
        before = stored(server)
        monkeypatch.setattr(entries, "can_ask", lambda: True)
        assert "nothing was stored" in refusal(*command, **env)
        assert stored(server) == before
        with_yes = number % 2 == 0
        monkeypatch.setattr(entries, "can_ask", lambda with_yes=with_yes: with_yes)
        assert words in run(*command, *["--yes"] * with_yes, **env)
        assert stored(server) != before
    assert "you saw version 1" in refusal("policy", "law=optimal", "--if-version", "1", **env)
    assert "no setting dry_run" in refusal("policy", "law=optimal", "dry_run=true", **env)
    assert server.get("/v1/policy")["law"] == "damped"


def test_a_change_of_policy_is_refused_if_another_came_after_its_preview(api):
    def change(**query):
        return api.send("operator", "PATCH", "/v1/policy", {"law": "castro"}, **query)

    preview = change(dry_run=True).json()
    assert (preview["version"], preview["law"]) == (1, "castro")
    api.advance(HOUR)
    api.set_policy(law="optimal")
    refusal = change(if_version=1)
    assert refusal.status_code == 409
    assert "version 2, set by test-operator at 2020-01-01 01:00" in refusal.json()["detail"]
    assert api.get("/v1/policy")["law"] == "optimal"
    assert [change(if_version=2).json()["version"] for _ in ("first", "resent")] == [3, 3]
