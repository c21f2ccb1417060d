"""The working at the command line, which also covers the client."""

import json

from tests.support.command import refusal, run


def test_a_directive_is_explained(server):
    env = {"GPSSTEER_URL": server.url, "GPSSTEER_TOKEN": server.token("viewer")}
    server.report(500, 0)
    shown = " ".join(run("directive", "explain", 1, **env).split())
    assert "EXERCISE: Directive 1 (damped)" in shown and "a0 500 ns, a1 0 ns/day" in shown
    assert "-(0.05**2) * 500 - 2 * 0.05 * 0 = -1.25 ns/day" in shown
    assert json.loads(run("directive", "explain", "--json", **env))["steps"][-1]["value"] == -1.25
    assert "no directive 9" in refusal("directive", "explain", 9, **env)


def test_advice_is_explained_only_on_request(tmp_path):
    path = tmp_path / "reports.csv"
    path.write_text("mjd,a0_ns\n" + "".join(f"{58849 + day},{608 - 10 * day}\n" for day in range(5)))
    shown = " ".join(run("advise", path, "--explain").split())
    assert "(608 + 598 + 588 + 578 + 568) / 5 = 588 ns" in shown and "588 + (-10 * 3) = 558 ns" in shown
    assert "Working" not in run("advise", path)
    page = json.loads(run("advise", path, "--explain", "--json"))
    assert page["explanation"]["steps"][-1]["value"] == page["directive"]["drift_ns_per_day2"] == -0.395
