"""Tests of the ledger and log commands, which also exercise the client."""

import json
import os
import select
import subprocess
from contextlib import suppress

import pytest

from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, START
from tests.support.command import run
from tests.support.ledger import WHY, adopted_now, entries_of
from tests.support.processes import COMMAND, environment

REASON = "--reason", "from the log"


@pytest.fixture
def cli(server):
    def as_operator(*arguments):
        return run(*arguments, GPSSTEER_URL=server.url, GPSSTEER_TOKEN=server.token("operator"))

    return as_operator


def test_each_correction(server, cli):
    assert "past the limit" in cli("ledger", "record", "--step=-200", "--applied-at", "2019-12-30", *REASON)
    assert "Confirmed" in cli("ledger", "confirm", 1, *REASON)
    page = cli("ledger", "amend", 1, "--step=-2", "--applied-at", "2019-12-31", "--reason", "[red]\x1b[2J")
    assert "[red]?[2J" in page and "step -200 ns/day" in page
    assert entries_of(server) == [(-1, -2, 0)]
    assert "is void" in cli("ledger", "void", 1, *REASON)
    assert cli("ledger", "list").splitlines()[-1].split()[-2:] == ["none", "void"]
    cli("ledger", "unvoid", 1, *REASON)
    reverse = "ledger", "amend-range", "reverse", "--from", "2019-12-31", "--to", stamp(START), *REASON
    assert "Entries changed: 1." in cli(*reverse)
    assert "use `restore`" in cli(*reverse)
    cli("ledger", "open", "--bias=-7", *REASON)
    assert adopted_now(server) == (-7, 2)
    assert len(json.loads(cli("ledger", "show", 1, "--json"))["amendments"]) == 5
    assert [it["summary"].split(":")[0] for it in json.loads(cli("log", "--json", "--last", 4))] == [
        "Voided entry 1",
        "Took back the void of entry 1",
        "Reversed 1 entry from 2019-12-31 00",
        "Gave the opening bias -7 ns against composite at 2020-01-01 00",
    ]


def test_the_log_has_every_kind_in_either_order(server, cli):
    report = server.report(400, 0)
    server.ack()
    server.advance(DAY)
    server.set_policy(law="castro")
    server.ok("operator", "POST", f"/v1/reports/{report['id']}/review", {"decision": "reject"} | WHY)
    items = server.items("/v1/log", limit=2)
    assert [it["kind"] for it in items[:4]] == ["alarm", "directive", "alarm", "entry"]
    assert (items[1]["directive"]["status"], items[3]["entry"]["id"]) == ("applied", 1)
    assert server.items("/v1/log", limit=2, newest_first=True) == items[::-1]
    assert [it["summary"] for it in server.items("/v1/log", kind="review")] == ["Rejected report 1."]
    page = cli("log", "--from", "2020-01-02")
    assert "Set policy version 2" in page and "Acknowledged" not in page


@pytest.mark.parametrize(("answer", "entries"), [("", []), ("y", [(0, 0, 100)])])
def test_at_a_terminal_a_slip_is_asked_about_first(server, answer, entries):
    server.report(400, 0)
    keyboard, terminal = os.openpty()
    env = environment(GPSSTEER_URL=server.url, GPSSTEER_TOKEN=server.token("mcs"))
    command, shown = [*COMMAND, "directive", "ack", "1", "--drift", "100"], b""
    with subprocess.Popen(command, env=env, stdin=terminal, stdout=terminal, stderr=terminal) as process:
        os.close(terminal)
        os.write(keyboard, f"{answer}\n".encode())
        with suppress(OSError):  # Linux's way to say that the command has ended
            while select.select([keyboard], [], [], 60)[0] and (more := os.read(keyboard, 4096)):
                shown += more
        os.close(keyboard)
    assert b"past the limit" in shown and b"opposite to the advice" in shown
    assert (process.returncode, entries_of(server)) == (0 if entries else 1, entries)
