"""Every alarm's links, held to the pages."""

from urllib.parse import unquote

from playwright.sync_api import expect

from gpssteer.alarms import kinds
from tests.support.api import HOUR, START
from tests.support.browser import running_demo

# These are cured outside the pages, or by a button on the alarm itself.
WITHOUT_A_CONTROL = {
    "alarm_check_failed",
    "broadcast_refused",
    "broadcast_uncertain",
    "database_unavailable",
    "disk_full",
    "host_clock_ahead",
    "host_clock_behind",
    "notification_failing",
    "token_expiring",
}
BLANKS = dict.fromkeys(["action", "start", "end", "source", "first", "last", "time", "phase", "rate"], "X")
BLANKS |= {"id": 1, "role": "mcs", "days": 3, "settings": "limit_ns_per_day=5"}
LINKS = """async (alarms) => {
    const { cureLinks } = await import("./static/views/cures.js");
    return alarms.map((it) => cureLinks(it, "now").map((link) => link.getAttribute("href")));
}"""
FOCUSED = """() => {
    const it = document.activeElement;
    return it.ariaLabel || it.name || (it.querySelector("h2") ?? it).textContent;
}"""


def test_every_cure_in_the_catalogue_links_to_controls_that_the_pages_have(tab_on):
    every = [(it, case) for it in kinds().values() for case in (None, *it.cases)]
    alarms = [it.alarm("", case=case, **BLANKS).model_dump(mode="json") for it, case in every]
    with running_demo() as demo, tab_on(demo.url) as tab:
        step = {"epoch": demo.get("/v1/status")["now"], "phase_ns": 1, "reason": "A cable"}
        demo.send("operator", "POST", "/v1/steps", step).raise_for_status()
        tab.sign_in(demo.tokens["operator"])
        links = [[it for it in found if "/" in it] for found in tab.page.evaluate(LINKS, alarms)]
        unlinked = {it.code for (it, case), found in zip(every, links, strict=True) if not (case or found)}
        assert unlinked == WITHOUT_A_CONTROL

        for link in sorted({it for found in links for it in found}, key=lambda it: ("upload" in it, it)):
            view, control, *_ = map(unquote, link.split("/"))
            if control == "Record an upload":
                tab.button("Act as the MCS").click()
                expect(tab.button("Act as the operator")).to_be_visible()
            tab.page.evaluate("(link) => { location.hash = link; }", link)
            tab.page.wait_for_function("(view) => location.hash === view", arg=view)
            tab.settle()
            assert tab.page.evaluate(FOCUSED) == control
            expect(tab.page.locator(":focus")).to_be_in_viewport()


def test_a_link_finds_an_entry_that_is_far_down_the_log(site, tab):
    site.report(500, 0)
    site.ack(drift_ns_per_day2=1.25)
    for hours in range(1, 35):
        steer = {"frequency_step_ns_per_day": 0.01, "applied_at": (START - hours * HOUR).isoformat()}
        site.ok("operator", "POST", "/v1/ledger", steer | {"reason": "From the log"})
    tab.sign_in(site.token("operator"))
    note = tab.main.locator(".note", has_text="entry_opposite_sign")
    edge, button = note.bounding_box(), tab.button("Acknowledge entry_opposite_sign").bounding_box()
    assert edge["x"] + edge["width"] - button["x"] - button["width"] < 20
    note.get_by_role("link", name="Entry 1").click()
    expect(tab.button("Amend entry 1")).to_be_focused()
    expect(tab.button("Amend entry 1")).to_be_in_viewport(ratio=1)
