"""The Log, and the corrections that are made in it."""

from datetime import UTC, datetime

from playwright.sync_api import expect

from tests.support.api import DAY, HOUR, START, in_process
from tests.support.command import run
from tests.support.ledger import Truth, adopted_now, entries_of, record, steer_of
from tests.support.needs import shared
from tests.support.processes import serving


def test_a_mistyped_day_on_the_real_record_is_amended_to_a_faultless_one(tab_on, tmp_path):
    file, start = shared("data/gps-utc/gps2utc_cc.clk"), datetime(2026, 7, 29, tzinfo=UTC)
    url, twin_url = (f"sqlite:///{tmp_path}/{name}.sqlite" for name in ("mistyped", "faultless"))
    with serving(url, start) as server, tab_on(server.url) as tab:
        run("import", file, GPSSTEER_URL=server.url, GPSSTEER_TOKEN=server.token("operator"))
        run("backup", tmp_path / "imported.gz", GPSSTEER_DATABASE_URL=url)
        run("restore", tmp_path / "imported.gz", GPSSTEER_DATABASE_URL=twin_url)
        drift = server.current()["drift_ns_per_day2"]

        tab.sign_in(server.token("mcs"))
        tab.button("Acknowledge").click()
        tab.dialog.get_by_text("I entered other values").click()
        tab.dialog.get_by_label("Drift, ns/day²").fill("125")
        tab.button("Confirm entry").click()
        expect(tab.dialog).to_contain_text("125 ns/day in 24 hours, past the limit")
        assert server.items("/v1/ledger") == []
        tab.dialog.get_by_label("It is what was really entered").check()
        tab.confirm("Confirm entry")
        expect(tab.main).to_contain_text("gpssteer ledger amend 1")

        with in_process(twin_url, start) as faultless:

            def on_air(api):
                return api.get("/v1/nav/utc")["raw"]

            faultless.ok("operator", "POST", "/v1/restore/confirm", {"reason": "It is a twin"})
            faultless.ack()
            assert on_air(server) != on_air(faultless)
            tab.open("log")
            tab.button("Amend entry 1").click()
            tab.dialog.get_by_label("Drift, ns/day²").fill(f"{drift:.6f}")
            tab.confirm("Amend the entry", "Mistyped")
            expect(tab.main).to_contain_text("Amended entry 1: drift from +125 ns/day² to")
            assert (on_air(server), server.alarms()) == (on_air(faultless), faultless.alarms())
            for api in (server, faultless):
                api.advance(DAY)
                api.report(1.0)
            assert server.current() | {"id": 0} == faultless.current() | {"id": 0}
            assert server.current()["status"] == "issued"
            assert on_air(server) == on_air(faultless)


def test_an_operator_records_voids_confirms_and_filters(site, tab):
    site.report(400, 0)
    site.set_policy(law="castro")
    record(site, START - 2 * DAY, step=20)
    tab.sign_in(site.token("operator"), "log")
    expect(tab.main).to_contain_text('law from "damped" to "castro"')
    tab.button("Confirm entry 1").click()
    tab.confirm("Confirm the entry", "<img src=x onerror=alert(1)>")
    expect(tab.main).to_contain_text("<img src=x onerror=alert(1)>")
    assert "limit_broken" not in site.alarms()

    tab.button("Record past steering").click()
    tab.dialog.get_by_label("Time of entry, UTC").fill("2019-12-31 12:00")
    tab.dialog.get_by_label("Frequency step, ns/day").fill("−2")
    tab.confirm("Record the entry", "From the log")
    tab.button("Void entry 1").click()
    tab.confirm("Void the entry", "Never entered")
    expect(tab.button("Unvoid entry 1")).to_be_visible()
    assert entries_of(site) == [(-0.5, -2, 0)]

    tab.button("Opening values").click()
    tab.dialog.get_by_label("Bias, ns").fill("1500")
    tab.confirm("Adopt these values", "Taking over")
    assert adopted_now(site) == (1500, -2)

    tab.button("Policy").click()
    expect(tab.main.locator("tbody tr")).to_have_count(1)
    tab.main.get_by_label("From").fill("2020-01-02")
    tab.button("Show").click()
    expect(tab.main).to_contain_text("Nothing of this kind")


def test_steering_that_was_reversed_is_cured_with_the_range_that_the_alarm_gives(site, tab):
    truth = Truth(600)
    site.set_policy(law="optimal")
    for day in range(12):
        site.advance(START + day * DAY)
        truth.report(site, day)
    for day in range(12, 30):
        truth.day(site, day, gain=-1)
        if "steering_not_seen" in site.alarms():
            break
    site.advance(HOUR)
    tab.sign_in(site.token("mcs"), "log")
    tab.button("Amend a range").click()
    expect(tab.dialog.get_by_label("What to do")).to_have_value("reverse")
    tab.confirm("Amend the entries", "The cable was reversed")
    assert [steer_of(it) for it in site.items("/v1/ledger")] == [entry[1:] for entry in truth.entries]
    assert not site.alarms() & {"steering_not_seen", "entry_opposite_sign", "report_quarantined"}
