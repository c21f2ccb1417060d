"""The Now view of a laboratory that is far outside its tolerance, and steers once a week."""

from playwright.sync_api import expect

from gpssteer.steering.policy import PRESETS
from tests.support.api import DAY


def test_it_shows_the_return_to_tolerance_and_asks_for_nothing_between_steers(site, tab):
    site.set_policy(scale="UTC(LAB)", reference="GPS", **PRESETS["laboratory"])
    site.report(900, 0)
    tab.sign_in(site.token("mcs"))
    offset, directive = (tab.main.get_by_label(name, exact=True) for name in ("Offset", "Directive"))
    expect(offset).to_contain_text("UTC(LAB) is ahead of GPS")
    expect(offset).to_contain_text(f"In about {site.get('/v1/status')['days_to_tolerance']:.0f} days")
    expect(offset).to_contain_text(f"right to {site.get('/v1/status')['bound_ns']:,.0f} ns")
    expect(directive).to_contain_text("New total: −1.000000e−13 (−8.64 ns/day)")
    site.ack()
    site.advance(2 * DAY)
    tab.wait_a_poll()
    expect(directive).to_contain_text("The next steer is due at 2020-01-08 00:00 UTC")
    expect(tab.button("Acknowledge")).to_be_hidden()
    expect(offset).to_contain_text("−1.000000e−13")


def test_the_steppers_settings_can_be_given_and_taken_away_in_the_form(site, tab):
    site.set_policy(stepper_step_ns_per_day=1)
    tab.sign_in(site.token("operator"), "compare")
    expect(tab.main.get_by_label("Stepper step")).to_have_value("1")
    tab.main.get_by_label("Stepper step").fill("")
    tab.main.get_by_label("Stepper range").fill("259.2")
    tab.button("Preview the change").click()
    tab.confirm("Confirm the change")
    policy = site.get("/v1/policy")
    assert (policy["stepper_step_ns_per_day"], policy["stepper_range_ns_per_day"]) == (None, 259.2)
