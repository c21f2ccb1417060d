"""Tests of what the pages say while reports of the wrong sign hold the steering."""

import pytest
from playwright.sync_api import expect

from tests.support.truth import Served, clock, mirrored


@pytest.mark.slow
def test_the_bound_names_its_limits_and_a_manual_directive_is_warned_of_the_hold(site, tab):
    world = Served(site, clock("composite", offset_ns=400), 40, law="optimal")
    world.load([mirrored(world.measure(day)) for day in range(20)])
    for day in range(21, 35):
        world.day(day, spoil=mirrored)
        if site.current()["held_by"]:
            break
    tab.sign_in(site.token("operator"))
    offset = tab.main.get_by_role("region", name="Offset")
    expect(offset).to_contain_text("one fault, in the sign of the reports, a1 or the record of steering")
    expect(offset).to_contain_text("no second source checks the reports")

    warning = "This overrides the alarm steering_not_seen"
    tab.button("Write a manual directive").click()
    expect(tab.dialog).to_contain_text(warning)
    tab.confirm("Issue the directive", "By hand")
    expect(tab.main.get_by_role("region", name="Directive")).to_contain_text(warning)
    tab.open("broadcast")
    expect(tab.main).to_contain_text("no second source checks the reports")
