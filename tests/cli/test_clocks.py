import json

import pytest

from tests.support.api import DAY
from tests.support.browser import served_here
from tests.support.clocks import model_clocks, rinex_clock
from tests.support.command import refusal, run

# Three masers that age alike, and two caesiums.
FILE = rinex_clock(model_clocks([(0.3, 0, 3)] * 3 + [(3, 0, 0)] * 2, 15, 4), interval_s=21_600)


@pytest.fixture
def site(tmp_path):
    with served_here(f"sqlite:///{tmp_path}/site.sqlite") as api:
        api.advance(15 * DAY)
        api.ok("mcs", "POST", "/v1/imports", FILE.encode())
        yield api, {"GPSSTEER_URL": api.url, "GPSSTEER_TOKEN": api.token("operator")}


def test_an_operator_names_an_anchor_and_excludes_a_clock(site):
    api, env = site
    assert "needs a clock and a reason" in refusal("ensemble", "C03", "--anchor", **env)
    assert "no clock named" in refusal("ensemble", "C/9", **env)
    run("ensemble", "C04", "--exclude", "--reason", "Repair", **env)
    for _ in range(2):
        assert "named, waiting" in run("ensemble", "C04", "--anchor", "--reason", "A caesium", **env)
    assert [it["action"] for it in api.items("/v1/audit")].count("clock.anchor") == 1
    clocks = json.loads(run("ensemble", "--json", **env))
    assert [(it["anchor"], it["excluded"]) for it in clocks] == [(False, False)] * 4 + [(True, True)]
    assert sum(it["long_term_weight"] for it in clocks) == pytest.approx(1)
    assert "named" not in run("ensemble", "C04", "--no-anchor", "--restore", "--reason", "Done", **env)


def test_an_operator_previews_a_switch_and_makes_it(site):
    api, env = site
    assert "needs the clock" in refusal("reference", "--dry-run", **env)
    assert "Nothing was changed" in run("reference", "C01", "--dry-run", **env)
    assert "The reference is composite" in run("reference", **env)
    assert f"{json.loads(run('reference', 'C01', '--json', **env))['bias_ns']:+,.3f} ns (σ" in run(
        "reference", **env
    )
    assert api.get("/v1/reference")["clock"] == "C01"


def test_anchors_can_be_named_with_no_server(tmp_path):
    (path := tmp_path / "clocks.clk").write_text(FILE)

    def anchors(*more):
        clocks = json.loads(run("clocks", path, "--json", *more))["clocks"]
        return sorted(it["name"] for it in clocks if it["anchoring"])

    assert anchors() == ["C00", "C01", "C02"]
    assert anchors("--anchor", "C03", "--anchor", "C04") == ["C03", "C04"]
    assert "no clock named 'CS'" in refusal("clocks", path, "--anchor", "CS")
