"""Alarms on the Now view and in the Log."""

from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.support.alarms import first
from tests.support.api import DAY, HOUR
from tests.support.browser import served_here
from tests.support.databases import run_sql


def test_a_note_is_left_for_the_next_shift_and_stays_text(site, tab, wild_report):
    tab.sign_in(site.token("operator"))
    tab.button("Acknowledge report_quarantined").click()
    tab.confirm("Leave the note", "<b>Rang</b> USNO")
    expect(tab.main).to_contain_text("Note from test-operator: <b>Rang</b> USNO")
    expect(tab.main).to_contain_text("report_quarantined, since 2020-01-14")
    tab.open("log")
    tab.button("Alarms").click()
    expect(tab.main.get_by_role("region", name="Log").locator("tbody tr").first).to_contain_text(
        "Acknowledged alarm"
    )


def test_a_held_directive_says_why_and_a_confirmation_frees_it(site, tab):
    site.report(300, 0)
    run_sql(site.service.database_url, "UPDATE service_state SET restored_as_of = now")
    site.advance(HOUR)
    assert first(site)["holds_steering"]
    tab.sign_in(site.token("operator"))
    expect(tab.main).to_contain_text("The alarm restore_unconfirmed holds the steering")
    tab.button("Confirm the restore").click()
    tab.confirm("The ledger is whole", "Checked against the log")
    expect(tab.main).to_contain_text("The MCS is to enter this")


def test_an_old_note_is_dated_and_does_not_cover_a_second_wild_report(site, tab, wild_report):
    (alarm,) = site.items("/v1/alarms", code="report_quarantined")
    site.ok("operator", "POST", f"/v1/alarms/{alarm['id']}/ack", {"reason": "A test: ignore"})
    site.advance(DAY)
    second = site.report(-2e5)
    tab.sign_in(site.token("operator"))
    expect(tab.main).to_contain_text("Not acknowledged: it has become worse since the note of 2020-01-14")
    tab.main.locator("details", has_text="A test: ignore").get_by_text("Recent events").click()
    expect(tab.main.get_by_text("note from test-operator: A test: ignore")).to_be_visible()
    expect(tab.main.get_by_text(f"extended to report {second['id']}")).to_be_visible()


def test_the_dry_run_is_shown_before_the_time_is_confirmed(tab_on, tmp_path):
    url, error = f"sqlite:///{tmp_path}/live.sqlite", [30 * DAY]
    with served_here(url, None, clock=lambda: datetime.now(UTC) + error[0]) as site, tab_on(site.url) as tab:
        site.report(300, 0, epoch=datetime.now(UTC) + error[0])
        site.ack()
        error[0] = timedelta()
        tab.sign_in(site.token("operator"))
        tab.button("Confirm the host's clock").click()
        corrections = tab.page.get_by_role("dialog").get_by_role("row")
        expect(corrections.filter(has_text="Ledger entries")).to_contain_text("redated")
        expect(corrections.filter(has_text="Reports")).to_contain_text("withdrawn")
        assert first(site)["code"] == "host_clock_behind"
        tab.confirm("The host's clock is right", "Checked against NTP")
        expect(tab.main).not_to_contain_text("host_clock_behind")
