"""Backup sources, known steps and the review of a range, in the browser."""

from playwright.sync_api import expect

from tests.support.truth import Served, clock, moved

HOSTILE = "<img src=x onerror=alert(1)>"


def test_an_operator_sees_the_backup_announces_a_step_and_rejects_a_range(site, tab):
    world = Served(site, clock("composite"), 30, a1=False, backup_sources=[HOSTILE])
    world.load([world.measure(day) for day in range(12)])
    world.load([moved(world.measure(day), 37) for day in range(16)], HOSTILE)
    tab.sign_in(site.token("operator"))
    expect(tab.page.get_by_role("region", name="Backup sources")).to_contain_text(f"{HOSTILE}✓Stands in+3")
    bound_ns = round(site.get("/v1/status")["bound_ns"])
    expect(tab.page.get_by_role("region", name="Offset", exact=True)).to_contain_text(
        f"right to {bound_ns} ns"
    )

    tab.open("history")
    expect(tab.page.locator(".chart[data-drawn]:visible")).to_have_count(1)
    assert len(tab.series("Backups")["x"]) == 4
    tab.button("Announce a step").click()
    tab.dialog.get_by_label("When").fill("2020-01-15 12:00")
    tab.dialog.get_by_label("Phase").fill("−4.5")
    tab.confirm("Announce the step", HOSTILE)
    (step,) = site.items("/v1/steps")
    assert (step["epoch"], step["phase_ns"], step["source"]) == ("2020-01-15T12:00:00Z", -4.5, None)
    tab.button("Withdraw step 1").click()
    tab.confirm("Withdraw the step", "put off")
    assert site.items("/v1/steps")[0]["withdrawn"]

    tab.button("Review a range").click()
    tab.dialog.get_by_label("From").fill("2020-01-10 00:00")
    tab.dialog.get_by_label("Reason").fill("the wrong file")
    tab.button("Count them").click()
    expect(tab.dialog).to_have_accessible_name("Reject 3 reports from usno")
    assert site.items("/v1/reports", status="rejected") == []
    tab.confirm("Reject them")
    assert len(site.items("/v1/reports", status="rejected")) == 3
