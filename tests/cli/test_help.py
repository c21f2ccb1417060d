import subprocess
import sys

import typer.main

from gpssteer.cli.main import build
from tests.support.command import run
from tests.support.processes import environment, gpssteer


def test_every_command_is_found_when_it_alone_is_loaded():
    everything = typer.main.get_command(build()).commands
    assert len(everything) > 25
    for name in everything:
        alone = typer.main.get_command(build(name)).commands
        assert name in alone
        assert len(alone) <= 3


def test_a_command_loads_no_other():
    loaded = "[it for it in sys.modules if it.startswith('gpssteer.cli.commands.')]"
    probe = f"import sys; from gpssteer.cli.main import build; build('token'); print({loaded})"
    printed = subprocess.check_output([sys.executable, "-c", probe], env=environment(), text=True)
    assert printed == "['gpssteer.cli.commands.token']\n"


def test_a_misspelt_command_gets_a_suggestion():
    result = gpssteer("advize")
    assert result.returncode == 2
    assert "advise" in result.stderr


def test_no_flag_looks_as_if_it_took_a_value():
    for words in ([], ["advise"], ["ensemble"], ["directive"], ["directive", "ack"]):
        text = run(*words, "--help")
        assert "--help" in text
        assert "bool" not in text
    assert "<int range>" in run("serve", "--help")
