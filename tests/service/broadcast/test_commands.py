"""The commands that the satellites' alarms suggest work exactly as they are printed."""

import json

import pytest

from tests.support.api import DAY
from tests.support.browser import served_here
from tests.support.command import refusal, run
from tests.support.on_air import FIELDS_OF_2016, lnav_frame


@pytest.mark.slow
def test_each_cure_clears_its_alarm(tmp_path):
    with served_here(f"sqlite:///{tmp_path}/db") as api:

        def command(role, *arguments, by=run):
            return by(*arguments, GPSSTEER_URL=api.url, GPSSTEER_TOKEN=api.token(role))

        def newest_set():
            return json.loads(command("mcs", "nav", "show", "--json"))["id"]

        def alarms():
            return api.alarms() & {"upload_overdue", "on_air_wrong"}

        api.report(50, 0)
        assert "No upload is on record" in command("viewer", "satellites", "list")
        assert "G05, G07, G09" in command("mcs", "satellites", "uploaded", newest_set(), "G05,G07", "g9")
        api.advance(4 * DAY)
        api.report(50, 0)
        assert "G07  its parameter set is 4.0 days old" in command("viewer", "satellites", "list")
        command("mcs", "satellites", "uploaded", newest_set(), "G05", "G09")
        assert "G07 is retired" in command("operator", "satellites", "retire", "G07", "--reason", "No fuel")
        assert alarms() == set()

        assert "WRONG" in command(
            "usno", "satellites", "heard", "G09", *lnav_frame(api, FIELDS_OF_2016)["lnav"]
        )
        assert alarms() == {"on_air_wrong"}
        for form in ("cnav", "lnav"):
            frame = command("mcs", "nav", "show", "--format", form, "--prn", 9)
            assert ": right" in command("usno", "satellites", "heard", "G09", frame)
        assert alarms() == set()

        measured = "satellites", "measured", "G09", "--error-ns"
        assert ("WRONG" in command("usno", *measured, -250), alarms()) == (True, {"on_air_wrong"})
        assert ("within" in command("usno", *measured, -2.5), alarms()) == (True, set())
        assert "-2.5,G09,False,2" in command("viewer", "export", "measurements")

        assert "and overdue" in command("operator", "satellites", "restore", "G07", "--reason", "A slip")
        assert "> STO G09 CNVX" in command("mcs", "nav", "show", "--format", "rinex4", "--prn", 9)
        assert "not a GPS satellite" in command("mcs", "satellites", "uploaded", 1, "R05", by=refusal)


@pytest.mark.slow
def test_a_person_is_asked_about_a_satellite_that_was_never_seen(tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr("gpssteer.cli.commands.satellites.can_ask", lambda: True)
    monkeypatch.setattr("typer.confirm", lambda question, **_: asked.append(question))  # the answer is no
    with served_here(f"sqlite:///{tmp_path}/db") as api:

        def command(role, *arguments, by=run):
            return by("satellites", *arguments, GPSSTEER_URL=api.url, GPSSTEER_TOKEN=api.token(role))

        api.report(50, 0)
        for name in ("G05", "g5"):
            command("mcs", "uploaded", 1, name)
        assert asked == []
        for role, *words in (
            ("mcs", "uploaded", 1, "G05", "G50"),
            ("usno", "heard", "G50", *api.get("/v1/nav/utc/lnav")["lnav"]),
            ("usno", "measured", "G50", "--error-ns", 2),
        ):
            assert "nothing was stored" in command(role, *words, by=refusal)
        assert (len(asked), len(api.items("/v1/satellites")), api.items("/v1/nav/measurements")) == (3, 1, [])
        assert "G50 has never been seen before" in command("mcs", "uploaded", 1, "G50", "--yes")
