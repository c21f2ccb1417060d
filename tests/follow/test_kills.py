"""kill -9 of `gpssteer follow`, whose command lives on. GPSSTEER_TEST_FOLLOW_KILLS=50 for the long run."""

import os
import random
import shlex
import time
from collections import Counter
from contextlib import contextmanager
from itertools import accumulate

import pytest

from gpssteer.follow.folder import Folder
from tests.support.api import DAY
from tests.support.follow import NS_PER_DAY, MockStepper, ask_for, follow_here, steps_in_ledger
from tests.support.processes import eventually, started

KILLS = int(os.environ.get("GPSSTEER_TEST_FOLLOW_KILLS", "3"))


def variables(server):
    return {"GPSSTEER_URL": server.url, "GPSSTEER_TOKEN": server.token("mcs")}


@contextmanager
def following(server, arguments, log):
    """Start `follow`, wait until it is polling, and kill it on exit."""
    log.write_text("")
    with started(["follow", *arguments, "--exercise"], log, **variables(server)) as process:
        eventually(lambda: "Polling" in log.read_text() or process.poll() is not None, "the first poll")
        yield
        assert process.poll() is None, log.read_text()
    process.wait()


def once(server, stepper, *options):
    return follow_here(*stepper.arguments(), "--exercise", "--once", *options, **variables(server))


@pytest.mark.slow
def test_kills_at_random_moments_and_under_a_running_command(server, tmp_path):
    stepper, gate, begun, log = MockStepper(tmp_path), *(tmp_path / it for it in ("gate", "begun", "log"))
    held_up = f"touch {begun}; until [ -e {gate} ]; do sleep 0.02; done; echo ok; {stepper.command('enter')}"
    directive = ask_for(server, 4.32)
    try:
        with following(server, stepper.arguments(enter=f"sh -c {shlex.quote(held_up)}"), log):
            eventually(begun.exists, "the command to start")
        code, output = once(server, stepper, "--timeout", 0.1)
        assert (code, "earlier run" in output, stepper.lines()) == (1, True, [])
    finally:
        gate.touch()
    assert once(server, stepper)[0] == 0
    assert (stepper.directive_ids(), steps_in_ledger(server)) == ([directive["id"]], [4.32])

    chance, arguments = random.Random(16), stepper.arguments("--delay", 0.03, "--resolution", 1e-17)
    ask_for(server, 0.5)
    with following(server, arguments, log):
        began_s = time.monotonic()
        eventually(lambda: "acknowledged" in log.read_text(), "an entry")
        poll_s = time.monotonic() - began_s
    moments = Counter()
    for _ in range(KILLS):
        if chance.random() < 0.3:
            server.advance(DAY)
        current = server.current()
        if current["status"] != "issued" or current["hold"] or chance.random() < 0.2:
            ask_for(server, chance.uniform(-0.4, 0.4))
        with following(server, arguments, log):
            time.sleep(chance.uniform(0, 1.1 * poll_s))
        intent = Folder(stepper.state).intent()
        entered = intent and intent.directive_id in stepper.directive_ids()
        moments["entered" if entered else "entering" if intent else "no entry under way"] += 1

    code, output = once(server, stepper)
    assert code == 0, output
    entries = server.items("/v1/ledger")
    assert [entry["directive_id"] for entry in entries] == stepper.directive_ids()
    settings = [float(line[0]) * NS_PER_DAY for line in stepper.lines()]
    assert list(accumulate(steps_in_ledger(server))) == pytest.approx(settings, abs=1e-7)
    print(f"{KILLS} kills, {dict(moments)}; {len(entries)} entries")
