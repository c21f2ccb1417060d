"""Old names keep working after a move, and warn. Each script runs in a new interpreter, as a user's does."""

import subprocess
import sys
from graphlib import TopologicalSorter
from importlib import import_module

import grimp
import pytest

from gpssteer._compat.moves import MOVED
from tests.support.processes import environment


def warnings_of(script, tmp_path):
    (tmp_path / "program.py").write_text(script)
    command = [sys.executable, "-W", "always", "program.py"]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return [line.rpartition("/")[2] for line in done.stderr.splitlines() if "Warning" in line]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_every_old_name_gives_the_present_object():
    """It fails if a new name hides an old one, or if the table leads to another old name."""
    for old, new in MOVED.items():
        (old_path, _, old_name), (new_path, _, new_name) = old.partition(":"), new.partition(":")
        assert new not in MOVED
        was, now = import_module(f"gpssteer.{old_path}"), import_module(f"gpssteer.{new_path}")
        if old_name:
            assert getattr(was, old_name) is vars(now)[new_name], old
        elif was is not now:  # it has become a package
            own = [it for it in vars(now).values() if getattr(it, "__module__", "") == now.__name__]
            public = [it for it in own if not getattr(it, "__name__", "_").startswith("_")]
            assert public and all(getattr(was, it.__name__) is it for it in public), old


def test_a_warning_points_at_the_line_that_used_the_old_name(tmp_path):
    script = """\
from gpssteer.steering.clock_model import motion
import importlib; importlib.import_module("gpssteer.steering.reports")
importlib.import_module("gpssteer.steering.smoother")
from gpssteer.steering.history import less
"""
    model, smoother, *history = warnings_of(script, tmp_path)
    assert model == (
        "program.py:1: DeprecationWarning: gpssteer.steering.clock_model has moved to "
        "gpssteer.steering.estimator.clock_model"
    )
    assert smoother.startswith("program.py:3: ")
    assert history and all(it.startswith("program.py:4: ") for it in history)


def test_a_module_that_moved_whole_is_one_object_and_an_attribute_of_its_old_package(tmp_path):
    script = """\
import pickle, sys, unittest.mock, gpssteer.steering
from gpssteer.steering.estimator import bank

assert gpssteer.steering.bank is bank is sys.modules["gpssteer.steering.bank"]
assert bank.__spec__.name == "gpssteer.steering.estimator.bank"
with unittest.mock.patch("gpssteer.steering.bank.Bank", 7):
    assert bank.Bank == 7
assert pickle.loads(b"cgpssteer.steering.bank\\nBank\\n.") is bank.Bank
assert gpssteer.steering.evidence.bias.Bias
assert not hasattr(gpssteer.steering, "no_such_module")

from gpssteer.steering.history import *
assert less and judge
"""
    assert warnings_of(script, tmp_path)


@pytest.mark.slow
def test_our_own_modules_load_with_no_old_name(tmp_path):
    script = """\
import importlib, pkgutil, gpssteer
for it in pkgutil.walk_packages(gpssteer.__path__, "gpssteer."):
    importlib.import_module(it.name)
"""
    assert [it for it in warnings_of(script, tmp_path) if "gpssteer." in it] == []


@pytest.mark.slow
def test_no_modules_import_each_other_in_a_circle():
    """import-linter orders the folders. This looks inside them, and at imports within functions too."""
    graph = grimp.build_graph("gpssteer", cache_dir=None)
    TopologicalSorter({it: graph.find_modules_directly_imported_by(it) for it in graph.modules}).prepare()
    assert [it for it in graph.modules if "._" in it.replace("._compat", "").replace(".__main__", "")] == []
