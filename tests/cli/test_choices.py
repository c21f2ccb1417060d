"""The commands and the pages copy some of the API's lists, so that they start quickly. No copy is stale."""

import re
from typing import get_args, get_type_hints

import pytest
from typer.main import get_command

from gpssteer.cli.main import build
from gpssteer.ensemble.status import Status
from gpssteer.steering.directives import DirectiveStatus
from gpssteer.steering.forward_pass import rulings
from gpssteer.wire.base import Role
from gpssteer.wire.clocks import ClockStatus
from gpssteer.wire.ledger import RangeAction
from gpssteer.wire.on_air import SatelliteStatus
from gpssteer.wire.reports import ReportStatus
from gpssteer.wire.status import LogKind
from tests.support.needs import ROOT


@pytest.mark.parametrize(
    ("words", "name", "original"),
    [("log", "kind", LogKind), ("token create", "role", Role), ("ledger amend-range", "action", RangeAction)],
)
def test_a_command_offers_every_choice_that_the_api_has(words, name, original):
    command = get_command(build(words.split()[0]))
    for word in words.split():
        command = command.commands[word]
    choices = re.findall(
        r"'(\w+)'", re.search(r"Literal\[.*?]", str(get_type_hints(command.callback)[name]))[0]
    )
    assert set(choices) == set(get_args(original))


@pytest.mark.parametrize(
    ("view", "original"),
    [
        ("log", LogKind),
        ("corrections", RangeAction),
        ("directive", DirectiveStatus),
        ("constellation", SatelliteStatus),
    ],
)
def test_a_page_knows_every_value_that_the_api_has(view, original):
    script = (ROOT / f"app/gpssteer/dashboard/static/views/{view}.js").read_text()
    assert [it for it in get_args(original) if not re.search(rf'"{it}"|\b{it}:', script)] == []


def test_the_api_has_every_status_that_the_core_gives():
    assert (ClockStatus, ReportStatus) == (Status, rulings.ReportStatus)
