"""One walk through the main acts, on a live service whose database is PostgreSQL."""

from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.support.api import DAY
from tests.support.browser import VIEWS, served_here
from tests.support.databases import scratch_database


def act_as(tab, site, role, view):
    tab.page.goto("about:blank")
    tab.sign_in(site.token(role), view)


def test_confirm_the_hosts_clock_then_import_steer_and_correct(tab_on):
    error = [30 * DAY]  # the host starts with a false date
    with (
        scratch_database("postgresql") as url,
        served_here(url, None, clock=lambda: datetime.now(UTC) + error[0]) as site,
        tab_on(site.url) as tab,
    ):
        site.report(300, 0, epoch=datetime.now(UTC) + error[0])
        error[0] = timedelta()
        act_as(tab, site, "operator", "now")
        tab.button("Confirm the host's clock").click()
        expect(tab.dialog.get_by_role("row").filter(has_text="Reports")).to_contain_text("withdrawn")
        tab.confirm("The host's clock is right", "Checked against NTP")
        expect(tab.main).not_to_contain_text("host_clock_behind")
        assert abs(datetime.fromisoformat(site.get("/v1/status")["now"]) - datetime.now(UTC)) < DAY

        rows = "".join(f"{datetime.now(UTC) - days * DAY:%FT%TZ},500\n" for days in (1, 0.01))
        file = {"name": "a.csv", "mimeType": "text/csv", "buffer": f"epoch,GPS-UTC (ns)\n{rows}".encode()}
        act_as(tab, site, "usno", "import")
        tab.main.locator("input[type=file]").set_input_files(file)
        tab.button("Confirm the import").dblclick()
        expect(tab.main).to_contain_text("Imported.")

        act_as(tab, site, "mcs", "now")
        tab.button("Acknowledge").click()
        tab.confirm("Confirm entry")
        (entry,) = site.items("/v1/ledger")
        assert round(entry["drift_ns_per_day2"], 2) == -1.25  # the damped law's −500/20²

        act_as(tab, site, "operator", "log")
        tab.button("Void entry 1").click()
        tab.confirm("Void the entry", "It was never entered")
        assert site.items("/v1/ledger") == []
        for view in VIEWS:
            tab.open(view)
            expect(tab.page.locator("#trouble")).to_be_empty()
        tab.open("compare")
        tab.main.get_by_label("Limit, ns/day").fill("4")
        tab.button("Preview the change").click()
        tab.confirm("Confirm the change")
        assert site.get("/v1/policy")["limit_ns_per_day"] == 4
