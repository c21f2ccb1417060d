"""Tests of the commands that talk to a server, and of `gpssteer token`."""

import csv
import json

import pytest

from gpssteer.errors import Conflict, GpssteerError
from tests.support.api import DAY
from tests.support.command import run


@pytest.fixture
def cli(server):
    def as_role(role, *arguments, **options):
        return run(*arguments, GPSSTEER_URL=server.url, GPSSTEER_TOKEN=server.token(role), **options)

    return as_role


def test_a_day_at_the_command_line(server, cli):
    cli("operator", "policy", "require_approval=True", "damped-time-constant-days=10")
    assert "400.0 ns behind UTC" in cli(
        "usno", "report", "--mjd", 58849, "--a0-ns", -400, "--a1-ns-per-day", 0
    )
    assert "is proposed: do not enter it" in cli("mcs", "directive", "show")
    assert "+4 ns/day²" in cli("operator", "directive", "approve", 1, "--reason", "fine")
    assert (
        json.loads(cli("mcs", "directive", "ack", 1, "--drift", 3, "--json"))["applied"]["drift_ns_per_day2"]
        == 3
    )
    page = cli("operator", "directive", "write", "--step", -1, "--reason", "=1+1 [red]x[/red] \x1b[2J")
    assert "[red]x[/red] ?[2J" in page
    assert "is rejected" in cli("mcs", "directive", "reject", 2, "--reason", "no")
    assert (
        list(csv.DictReader(cli("viewer", "export", "directives").splitlines()))[1]["reason"][:5] == "'=1+1"
    )
    assert [row["a0_ns"] for row in csv.DictReader(cli("viewer", "export").splitlines())] == ["-400.0"]
    assert json.loads(cli("viewer", "export", "--json", "--to", "2019-01-01")) == []
    assert json.loads(cli("viewer", "policy", "--json"))["damped_time_constant_days"] == 10
    with pytest.raises(GpssteerError, match=r"at most 8\.64"):
        cli("operator", "policy", "limit_ns_per_day=9")


def test_the_exit_code_of_status_suits_a_monitor(server, cli):
    for day in range(10):
        server.report(5, 0, epoch=server.now - day * DAY, sigma_ns=1, sigma_ns_per_day=1)
    assert cli("viewer", "status").startswith("OK: no alarms")
    server.report(9000)
    assert cli("viewer", "status", exit_code=1).startswith("WARNING: report_quarantined")
    server.advance(9 * DAY)
    assert json.loads(cli("viewer", "status", "--json", exit_code=2))["stale"]
    run("status", exit_code=3, GPSSTEER_URL=server.url, GPSSTEER_TOKEN="wrong")


def test_tokens_are_printed_alone_stored_hashed_and_revoked(api):
    def token(*arguments):
        return run("token", *arguments, GPSSTEER_DATABASE_URL=api.service.database_url)

    def identity(secret):
        return api.send(None, "GET", "/v1/me", headers={"Authorization": f"Bearer {secret}"})

    first, second = (token("create", "--role", "mcs", "--name", "night").removesuffix("\n") for _ in range(2))
    assert identity(first).json() == {"name": "night", "role": "mcs", "expires_at": None}
    with api.service.reading() as tx:
        stored = [tx.db.exec_driver_sql(f"SELECT * FROM {table}").all() for table in ("tokens", "audit")]
    assert first not in str([[tuple(row) for row in rows] for rows in stored]) + token("list", "--json")
    with pytest.raises(Conflict, match="share that name"):
        token("revoke", "night")
    token("revoke", 1)
    assert (identity(first).status_code, identity(second).status_code) == (401, 200)
    assert [line.split()[-1] for line in token("list").splitlines()[2:]] == ["revoked", "valid"]


def test_an_export_names_the_quantity_of_another_source(server):
    server.ok("usno", "POST", "/v1/imports", b"MJD,TAI-TA(NIST) (ns)\n58848,34", source="ta")
    text = run("export", GPSSTEER_URL=server.url, GPSSTEER_TOKEN=server.token("viewer"))
    assert [row["quantity"] for row in csv.DictReader(text.splitlines())] == ["TAI − TA(NIST)"]
