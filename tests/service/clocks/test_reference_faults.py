"""Tests of a reference clock that is misread or jumps, and of leaving it. UTC is true time here."""

from datetime import datetime

import numpy as np
import pytest

from gpssteer.service.verification import verify
from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START
from tests.support.clocks import model_clocks, rinex_clock
from tests.support.databases import on_sqlite

QUARTER = HOUR / 4
ALARM = "reference_clock_failed"


class Room:
    """Four caesiums, read every 15 minutes. After two days and three reports, C00 is the reference."""

    def __init__(self, api, seed=1, noises=(8.64,) * 4):
        self.api, self.sent = api, 0
        self.phases = model_clocks([(noise, 0, 0) for noise in noises], 4, 96, seed)
        self.misread = np.zeros_like(self.phases)
        self.rates = np.diff(model_clocks([(0, 0, 0)] * len(noises), 4, 96, seed), axis=0)[0] * 96
        self.read(193)
        self.switch("C00")
        self.origin = self.gps_time()
        for days in (2, 1, 0):
            api.report(0, epoch=api.now - days * DAY, sigma_ns=2)

    def read(self, count):
        rows = slice(self.sent, self.sent + count)
        self.api.advance(max(self.api.now, START + (rows.stop - 1) * QUARTER))
        text = rinex_clock((self.phases + self.misread)[rows], START + self.sent * QUARTER, 900, "UTC")
        self.api.ok("mcs", "POST", "/v1/imports", text.encode())
        self.sent += count

    def jump(self, phase_ns, ns_per_day=0, column=0):
        self.phases[self.sent :, column] += (
            phase_ns + ns_per_day * np.arange(len(self.phases) - self.sent) / 96
        )
        self.rates[column] += ns_per_day

    def switch(self, clock, **more):
        return self.api.ok("operator", "PUT", "/v1/reference", {"clock": clock} | more)

    def gps_time(self):
        """Return GPS time minus true time, in phase and rate, as the MCS would generate it."""
        adopted = self.api.get("/v1/reference")
        column, days = (
            int(adopted["clock"][1:]),
            (self.api.now - datetime.fromisoformat(adopted["epoch"])) / DAY,
        )
        phase_ns = self.phases[self.sent - 1, column] + adopted["bias_ns"] + adopted["rate_ns_per_day"] * days
        return np.array([phase_ns, self.rates[column] + adopted["rate_ns_per_day"]])

    def status(self):
        status = self.api.get("/v1/status")
        return status["offset_ns"], {alarm["code"]: alarm for alarm in status["alarms"]}.get(ALARM)

    def steps(self):
        return self.api.items("/v1/steps")


@on_sqlite
@pytest.mark.parametrize(
    ("seed", "misread_ns"), [(seed, [[500], [20, 40]][seed % 2]) for seed in range(1, 7)]
)
@pytest.mark.slow
def test_a_switch_away_from_a_misread_reference_moves_nothing(api, seed, misread_ns):
    room = Room(api, seed)
    room.misread[193 : 193 + len(misread_ns), 0] = np.array(misread_ns) * (-1) ** (seed // 2)
    room.read(len(misread_ns))
    assert "not yet known whether it has jumped" in room.status()[1]["message"]
    # Nor do the other clocks seem to have moved against GPS time.
    other = api.get("/v1/clocks/C01")["clock_minus_gps"]["a0_ns"]
    before = room.gps_time()
    assert other == pytest.approx(room.phases[room.sent - 1, 1] - before[0], abs=5)
    assert "last good model" in room.switch("C01")["warnings"][0]
    assert (abs(room.gps_time() - before) < [5, 35]).all()
    room.read(10)
    assert (room.steps(), room.status()[1]) == ([], None)


@pytest.mark.slow
@on_sqlite
@pytest.mark.parametrize("seed", range(1, 7))
def test_the_estimate_and_the_broadcast_take_a_jump_within_two_hours(api, seed):
    room, size_ns = Room(api, seed), 500 * (-1) ** seed
    room.jump(size_ns)
    room.read(8)
    assert room.status()[0] == pytest.approx(size_ns, abs=5)
    assert api.get("/v1/nav/utc")["a0_s"] * 1e9 == pytest.approx(size_ns, abs=50)


@pytest.mark.slow
@pytest.mark.parametrize(("phase_ns", "ns_per_day"), [(500, 0), (0, -900)])
def test_a_jump_is_counted_once_and_is_critical_until_a_report_confirms_it(api, phase_ns, ns_per_day):
    room = Room(api)
    utc_before = api.get("/v1/clocks/C02")["clock_minus_utc"]["a0_ns"] - room.phases[192, 2]
    room.jump(phase_ns, ns_per_day)
    for _ in range(12):
        room.read(1)
    (step,) = room.steps()
    assert (step["clock"], step["rate_ns_per_day"]) == ("C00", pytest.approx(ns_per_day, abs=130))
    before, (offset_ns, alarm) = room.gps_time(), room.status()
    assert offset_ns == pytest.approx(phase_ns + ns_per_day * 11 / 96, abs=15)
    assert api.get("/v1/clocks/C02")["clock_minus_utc"]["a0_ns"] - room.phases[204, 2] == pytest.approx(
        utc_before, abs=15
    )
    assert (alarm["severity"], "move the reference" in alarm["cure"]) == ("critical", True)

    assert "no report has confirmed" in room.switch("C01")["warnings"][0]
    assert room.gps_time()[0] == pytest.approx(before[0], abs=0.01)
    room.read(84)
    assert (len(room.steps()), room.status()[1]["severity"]) == (1, "critical")
    assert api.report(room.gps_time()[0] - room.origin[0], sigma_ns=2)["status"] == "accepted"
    assert room.status() == (pytest.approx(room.gps_time()[0] - room.origin[0], abs=5), None)
    assert verify(api.service).differing == []


@on_sqlite
def test_a_switch_before_a_real_jump_is_confirmed_undoes_it(api):
    room = Room(api)
    room.jump(500)
    room.read(2)
    room.switch("C01")
    room.read(10)
    assert room.gps_time()[0] == pytest.approx(room.origin[0], abs=10)
    assert (room.steps(), room.status()) == ([], (pytest.approx(0, abs=1), None))


@on_sqlite
def test_the_cure_for_readings_that_jumped_while_the_clock_did_not(api):
    room = Room(api)
    room.misread[193:, 0] = 500
    room.read(40)
    assert api.report(0, sigma_ns=2)["status"] == "quarantined"
    path = f"/v1/steps/{room.steps()[0]['id']}/withdraw"
    assert path in room.status()[1]["cure"]
    api.ok("operator", "POST", path, {"reason": "The counter's cable"})
    assert api.items("/v1/reports")[-1]["status"] == "accepted"
    before = room.gps_time()
    assert "taken not to have jumped" in room.switch("C01")["warnings"][0]
    assert room.gps_time()[0] == pytest.approx(before[0], abs=5)
    assert room.status() == (pytest.approx(0, abs=1), None)


@on_sqlite
@pytest.mark.parametrize("first", ["operator", "clocks"])
def test_a_jump_that_an_operator_announces_too_is_counted_once(api, first):
    room = Room(api)
    room.jump(500)
    room.read(8 if first == "clocks" else 1)
    body = {"epoch": stamp(START + 192.5 * QUARTER), "phase_ns": 498, "reason": "Seen on the counter"}
    if api.ok("operator", "POST", "/v1/steps", body)["warnings"]:
        api.ok("operator", "POST", "/v1/steps/1/withdraw", {"reason": "One event"})
    room.read(8)
    before = room.gps_time()
    room.switch("C01")
    assert room.gps_time()[0] == pytest.approx(before[0], abs=0.01)
    assert room.status()[0] == pytest.approx(498, abs=1)


@on_sqlite
def test_a_report_that_showed_the_jump_before_any_reading_did_is_let_through(api):
    room = Room(api)
    room.jump(500)
    api.advance(QUARTER / 2)
    assert api.report(500, sigma_ns=2)["status"] == "quarantined"
    room.read(8)
    assert api.items("/v1/reports")[-1]["status"] == "accepted"
    assert room.status()[0] == pytest.approx(500, abs=5)


@on_sqlite
def test_a_switch_to_a_clock_whose_jump_was_not_yet_sent_steps_gps_time_at_the_switch(api):
    room = Room(api)
    room.jump(-300, column=1)
    api.advance(3 * HOUR)
    room.switch("C01")
    room.read(13)
    ((epoch, phase_ns),) = [(step["epoch"], step["phase_ns"]) for step in room.steps()]
    assert (epoch, phase_ns) == (stamp(START + 2 * DAY + 3 * HOUR), pytest.approx(-300, abs=5))


@on_sqlite
@pytest.mark.parametrize(
    ("clocks", "column", "size_ns"), [(4, 1, 500), (2, 0, 500), (2, 1, 500), (4, 0, 1e9)]
)
def test_no_step_is_made_of_another_clock_of_one_witness_or_of_a_whole_second(api, clocks, column, size_ns):
    room = Room(api, noises=(8.64,) * clocks)
    room.jump(size_ns, column=column)
    room.read(12)
    assert room.steps() == []


def test_a_dry_run_shows_the_switch_and_a_poor_clock_gets_a_warning(api):
    room = Room(api, noises=(0.3, 0.3, 0.3, 0.3, 30))
    before = api.get("/v1/reference"), api.items("/v1/audit"), api.current()
    good = api.ok("operator", "PUT", "/v1/reference", {"clock": "C01"}, dry_run=True)
    poor = room.switch("C04", dry_run=True)
    assert (api.get("/v1/reference"), api.items("/v1/audit"), api.current()) == before
    api.refused(403, "mcs", "PUT", "/v1/reference", {"clock": "C01", "dry_run": True})
    assert (good["dry_run"], good["warnings"], good["better_clock"]) == (True, [], None)
    # Two days determine a rate to noise/√2, at best.
    assert 1 < good["sigma_ns_per_day"] / 0.3 < 3
    assert 1 < poor["sigma_ns_per_day"] / (30 / np.sqrt(2)) < 3
    assert poor["better_clock"] in ("C01", "C02", "C03")
    assert f"{poor['better_clock']!r} is a better choice" in poor["warnings"][0]
    assert room.switch("C04") == poor | {"dry_run": False} == api.get("/v1/reference")


@on_sqlite
@pytest.mark.parametrize(
    ("size_ns", "tolerance_ns", "matters"), [(0.5, 20, False), (3, 1000, False), (3, 100, True)]
)
def test_a_jump_that_is_slight_for_the_tolerance_is_only_an_event(api, size_ns, tolerance_ns, matters):
    api.set_policy(tolerance_ns=tolerance_ns)
    room = Room(api, noises=(0.1,) * 4)
    room.jump(size_ns)
    for count, ready in ((1, False), (4, False), (3, True)):
        room.read(count)
        assert (api.get("/v1/clocks/C00")["ready"], room.status()[1] is not None) == (ready, matters)
    (event,) = api.items("/v1/clock-events", clock="C00", kind="phase_jump")
    assert (event["phase_step_ns"], len(room.steps())) == (pytest.approx(size_ns, abs=0.1), matters)


@on_sqlite
def test_a_slight_jump_hides_no_earlier_fault(api):
    room = Room(api, noises=(0.1,) * 4)
    room.misread[193, 0] = 500
    room.read(60)
    room.jump(0.5)
    room.read(8)
    assert api.items("/v1/clock-events", clock="C00", kind="phase_jump")[-1]["phase_step_ns"] < 1
    assert "jumped by +500" in room.status()[1]["message"]


def test_a_jump_is_dated_by_its_readings_and_announced_by_the_service(api):
    room = Room(api)
    room.jump(-300, column=1)
    api.advance(DAY)
    room.switch("C01")
    room.read(13)
    message = room.status()[1]["message"]
    assert "'C01' jumped at 2020-01-03 00:15 UTC, before the switch" in message
    assert "ns at 2020-01-04 00:00 UTC" in message
    (record,) = api.items("/v1/audit", action="step.announce")
    assert (room.steps()[0]["announced_by"], record["actor"]) == ("cycle", "cycle")
