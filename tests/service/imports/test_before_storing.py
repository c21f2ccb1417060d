"""Tests of what an import says before it is believed: an exercise's mark, its values, and rejected rows."""

import re
import shlex
from types import SimpleNamespace

import pytest

from gpssteer.cli.commands import imports
from gpssteer.errors import InvalidInput
from gpssteer.timekeeping.instants import DAY
from tests.support.api import START, in_process
from tests.support.command import run

IMPORTS = "/v1/imports"
TABLE = b"MJD,UTC-GPS (ns)\n58840,1.5\n58841,-7\n58842,3\n"
BARE = b"58840 1.5\n58841 2\n58842 3\n"


@pytest.fixture
def live(tmp_path):
    with in_process(f"sqlite:///{tmp_path}/live.sqlite", None, lambda: START + DAY) as api:
        yield api


def resaved(text):
    """Return CSV as a German spreadsheet saves it."""
    text = re.sub(r"(?<=\d)\.(?=\d+(;|\s))", ",", text.replace(",", ";"))
    return text.replace("True", "WAHR").replace("False", "FALSCH")


@pytest.mark.parametrize(
    ("path", "options"),
    [
        ("/v1/reports?format=csv", {}),
        ("/v1/reports", {}),
        ("/v1/history?format=csv", {"column": "a0_ns"}),
        ("/v1/bulletin?format=csv", {"sign": "gps-utc"}),
        ("/v1/bulletin?format=tempo2", {}),
        ("/v1/nav/measurements?format=csv", {"measurements": True}),
    ],
)
def test_a_live_service_stores_an_exercises_download_only_if_the_user_insists(
    sqlite_api, live, path, options
):
    sqlite_api.ok("usno", "POST", IMPORTS, TABLE)
    sqlite_api.ok("usno", "POST", "/v1/nav/measurements", {"error_ns": 2.5})
    text = sqlite_api.send("viewer", "GET", path).text
    for content in {text, resaved(text) if "csv" in path else text}:
        trial = live.ok("usno", "POST", IMPORTS, content.encode(), dry_run=True, **options)
        assert trial["from_exercise"] and "EXERCISE" in trial["warnings"][0]
        assert (
            live.refused(422, "usno", "POST", IMPORTS, content.encode(), **options)["field"]
            == "from_exercise"
        )
    assert live.items("/v1/reports") == live.items("/v1/nav/measurements") == []
    assert not sqlite_api.ok("usno", "POST", IMPORTS, text.encode(), dry_run=True, **options)["from_exercise"]

    assert live.ok("usno", "POST", IMPORTS, text.encode(), from_exercise=True, **options)["added"]
    own = live.send("viewer", "GET", path).text
    for content in {own, resaved(own) if "csv" in path else own}:
        assert not live.ok("usno", "POST", IMPORTS, content.encode(), **options)["from_exercise"]
    if "csv" in path and "bulletin" not in path:
        assert text.splitlines()[0] == own.splitlines()[0] + ",exercise"


def test_a_dry_run_shows_the_values_and_warns_of_a_wrong_unit(sqlite_api):
    right = sqlite_api.ok("usno", "POST", IMPORTS, TABLE, dry_run=True)
    assert [right[it] for it in ("first_ns", "last_ns", "largest_ns", "warnings")] == [-1.5, -3, 7, []]
    (warning,) = sqlite_api.ok("usno", "POST", IMPORTS, TABLE.replace(b"ns", b"us"), dry_run=True)[
        "warnings"
    ][:1]
    assert "+7,000 ns on 2019-12-24, is 7 times the tolerance" in warning


@pytest.mark.slow
def test_a_laboratory_that_imported_too_early_is_told_and_the_cure_works(server, tmp_path):
    service = {"GPSSTEER_URL": server.url, "GPSSTEER_TOKEN": server.token("operator")}
    (file := tmp_path / "lab.txt").write_bytes(BARE)

    def imported():
        return " ".join(run("import", file, "--sign", "reference-scale", "--unit", "ns", **service).split())

    page = imported()
    assert "what does this service steer?" in page and "first -1.5 ns, last -3.0 ns, largest -3.0 ns" in page
    whole = "--source", "usno", "--from", "2019-01-01", "--to", "2020-01-01", "--reason", "too early"
    run("review", "reject", *whole, **service)
    run("policy", "scale=UTC(LAB)", **service)
    page = imported()
    assert "3 stay rejected" in page and "what does" not in page
    run(*shlex.split(re.search("`gpssteer (.*)`", page)[1]), **service)
    assert [it["status"] for it in server.items("/v1/reports")] == ["accepted"] * 3
    assert "rejected" not in imported()
    assert run("export", **service).splitlines()[1].endswith(",True")


@pytest.mark.slow
def test_a_person_is_asked_what_an_empty_service_steers(server, tmp_path, monkeypatch):
    (file := tmp_path / "gps.csv").write_bytes(TABLE)
    service = {"GPSSTEER_URL": server.url, "GPSSTEER_TOKEN": server.token("usno")}
    answers, terminal = [True, False], SimpleNamespace(isatty=lambda: True, flush=lambda: None)
    monkeypatch.setattr(imports, "sys", SimpleNamespace(stdin=terminal, stdout=terminal))
    monkeypatch.setattr(imports.typer, "confirm", lambda *_, **__: answers.pop())
    with pytest.raises(InvalidInput, match="first name your scale"):
        run("import", file, **service)
    assert "3 added" in run("import", file, **service)
    assert "3 unchanged" in run("import", file, **service)
