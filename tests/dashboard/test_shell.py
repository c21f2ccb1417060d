"""Tests of sign-in, refreshing, and behaviour that all views share."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.api import DAY, HOUR
from tests.support.browser import VIEWS, served_here

MARKUP = "<script>alert(1)</script><img src=x>"


def test_sign_in_with_a_wrong_token_then_a_right_one_then_sign_out(site, tab):
    page = tab.page
    page.goto(site.url)
    page.get_by_label("Token").fill("gps_wröng")
    page.keyboard.press("Enter")
    expect(tab.main).to_contain_text("The token is not known here")
    tab.forgive("401")

    page.get_by_label("Token").fill(f" {site.token('operator')} ")
    page.keyboard.press("Enter")
    expect(page.locator("#clock")).to_have_text("2020-01-01 00:00 UTCtest-operator · operator")
    expect(page.get_by_role("region", name="Exercise")).to_be_visible()
    assert "EXERCISE" in page.title()
    assert not any("plotly" in url for url in tab.requests)  # there is nothing to draw

    tab.button("Sign out").click()
    expect(page.get_by_label("Token")).to_be_visible()
    assert page.evaluate("sessionStorage.length + localStorage.length") == 0


def test_a_link_signs_in_and_leaves_the_address_and_a_live_service_has_no_banner(tab_on, tmp_path):
    with served_here(f"sqlite:///{tmp_path}/live.sqlite", None) as live, tab_on(live.url) as tab:
        tab.sign_in(live.token("viewer"))
        assert live.token("viewer") not in "".join([tab.page.url, *tab.requests])
        expect(tab.page.get_by_role("region", name="Exercise")).to_be_hidden()
        assert "EXERCISE" not in tab.page.title()


def test_it_refreshes_by_itself_and_says_when_the_data_are_stale_or_the_service_is_away(site, tab):
    site.report(100, 0)
    tab.page.clock.install()
    tab.sign_in(site.token("viewer"))
    trouble = tab.page.locator("#trouble")
    expect(tab.main).to_contain_text("GPS time is well")

    site.advance(6 * DAY)
    tab.wait_a_poll()
    expect(trouble).to_contain_text("The data are stale. The last usable report is 6 days old")
    expect(tab.main).to_contain_text("Act now: 1 critical alarm")
    expect(tab.main).to_contain_text("What to do: Get a fresh report")

    tab.page.context.set_offline(True)
    tab.wait_a_poll()
    expect(trouble).to_contain_text("The service is unreachable")
    tab.forgive("ERR_INTERNET_DISCONNECTED")

    site.report(100, 0)
    tab.page.context.set_offline(False)
    tab.wait_a_poll()
    expect(trouble).to_be_empty()


def test_a_laboratory_sees_its_own_scale_and_no_broadcast(site, tab):
    site.set_policy(scale="UTC(AUS)")
    tab.page.clock.install()
    tab.sign_in(site.token("viewer"), "broadcast")
    expect(tab.page).to_have_title(re.compile(r"Now · UTC\(AUS\) · gpssteer"))
    links = tab.page.locator("nav a").evaluate_all("all => all.map(it => it.hash.slice(1))")
    assert "history" in links and "broadcast" not in links

    site.set_policy(scale="GPS")
    tab.page.clock.fast_forward(5000)
    expect(tab.page.locator("nav [aria-current]")).to_have_text("Broadcast")
    tab.settle()


def test_a_hidden_tab_does_not_poll(site, tab):
    tab.page.clock.install()
    tab.sign_in(site.token("viewer"))
    tab.page.evaluate("Object.defineProperty(document, 'hidden', {value: true, configurable: true})")
    polls = tab.requests.count(f"{site.url}/v1/status")
    tab.page.clock.run_for(60_000)
    with tab.page.expect_request("**/v1/status"):
        tab.page.evaluate("delete document.hidden; document.dispatchEvent(new Event('visibilitychange'))")
    tab.settle()
    assert tab.requests.count(f"{site.url}/v1/status") == polls + 1


@pytest.mark.usefixtures("wild_report")
def test_a_viewer_sees_no_actions(site, tab):
    site.ok("mcs", "POST", "/v1/clock-readings", {"mjd": 58850, "readings": {"A": 0, "B": 1}})
    site.set_policy(require_approval=True)
    only_reading = {
        "history": {"All", "10 years", "1 year", "90 days", "30 days", "7 days", "1 day"}
        | {"‹ Earlier", "Later ›", "Download CSV", "Show"},  # noqa: RUF001
        "log": {"All", "Alarms", "Directives", "Entries", "Reviews", "Policy", "Show", "Show older ones"}
        | {"Show the working"},
        "now": {"Show the working"},
        "broadcast": {"Copy"},
        "clocks": {"A", "B"},
        "bulletin": {"Latest 30 days", "Last month", "This year", "Last year", "Show"}
        | {"Printable page", "CSV", "TEMPO2", "JSON"},
        "compare": {"30 days", "90 days", "365 days"},
    }
    tab.sign_in(site.token("viewer"))
    for view in VIEWS:
        tab.open(view)
        assert set(tab.main.get_by_role("button").all_inner_texts()) == only_reading.get(view, set()), view
    expect(tab.page.locator("input[type=file], .settings :is(input, select):enabled")).to_have_count(0)


def test_stored_text_stays_text(site, tab):
    site.set_policy(source=MARKUP)
    site.report(100, 0, source=MARKUP)
    site.ok("operator", "POST", "/v1/directives", {"drift_ns_per_day2": -1, "reason": MARKUP})
    for hour in range(12):
        site.advance(HOUR)
        readings = {MARKUP: hour % 3, "B": 0, "a/b?#%": hour % 2}
        site.ok("mcs", "POST", "/v1/clock-readings", {"epoch": site.now.isoformat(), "readings": readings})

    tab.sign_in(site.token("operator"))
    expect(tab.main.get_by_role("region", name="Directive", exact=True)).to_contain_text(f"Why: {MARKUP}")
    tab.open("history")
    expect(tab.main).to_contain_text(f"1 report from “{MARKUP}”")
    tab.open("clocks")
    for name in ("a/b?#%", MARKUP):
        tab.button(name).click()
        expect(tab.main.get_by_role("heading", name=name)).to_be_visible()
    tab.button("Exclude").click()
    expect(tab.dialog.get_by_role("heading")).to_have_text(f"Exclude {MARKUP}")
    tab.confirm("Exclude the clock", MARKUP)
    expect(tab.main.get_by_role("region", name="Events")).to_contain_text(f"test-operator: {MARKUP}")
    expect(tab.page.locator("body :is(script, img[src=x])")).to_have_count(0)

    # Plotly has markup of its own.
    drawn = tab.page.evaluate(
        """async (text) => {
            const { literal } = await import("./static/lib/chart.js");
            const node = document.body.appendChild(document.createElement("div"));
            await Plotly.newPlot(node, [], { title: { text: literal(text) } });
            return node.querySelector(".gtitle").textContent;
        }""",
        "<b>x</b> &amp; %{y}",
    )
    assert drawn == "<b>x</b> &amp; %{y}"


def test_the_api_reference_works_with_no_other_host(site, tab):
    tab.page.goto(f"{site.url}/docs")
    tab.page.locator("[data-path='/healthz']").click()
    tab.button("Try it out").click()
    tab.button("Execute").click()
    expect(tab.page.locator(".live-responses-table")).to_contain_text('"status": "ok"')
