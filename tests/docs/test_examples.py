"""The README's commands and the manual's examples, run as written but for the port."""

import doctest
import json
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib import import_module

import httpx
import pytest

from tests.docs import reference
from tests.support.command import run
from tests.support.needs import ROOT, program
from tests.support.processes import environment, serving

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


DEMO, TESTS, REHEARSAL, THE_DAY, OFFLINE = blocks("README.md", "sh")


@contextmanager
def shell(script, folder, **variables):
    """In a stand-in for the checkout, so that nothing is left in the real one."""
    for entry in ROOT.iterdir():
        if not entry.name.startswith(".") and "sqlite" not in entry.name:
            (folder / entry.name).symlink_to(entry)
    env = environment(GPSSTEER_VENV=sys.prefix, **variables)
    process = subprocess.Popen(
        ["sh", "-ec", script], cwd=folder, env=env, stdout=subprocess.PIPE, text=True, start_new_session=True
    )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
        process.wait()


def output_of(script, folder, **variables):
    with shell(script, folder, **variables) as process:
        output, _ = process.communicate(timeout=120)
    assert process.returncode == 0, output
    return output


@pytest.mark.slow
def test_the_demo_prints_a_link_that_signs_in(tmp_path):
    with shell(DEMO, tmp_path) as demo:
        link = next(found for line in demo.stdout if (found := re.search(r"(http://\S+)/#token=(\S+)", line)))
        status = httpx.get(f"{link[1]}/v1/status", headers={"Authorization": f"Bearer {link[2]}"}, timeout=60)
    assert status.json()["exercise"]


@pytest.mark.slow
def test_the_test_command(tmp_path):
    some = "tests/steering/test_means_and_line.py tests/api/test_requests.py -k 'line or curl'"
    output = output_of(TESTS, tmp_path, PYTEST_ADDOPTS=some, PYTEST_XDIST_AUTO_NUM_WORKERS="1", CI="")
    *_, heading, skips, total = output.splitlines()
    assert "skipped" in heading and skips.split() == ["1", "needs", "GPSSTEER_TEST_DATABASE_URL"]
    assert " passed, 1 skipped" in total


@pytest.mark.slow
def test_the_day_in_three_calls(tmp_path):
    program("curl")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    output = output_of(f"{REHEARSAL}{THE_DAY}kill $!; wait $!".replace("8080", str(port)), tmp_path)
    report, directive, entered = json.loads(f"[{output.replace('}{', '},{')}]")
    assert report["status"] == "accepted"
    assert directive["drift_ns_per_day2"] == entered["applied"]["drift_ns_per_day2"] == -1.25


@pytest.mark.slow
def test_the_commands_with_no_server(tmp_path):
    output = output_of(OFFLINE, tmp_path)
    assert re.search(r"ns ahead of UTC.*Broadcast these.*(?i:two-point).*winkler", output, re.DOTALL)


def test_the_example_record_is_what_its_script_writes():
    written = subprocess.check_output([sys.executable, ROOT / "examples/make_record.py"], text=True)
    assert written == (ROOT / "examples/gps2utc.clk").read_text()


def fill_outbox(folder, monkeypatch, **messages):
    monkeypatch.chdir(folder)
    (folder / "outbox").mkdir()
    for name, message in messages.items():
        (folder / f"outbox/{name}.json").write_text(json.dumps(message))


def test_the_daily_job_survives_a_lost_reply_and_names_each_fault(server, tmp_path, monkeypatch):
    day = {"epoch": "2019-12-31T00:00:00Z", "issued_at": "2019-12-31T06:00:00Z", "a0_ns": 147}
    fill_outbox(
        tmp_path,
        monkeypatch,
        first=day,
        correction=day | {"issued_at": "2019-12-31T09:00:00Z", "a0_ns": 127, "reason": "Cable delay"},
        doubted={"epoch": "2020-01-01T00:00:00Z", "a0_ns": 128, "leap_seconds": 3},
        early={"epoch": "2020-01-02T00:00:00Z", "a0_ns": 129},
    )
    monkeypatch.setenv("GPSSTEER_URL", server.url)
    monkeypatch.setenv("GPSSTEER_TOKEN", server.token("usno"))
    send, losses = httpx.HTTPTransport.handle_request, [httpx.ReadError("reset")]

    def lose_the_first_reply(transport, request):
        reply = send(transport, request)
        if losses:
            reply.close()
            raise losses.pop()
        return reply

    monkeypatch.setattr(httpx.HTTPTransport, "handle_request", lose_the_first_reply)
    with pytest.raises(SystemExit) as failure:
        exec(*blocks("docs/usno.md", "python"), {})
    doubted, early = sorted(str(failure.value).splitlines())
    assert "leap seconds" in doubted and "in the future" in early and not losses
    assert [path.name for path in tmp_path.glob("outbox/*.json")] == ["early.json"]
    assert [report["a0_ns"] for report in server.items("/v1/reports")] == [127, 128]


def test_the_pages_for_usno_the_mcs_and_operators(tmp_path, monkeypatch, capsys):
    fill_outbox(tmp_path, monkeypatch, old={"mjd": 61041, "a0_ns": 312.5}, new={"mjd": 61042, "a0_ns": 308})
    with serving(f"sqlite:///{tmp_path}/db.sqlite", datetime(2026, 1, 2, tzinfo=UTC)) as server:
        monkeypatch.setenv("GPSSTEER_URL", server.url)
        for page, role in (("usno", "usno"), ("mcs", "mcs"), ("api", "viewer"), ("operators", "operator")):
            monkeypatch.setenv("GPSSTEER_TOKEN", server.token(role))
            for line in "".join(blocks(f"docs/{page}.md", "sh")).splitlines():
                run(*shlex.split(line)[1:])
            for example in blocks(f"docs/{page}.md", "python"):
                exec(example, {})
        assert [report["a0_ns"] for report in server.items("/v1/reports")] == [312.5, 308]
        assert (len(server.items("/v1/ledger")), server.get("/v1/policy")["law"]) == (1, "optimal")
    assert "404 there is no directive" in capsys.readouterr().out


FOR_USERS = re.findall(
    r"`(gpssteer\.[\w.]+)`",
    (ROOT / "docs/architecture.md").read_text().partition("## Modules for users")[2].partition("\n## ")[0],
)


@pytest.mark.parametrize("name", FOR_USERS)
def test_each_module_for_users_has_an_example_and_its_exports(name, request, monkeypatch):
    module = import_module(name)
    if "Client(" in module.__doc__:
        server = request.getfixturevalue("server")
        monkeypatch.setenv("GPSSTEER_URL", server.url)
        monkeypatch.setenv("GPSSTEER_TOKEN", server.token("usno"))
    failed, tried = doctest.testmod(module)
    assert tried and not failed
    assert all(hasattr(module, it) for it in vars(module).get("__all__", ()))
    assert not hasattr(module, "__path__") or vars(module)["__all__"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings]
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text()


def test_the_reference_is_not_stale():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.text(), "run `scripts/record reference`"
