"""The manual's tables say what the code does."""

import json

import pytest

from gpssteer.cli.simulation.results import figure
from tests.support.command import run
from tests.support.needs import ROOT

MANUAL = (ROOT / "docs/laws.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_comparison_is_what_its_command_prints():
    for it in json.loads(run("simulate", "caesium", "--json"))["runs"]:
        assert (
            f"| `{it['law']}` | {figure(it['rms_ns'])} | {figure(it['steering_rms_ns_per_day'])} |" in MANUAL
        )
