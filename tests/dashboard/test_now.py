"""Tests of the Now view. For a steady 500 ns, the damped law gives a drift of −500/20² = −1.25 ns/day²."""

import pytest
from playwright.sync_api import expect

from tests.support.api import DAY, HOUR


def test_the_mcs_acknowledges_by_keyboard_after_seeing_sign_and_unit_again(site, tab):
    site.report(500, 0)
    tab.sign_in(site.token("mcs"))
    expect(tab.main.get_by_role("region", name="Offset")).to_contain_text("+500.0 ns")
    expect(tab.main).to_contain_text("GPS is ahead of UTC")
    expect(tab.main).to_contain_text("Margin to 1 µs500 ns")
    # The drift acts for one day, and the rate that it leaves for thirteen more: −1.25·(1/2 + 13).
    expect(tab.main).to_contain_text(
        "483.1 ns ahead of UTC with this directive, and 500.0 ns ahead of UTC without"
    )
    assert tab.series("With the directive")["y"][-1] < tab.series("Without it")["y"][-1]

    tab.button("Acknowledge").press("Enter")
    expect(tab.dialog).to_contain_text("−1.25 ns/day²slows GPS time down")
    expect(tab.dialog).to_contain_text("EXERCISE")
    expect(tab.button("Cancel")).to_be_focused()
    tab.page.keyboard.press("Tab")
    tab.page.keyboard.press("Enter")

    expect(tab.main).to_contain_text("Nothing to enter")
    (entry,) = site.items("/v1/ledger")
    assert (entry["frequency_step_ns_per_day"], entry["drift_ns_per_day2"]) == (0, -1.25)


@pytest.mark.slow
def test_a_refresh_moves_neither_the_focus_nor_the_directive_under_a_confirmation(site, tab):
    site.report(500, 0)
    first = site.current()
    tab.page.clock.install()
    tab.sign_in(site.token("mcs"))
    tab.button("Acknowledge").focus()
    site.advance(HOUR)
    tab.wait_a_poll()
    expect(tab.main).to_contain_text("Expires in 23 h")
    expect(tab.button("Acknowledge")).to_be_focused()

    tab.page.keyboard.press("Enter")
    tab.dialog.get_by_text("I entered other values").click()
    step = tab.dialog.get_by_label("Frequency step, ns/day")
    step.fill("1,5")
    tab.button("Confirm entry").click()
    expect(tab.dialog).to_contain_text("Frequency step, ns/day: give a number")
    step.fill("+1.5")
    site.set_policy(law="bang_bang")
    tab.wait_a_poll()
    expect(tab.dialog).to_contain_text(f"Directive {first['id'] + 1} has since followed this one")
    expect(tab.dialog).to_contain_text("+1.5 ns/dayspeeds GPS time up")
    expect(step).to_be_focused()
    tab.confirm("Confirm entry")
    expect(tab.button("Acknowledge")).to_be_focused()

    (entry,) = site.items("/v1/ledger")
    assert entry["directive_id"] == first["id"]
    assert (entry["frequency_step_ns_per_day"], entry["drift_ns_per_day2"]) == (1.5, -1.25)


@pytest.mark.slow
def test_an_entry_that_was_never_acknowledged_is_recorded_with_its_time(site, tab):
    site.report(500, 0)
    site.advance(DAY + HOUR)
    tab.sign_in(site.token("mcs"))
    tab.main.get_by_text("Directives of the last").click()
    tab.button("Record a late entry").click()
    tab.dialog.get_by_label("Time of entry, UTC").fill("2020-01-01 06:30")
    tab.confirm("Confirm entry")
    assert [entry["applied_at"] for entry in site.items("/v1/ledger")] == ["2020-01-01T06:30:00Z"]


@pytest.mark.slow
def test_an_operator_approves_rejects_and_writes_directives(site, tab):
    site.set_policy(require_approval=True)
    site.report(-500, 0)
    tab.sign_in(site.token("operator"))
    expect(tab.main).to_contain_text("GPS is behind UTC")

    tab.button("Approve").click()
    expect(tab.dialog).to_contain_text("+1.25 ns/day²speeds GPS time up")
    tab.confirm("Confirm approval", "Checked")
    expect(tab.main).to_contain_text("The MCS is to enter this")
    expect(tab.button("Acknowledge")).to_have_count(0)
    assert site.current()["status"] == "issued"

    tab.button("Reject").click()
    tab.confirm("Confirm rejection", "Second thoughts")
    expect(tab.main).to_contain_text("test-operator rejected it: Second thoughts")

    tab.button("Write a manual directive").click()
    tab.dialog.get_by_label("Frequency step, ns/day").fill("9")
    tab.dialog.get_by_label("Reason").fill("By hand")
    tab.button("Issue the directive").click()
    expect(tab.dialog).to_contain_text("the limit is 8.64")
    tab.forgive("422")
    tab.dialog.get_by_label("Frequency step, ns/day").fill("−2")
    tab.confirm("Issue the directive")
    assert (site.current()["law"], site.current()["frequency_step_ns_per_day"]) == ("manual", -2)
