"""A confirmation corrects what was written at a false time, can be undone, and never reopens the limit."""

from datetime import timedelta

import pytest

from gpssteer.service.verification import verify
from gpssteer.store.broadcast import issued_sets
from gpssteer.timekeeping.instants import stamp
from tests.support.alarms import WHY, as_operator, first, follow_cure, standing
from tests.support.api import DAY, HOUR, START
from tests.support.databases import on_sqlite, rows_of
from tests.support.hosts import SECOND

YEAR, NOTHING = 365 * DAY, timedelta()


def far_out(api):
    """Make the law want the whole limit, as one step, every day."""
    api.set_policy(staleness_days=60, law="optimal", steps_only=True)
    api.report(5000, 0)


def offered(api):
    directive = api.current()
    return directive["status"], directive["frequency_step_ns_per_day"]


def read_clocks(api, epoch):
    hours = (epoch - START) / HOUR
    readings = {name: 100 * n + n * hours + (7 * n * hours % 3) / 10 for n, name in enumerate("ABC")}
    return api.send("mcs", "POST", "/v1/clock-readings", {"epoch": stamp(epoch), "readings": readings})


def write_every_kind(api, now):
    """Write as senders do whose clocks read `now`."""
    api.report(300, 0, epoch=now)
    api.ack()
    assert read_clocks(api, now).is_success
    api.ok("usno", "POST", "/v1/steps", {"epoch": stamp(now), "phase_ns": 1} | WHY)
    api.ok("mcs", "POST", f"/v1/nav/uploads/{api.get('/v1/nav/utc')['id']}/ack", {"satellites": ["G01"]})
    api.ok("usno", "POST", "/v1/nav/observations", api.get("/v1/nav/utc/lnav") | {"satellite": "G01"})
    api.ok("usno", "POST", "/v1/nav/measurements", {"error_ns": 2.5})


def facts(api):
    """Return the dates of all that counts."""
    reports = [it for it in api.items("/v1/reports") if it["status"] != "rejected"]
    steps = [it for it in api.items("/v1/steps") if not it["withdrawn"]]
    return {
        "reports": [it["epoch"] for it in reports],
        "steps": [it["epoch"] for it in steps],
        "readings": [it["epoch"] for it in api.items("/v1/timescale", clock="B")],
        "ledger": [it["applied_at"] for it in api.items("/v1/ledger")],
        "uploads to G01": [it["at"] for it in api.items("/v1/satellites/G01/uploads")],
        "observations": [it["at"] for it in api.items("/v1/nav/observations")],
        "measurements": [it["at"] for it in api.items("/v1/nav/measurements")],
    }


def test_an_entry_made_as_a_host_resumes_gets_its_true_time_and_spends_the_limit(site, host):
    with host.serving() as api, site.host("two").serving():
        far_out(api)
        site.suspend(2 * DAY, *site.running)  # as when both are containers of one machine
        resumed = site.now
        assert api.ack(applied_at=stamp(resumed))["frequency_step_ns_per_day"] == -8.64
        site.wait(40 * SECOND)
        assert host.confirm()["warnings"] == []
        assert [it["applied_at"] for it in api.items("/v1/ledger")] == [stamp(resumed)]
        assert offered(api) == ("issued", 0)
        assert verify(api.service).differing == []


@on_sqlite
@pytest.mark.parametrize(
    "errors", [[2 * DAY], [2 * DAY, NOTHING], [-10 * DAY, NOTHING], [-3 * HOUR, 5 * DAY, 9 * DAY]], ids=str
)
def test_no_confirmation_opens_the_limit_sooner_than_a_true_day_or_keeps_it_shut(site, host, errors):
    site.wait(-20 * DAY)
    with host.serving() as api:
        site.wait(20 * DAY)
        api.set_policy(staleness_days=60, law="optimal", steps_only=True)
        api.report(5000, 0, epoch=site.now - 15 * DAY)
        api.ack()
        entered = site.now
        site.wait(4 * HOUR)
        for error in errors:
            host.set_clock(error)
            host.confirm()
            assert offered(api) == ("issued", 0)
            assert api.get("/v1/status")["limit_used_ns_per_day"] == 8.64
        api.refused(422, "operator", "POST", "/v1/directives", {"frequency_step_ns_per_day": 1} | WHY)
        site.wait(entered + DAY - SECOND - site.now)
        assert offered(api) == ("issued", 0)
        site.wait()
        assert offered(api) == ("issued", -8.64)
        assert verify(api.service).differing == []


@on_sqlite
def test_a_drift_that_ran_through_a_suspension_spends_the_limit_for_that_time_too(site, host):
    with host.serving() as api:
        far_out(api)
        api.ack(frequency_step_ns_per_day=0, drift_ns_per_day2=-8.64)
        site.suspend(6 * HOUR, host)
        site.wait(40 * SECOND)
        host.confirm()
        api.ack(frequency_step_ns_per_day=0, drift_ns_per_day2=0)
        site.wait(2 * 60 * SECOND)
        api.set_policy(staleness_days=50)  # so that another directive is issued
        # A quarter of a day's drift has run, which leaves three quarters of the limit.
        assert offered(api) == ("issued", pytest.approx(-6.48, abs=0.01))
        api.refused(422, "operator", "POST", "/v1/directives", {"frequency_step_ns_per_day": 6.5} | WHY)
        api.ok("operator", "POST", "/v1/directives", {"frequency_step_ns_per_day": 6.4} | WHY)
        assert verify(api.service).differing == []


def test_an_entry_copied_from_a_true_log_spends_the_limit_while_a_mistaken_confirmation_stands(site, host):
    with host.serving() as api:
        far_out(api)
        host.set_clock(2 * DAY)
        host.confirm()
        site.wait(25 * HOUR)
        entered = site.now
        site.wait(7 * HOUR)
        entry = {"applied_at": stamp(entered), "frequency_step_ns_per_day": -8.64}
        api.ok("operator", "POST", "/v1/ledger", entry | WHY)
        assert offered(api) == ("issued", 0)
        host.set_clock(NOTHING)
        host.confirm()
        assert offered(api) == ("issued", 0)
        assert verify(api.service).differing == []


def test_all_that_a_false_start_wrote_is_corrected_and_true_facts_are_taken_again(site, host):
    with host.serving() as api:
        for hours in (30, 20, 10):
            read_clocks(api, site.now - hours * HOUR)
        write_every_kind(api, site.now)
        before, composite = facts(api), rows_of(site.url)["ensemble_state"][0]["state"]
    site.wait(HOUR)
    host.error = YEAR
    with host.serving() as api:
        written = site.now
        write_every_kind(api, host.clock())
        host.set_clock(NOTHING)
        api.token("operator")
        stored = rows_of(site.url)
        tried = host.confirm(dry_run=True)
        assert rows_of(site.url) == stored
        assert host.confirm() == tried | {"dry_run": False}

        moved = ("ledger", "uploads to G01", "observations", "measurements")
        assert facts(api) == before | {kind: [*before[kind], stamp(written)] for kind in moved}
        assert rows_of(site.url)["ensemble_state"][0]["state"] == composite
        assert max(it["raised_at"] for it in api.items("/v1/alarms")) <= stamp(site.now)
        assert all(it["slips"] == [] for it in api.items("/v1/ledger"))
        site.wait(HOUR)
        write_every_kind(api, site.now)
        assert verify(api.service).differing == []


@on_sqlite
def test_false_writes_are_found_by_number_though_their_dates_have_passed(site, host, monkeypatch):
    with host.serving() as api:
        api.report(300, 0)
    site.wait(2 * SECOND)
    host.error = 3 * HOUR
    with host.serving() as api:
        fetched, false_set, entered = api.ack(), api.get("/v1/nav/utc")["id"], site.now
        true_report = api.report(300, 0, epoch=site.now)
        false_report = api.report(300, 0, epoch=host.clock())
        site.wait(DAY)
        host.set_clock(NOTHING)
        assert "reports" in follow_cure(api, monkeypatch, first(api), "confirm time")
        assert api.get(f"/v1/directives/{fetched['id']}")["applied"]["applied_at"] == stamp(entered)
        statuses = {it["id"]: it["status"] for it in api.items("/v1/reports")}
        assert (statuses[true_report["id"]], statuses[false_report["id"]]) == ("accepted", "rejected")
        assert false_set not in [it["id"] for it in api.items("/v1/nav/uploads")]
        with api.service.reading() as tx:  # these are what the bulletin scores
            counted = [stamp(at) for at, _ in issued_sets(tx.db, START, site.now + DAY)]
        assert counted == [it["issued_at"] for it in api.items("/v1/nav/uploads")]


@on_sqlite
def test_a_directive_fetched_at_a_false_time_can_be_acknowledged_with_the_true_one(site, host, monkeypatch):
    with host.serving() as api:
        far_out(api)
    host.error = 30 * DAY
    with host.serving() as api:
        fetched, entered = api.current(), site.now
        host.set_clock(NOTHING)
        assert "would be" in as_operator(api, monkeypatch, "confirm", "time", "--reason", "x", "--dry-run")
        assert fetched["id"] in host.confirm()["withdrawn_directives"]
        assert api.ack(fetched, applied_at=stamp(entered))["applied"]["slips"] == []
        assert offered(api) == ("issued", 0)


@pytest.mark.slow
@pytest.mark.parametrize("restarts", [False, True], ids=["running", "restarted"])
def test_a_mistaken_confirmation_is_undone_by_the_right_one(site, host, restarts):
    with host.serving() as api:
        for _ in range(3):
            site.wait(4 * DAY)
            write_every_kind(api, site.now)
        report = api.items("/v1/reports")[-1]["id"]
        api.ok("operator", "POST", f"/v1/reports/{report}/review", {"decision": "accept"} | WHY)
        before, scale = facts(api), api.items("/v1/timescale")
        host.set_clock(-7 * DAY)
        host.confirm()
        assert max(map(max, facts(api).values())) <= stamp(host.clock())
        site.wait(HOUR)
        assert read_clocks(api, host.clock() - HOUR).is_success
        api.ack()
        before["ledger"].append(stamp(site.now))
        if not restarts:
            host.set_clock(NOTHING)
            host.confirm()
    host.error = NOTHING
    site.wait(5 * HOUR * restarts)
    with host.serving() as api:
        if restarts:
            assert first(api)["code"] == "host_clock_ahead"
            host.confirm()
        assert facts(api) == before
        offsets_ns = [it["clock_minus_composite_ns"] for it in api.items("/v1/timescale")]
        assert offsets_ns == pytest.approx([it["clock_minus_composite_ns"] for it in scale], abs=1e-6)
        assert next(it for it in rows_of(site.url)["reports"] if it["id"] == report)["review"] == "accept"
        assert (api.current()["status"], verify(api.service).differing) == ("issued", [])


@on_sqlite
def test_a_report_of_the_false_time_that_is_let_back_in_holds_the_steering(site, host, monkeypatch):
    with host.serving() as api:
        api.report(300, 0)
    host.error = YEAR
    with host.serving() as api:
        report = api.report(300, 0, epoch=host.clock())
        host.set_clock(NOTHING)
        assert [it["action"] for it in host.confirm()["written_then"]] == ["report.post"]
        api.ok("operator", "POST", f"/v1/reports/{report['id']}/review", {"decision": "accept"} | WHY)
        assert (first(api)["code"], api.current()["status"]) == ("reports_in_the_future", "proposed")
        follow_cure(api, monkeypatch, first(api), "review reject")
        assert (standing(api), api.current()["status"]) == ([], "issued")


@on_sqlite
def test_a_move_back_finds_the_writes_that_an_earlier_confirmation_moved_forward(site, host):
    with host.serving() as api:
        api.report(300, 0)
        site.suspend(30 * DAY, host)
        host.set_clock(NOTHING)
        api.ok("usno", "POST", "/v1/nav/measurements", {"error_ns": 2.5})
        host.confirm()
        site.wait(2 * DAY)
        host.set_clock(-31 * DAY)
        host.confirm()
        assert api.items("/v1/nav/measurements")[0]["at"] <= stamp(host.clock())


@on_sqlite
def test_the_exclusion_of_the_only_earlier_clock_does_not_block_a_confirmation(site, host):
    def read(api, names):
        readings = {name: 100.0 * n for n, name in enumerate(names)}
        api.ok("mcs", "POST", "/v1/clock-readings", {"epoch": stamp(host.clock()), "readings": readings})

    with host.serving() as api:
        read(api, "A")
    host.error = YEAR
    with host.serving() as api:
        read(api, "ABC")
        api.ok("operator", "PATCH", "/v1/clocks/A", {"status": "excluded"} | WHY)
        host.set_clock(NOTHING)
        host.confirm()
        assert [(it["name"], it["excluded"]) for it in api.items("/v1/clocks")] == [("A", False)]


@on_sqlite
def test_steering_that_is_recorded_only_after_a_confirmation_is_no_older_for_it(site, host):
    with host.serving() as api:
        far_out(api)
        entry = {"applied_at": stamp(site.now), "frequency_step_ns_per_day": -8.64}
        for error in (10 * DAY, 20 * DAY):
            host.set_clock(error)
            host.confirm()
        api.ok("operator", "POST", "/v1/ledger", WHY | entry)
        assert (offered(api), verify(api.service).differing) == (("issued", 0), [])


def read_for_hours(api, end, hours, names):
    for epoch in (end - n * HOUR for n in reversed(range(hours))):
        count = round((epoch - START) / HOUR)
        readings = {name: 100 * "ABCD".index(name) + (ord(name) * count**2 % 7) / 100 for name in names}
        api.ok("mcs", "POST", "/v1/clock-readings", {"epoch": stamp(epoch), "readings": readings})


@on_sqlite
@pytest.mark.slow
@pytest.mark.parametrize("earlier", ["ABC", ""])
def test_a_reference_whose_readings_were_all_withdrawn_is_an_alarm_that_a_switch_cures(site, host, earlier):
    with host.serving() as api:
        api.report(300, 0)
        read_for_hours(api, site.now, 6 * bool(earlier), earlier)
    host.error = YEAR
    with host.serving() as api:
        for _ in range(30):
            site.wait(HOUR)
            read_for_hours(api, host.clock(), 1, "ABCD")
        assert abs(api.ok("operator", "PUT", "/v1/reference", {"clock": "D"} | WHY)["bias_ns"]) > 100
        host.set_clock(NOTHING)
        host.confirm()
        api.report(300, 0, epoch=site.now)
        assert (api.current()["status"], api.get("/v1/reference")["clock"]) == ("issued", "D")
        assert [it["name"] for it in api.items("/v1/clocks")] == list(earlier)
        assert first(api)["code"] == "reference_clock_failed"
        assert "withdrawn" in first(api)["message"]
        read_for_hours(api, site.now, 1, "ABC")
        assert len(api.items("/v1/clocks")) == 3

        site.wait()
        cured = api.ok("operator", "PUT", "/v1/reference", {"clock": "composite"} | WHY)
        # GPS time was the composite before the switch to D, and no steer has been entered.
        assert (cured["bias_ns"], cured["rate_ns_per_day"]) == (0, 0)
        assert "'D'" in cured["warnings"][0]
        assert "reference_clock_failed" not in [it["code"] for it in standing(api)]
        assert len(api.items("/v1/clocks")) == 3
        assert verify(api.service).differing == []


@on_sqlite
@pytest.mark.parametrize("errors", [[-3 * DAY, NOTHING], [-6 * HOUR, NOTHING]], ids=str)
def test_readings_that_are_put_back_keep_their_exclusions_anchors_and_weights(site, host, errors):
    with host.serving() as api:
        for hour in range(12):
            site.wait(HOUR)
            read_for_hours(api, site.now, 1, "ABC" if hour < 2 else "ABCD")
            if hour == 2:
                api.ok("operator", "PATCH", "/v1/clocks/D", {"status": "excluded"} | WHY)
                api.ok("operator", "PATCH", "/v1/clocks/B", {"anchor": True} | WHY)
        weights = [it["weight"] for it in api.items("/v1/timescale")]
        for error in errors:
            host.set_clock(error)
            assert "clock_readings" in [it["kind"] for it in host.confirm()["corrected"]]
        chosen = [(it["name"], it["excluded"], it["anchor"]) for it in api.items("/v1/clocks")]
        assert chosen == [("A", False, False), ("B", False, True), ("C", False, False), ("D", True, False)]
        assert [it["weight"] for it in api.items("/v1/timescale")] == pytest.approx(weights, abs=1e-6)
