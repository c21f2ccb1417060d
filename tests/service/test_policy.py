"""A laboratory's settings, through the API and the command."""

import json

import pytest

from gpssteer.errors import InvalidInput
from gpssteer.steering.policy import Policy
from gpssteer.wire.faults import validated
from tests.support.browser import served_here
from tests.support.command import run


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"backup_sources": "link"}, "give a list"),
        ({"backup_sources": ["USNO"]}, "its own backup"),
        ({"backup_sources": ["link", "Link"]}, "named twice"),
        ({"backup_sources": ["link", ""]}, "backup_sources.1: give 1 to 64 characters"),
        ({"scale": "UTC(A)\n"}, "no control character"),
        ({"scale": "UTCr"}, "that is a reference"),
        ({"steer_every_days": 0.5}, "at least 1 and at most 31"),
        ({"limit_ns_per_day": 8.65}, "limit_ns_per_day: .* at most 8.64, or name the scale"),
        ({"scale": "UTC(A)", "stepper_step_ns_per_day": 86.4}, "set limit_ns_per_day to at least 86.4$"),
        ({"stepper_step_ns_per_day": 86.4}, "at least 86.4, and name the scale"),
        ({"stepper_step_ns_per_day": 2, "stepper_range_ns_per_day": 1}, "less than one step"),
        ({"tolerance_ns": 0}, "at least 1 and at most 1000000"),
    ],
)
def test_a_bad_setting_is_refused_with_the_cure(settings, words):
    with pytest.raises(InvalidInput, match=words):
        validated(Policy, settings)


@pytest.mark.parametrize(
    ("typed", "kept"), [("gps time", "GPS"), ("utc (aus)", "UTC(AUS)"), ("Maser 2", "Maser 2")]
)
def test_a_scale_has_one_spelling(typed, kept):
    assert Policy(scale=typed).scale == kept


def test_a_policy_with_backups_can_still_be_a_key():
    assert len({Policy(backup_sources=["link"]), Policy(backup_sources=("link",)), Policy()}) == 2


def test_the_command_sets_a_preset_and_lists(tmp_path):
    with served_here(f"sqlite:///{tmp_path}/lab.sqlite") as api:

        def policy(*arguments):
            return run("policy", *arguments, GPSSTEER_URL=api.url, GPSSTEER_TOKEN=api.token("operator"))

        assert "The scale is still GPS" in policy("--preset", "laboratory")
        own = ["scale=UTC(AUS)", "steer_every_days=1", "backup_sources=UTCr, link"]
        found = json.loads(policy("--preset", "laboratory", *own, "--json"))
        assert (found["law"], found["steps_only"], found["steer_every_days"]) == ("optimal", True, 1)
        assert (found["scale"], found["backup_sources"]) == ("UTC(AUS)", ["UTCr", "link"])
        for typed, sources in [('["A, b"]', ["A, b"]), ("7", ["7"]), ("", [])]:
            policy(f"backup_sources={typed}")
            assert api.get("/v1/policy")["backup_sources"] == sources
        policy("--preset", "rubidium", "stepper_range_ns_per_day=none")
        found = api.get("/v1/policy")
        assert (found["stepper_step_ns_per_day"], found["stepper_range_ns_per_day"]) == (86.4, None)
        assert (
            "at most 8.64" in api.refused(422, "operator", "PATCH", "/v1/policy", {"scale": "GPS"})["detail"]
        )
        with pytest.raises(InvalidInput, match="choose laboratory"):
            policy("--preset", "lab")
