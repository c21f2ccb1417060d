"""Every declaration of an alarm is consistent, and the order of alarms follows from the declarations."""

import re
import shlex
from graphlib import TopologicalSorter
from itertools import permutations

import pytest
from typer.main import get_command

from gpssteer.alarms import EVERYTHING, kinds, subjects
from gpssteer.cli.main import build
from gpssteer.service.alarms.checking import causes_first
from gpssteer.steering.words import GPS
from gpssteer.wire.alarms import Alarm
from tests.support.browser import VIEWS


def raised(code, severity=None):
    return Alarm(code=code, severity=severity or kinds()[code].severity, message="", cure="Cure it.")


def test_each_code_is_declared_once_and_explains_only_others_with_no_cycle():
    assert len(kinds()) == sum(map(len, subjects().values()))
    symptoms = {code: it.explains for code, it in kinds().items() if it.explains != EVERYTHING}
    assert {code for found in symptoms.values() for code in found} <= kinds().keys()
    TopologicalSorter(symptoms).prepare()
    assert {it.view for it in kinds().values()} <= set(VIEWS)


def test_every_command_in_a_cure_exists_with_its_options():
    root, cures = get_command(build()), [c for it in kinds().values() for c in (it.cure, *it.cases.values())]
    commands = [found for cure in cures for found in re.findall(r"`gpssteer ([^`]+)`", cure)]
    assert len(commands) > 15
    for typed in commands:
        command, words = root, shlex.split(typed.replace("{names.scale}", GPS.scale))
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        options = {word.partition("=")[0] for word in words if word.startswith("--")}
        assert options <= {name for it in command.params for name in it.opts}, typed


@pytest.mark.parametrize(
    "order",
    [
        ("limit_broken", "steering_not_seen", "offset_past_1_us"),
        ("host_clock_behind", "limit_broken", "stale_reports"),
        ("acknowledged_twice", "stale_reports", "broadcast_uncertain"),
    ],
)
def test_a_cause_comes_first_whatever_its_severity(order):
    for given in permutations(order):
        cause, symptom, last = causes_first(map(raised, given))
        assert (cause.code, symptom.code, last.code) == order
        assert (cause.cure, symptom.explained_by) == ("Cure it.", cause.code)
        assert symptom.cure.startswith(f"First do what `{cause.code}` says")


def test_a_restore_that_is_only_a_warning_explains_no_other_alarm():
    found = causes_first([raised("restore_unconfirmed", "warning"), raised("stale_reports")])
    assert [(it.code, it.explained_by) for it in found] == [
        ("stale_reports", None),
        ("restore_unconfirmed", None),
    ]
