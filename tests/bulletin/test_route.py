"""GET /v1/bulletin in each format, the client and the command."""

import csv
import json
import random
import re
from datetime import UTC, date, datetime

import httpx
import numpy as np
import pytest

from gpssteer.cli import remote
from gpssteer.client import Client
from gpssteer.timekeeping.instants import stamp, to_mjd
from tests.support import ledger, on_air
from tests.support.api import DAY, HOUR, START, in_process
from tests.support.command import refusal, run
from tests.support.databases import on_sqlite
from tests.support.needs import shared


def bulletin(api, first=None, last=None, **query):
    return api.get(
        "/v1/bulletin", **{name: it for name, it in (("from", first), ("to", last)) if it}, **query
    )


def load(api, offsets_ns, **options):
    """A mapping from days after the start."""
    rows = "".join(f"{to_mjd(START) + day},{offset_ns}\n" for day, offset_ns in offsets_ns.items())
    api.advance(max(api.now, START + max(offsets_ns) * DAY))
    api.ok("usno", "POST", "/v1/imports", f"mjd,a0_ns\n{rows}".encode(), **options)


def ramp(days):
    return {day: 100 + 2 * day for day in days}


def targets(found):
    return {it["name"]: (it["limit_ns"], it["met"]) for it in found["targets"]}


@pytest.mark.slow
@on_sqlite
def test_the_year_2000_of_the_real_record(database_url):
    header, *lines = shared("data/gps-utc/gps2utc_cc.clk").read_text().splitlines()
    lines = [line for line in lines if line[:1].isdigit() and 51_480 < float(line.split()[0]) < 51_950]
    own_s = {float(line.split()[0]): float(line.split()[1]) for line in lines}
    own_ns = np.array([-1e9 * own_s[mjd] for mjd in range(51_544, 51_910)])
    with in_process(database_url, datetime(2001, 3, 1, tzinfo=UTC)) as api:
        api.ok("usno", "POST", "/v1/imports", "\n".join([header, *lines, ""]).encode())
        found = bulletin(api, "2000-01-01", "2000-12-31")
    offsets_ns = np.array([day["offset_ns"] for day in found["days"]])
    assert (len(offsets_ns), found["days"][59]["date"], found["provisional_from"]) == (
        366,
        "2000-02-29",
        None,
    )
    assert offsets_ns == pytest.approx(own_ns, abs=2)
    assert found["offset"]["rms_ns"] == pytest.approx(np.sqrt(np.mean(own_ns**2)), rel=0.05)
    taus_s = [it["tau_s"] for it in found["stability"]]
    assert taus_s == [86_400 * 2**octave for octave in range(7)]
    import allantools  # it takes seconds to load

    for oracle, name, unit in (
        (allantools.oadev, "allan_deviation", 1e-9),
        (allantools.tdev, "time_deviation_ns", 1),
    ):
        ours = [it[name] for it in found["stability"]]
        assert ours == pytest.approx(oracle(offsets_ns * unit, 1 / 86_400, taus=taus_s)[1], rel=1e-9, abs=0)
        assert ours == pytest.approx(oracle(own_ns * unit, 1 / 86_400, taus=taus_s)[1], rel=0.1, abs=0)


def test_a_steered_fortnight(api):
    for day in range(14):
        api.report(100 + 2 * day - 3 * max(day - 10, 0), sigma_ns=0.1)
        if day == 10:
            body = {"frequency_step_ns_per_day": -3, "reason": "a test"}
            api.ack(api.ok("operator", "POST", "/v1/directives", body))
        api.advance(DAY)
    found = bulletin(api, "2020-01-09", "2020-01-31", goal_ns=0.001)
    assert [day["offset_ns"] for day in found["days"]] == pytest.approx(
        [116, 118, 120, 119, 118, 117], abs=0.1
    )
    assert [day["steering_ns_per_day"] for day in found["days"]] == [0, 0, -3, 0, 0, 0]
    assert found["steering"].items() >= {"entries": 1, "total_ns_per_day": 3, "net_ns_per_day": -3}.items()
    assert found["broadcast"]["span_days"] == 5 and found["broadcast"]["peak_ns"] < 1.5
    assert targets(found) == {
        "paper_offset": (1000, True),
        "paper_broadcast": (100, True),
        "paper_after_the_fact": (20, True),
        "goal": (0.001, False),
    }
    assert "no value after 2020-01-14" in found["notes"][0]
    # The first set knew no rate, so it was 2 ns out by the end of its day.
    assert bulletin(api, "2020-01-01", "2020-01-01")["broadcast"]["peak_ns"] == pytest.approx(2, abs=0.6)


def test_amendments_are_listed_and_the_steering_is_as_amended(api):
    load(api, ramp(range(20)))
    typo, never = (ledger.record(api, START + day * DAY, step=0.5) for day in (3, 12))
    assert bulletin(api)["steering"]["entries"] == 2
    ledger.amend(api, typo["id"], frequency_step_ns_per_day=-0.05, applied_at=stamp(START + 6 * DAY))
    ledger.amend(api, never["id"], void=True)
    found = bulletin(api)
    assert (found["steering"]["entries"], found["steering"]["net_ns_per_day"]) == (1, -0.05)
    assert [it["description"].split(" on ")[0] for it in found["amendments"]] == [
        "Entry 1 was a step of +0.5 ns/day at 2020-01-04 00:00 UTC, "
        "and became a step of −0.05 ns/day at 2020-01-07 00:00 UTC",
        "Entry 2 was a step of +0.5 ns/day, and became void",
    ]
    assert [it["entry_id"] for it in bulletin(api, "2020-01-04", "2020-01-04")["amendments"]] == [1]
    assert bulletin(api, "2020-01-08", "2020-01-12")["amendments"] == []


def test_the_wrong_set_of_2016_shows_against_its_satellite_alone(api):
    for day in range(5):
        api.report(10, 0, sigma_ns=0.1)
        on_air.upload(api, "G05", "G07")
        api.advance(12 * HOUR)
        if day == 2:
            on_air.hear(api, "G07", on_air.lnav_frame(api, on_air.FIELDS_OF_2016))
        api.advance(12 * HOUR)
    found = bulletin(api)
    right, wrong = found["satellites"]
    wrong_ns = 14_706 * 2**-30 * 1e9 + 10
    assert (right["name"], right["span_days"], wrong["name"]) == ("G05", 4, "G07") and right["peak_ns"] < 1
    assert (wrong["peak_ns"], wrong["rms_ns"]) == pytest.approx((wrong_ns, wrong_ns / 8**0.5), abs=0.1)
    assert found["broadcast"]["rms_ns"] == pytest.approx(wrong_ns / 4, abs=0.1)
    assert targets(found)["goal"] == (30, False)
    assert re.search(r"G07</td><td>4,845\.8", bulletin(api, format="html"))


@on_sqlite
@pytest.mark.parametrize("noise_ns", [0.3, 5])
def test_later_reports_move_only_the_days_that_were_provisional(api, noise_ns):
    chance = random.Random(15)
    walk = np.cumsum([chance.gauss(0, 1) for _ in range(160)])
    offsets_ns = {day: walk[day] + chance.gauss(0, noise_ns) for day in range(160)}
    load(api, {day: offsets_ns[day] for day in range(120)})
    before = bulletin(api, "2020-03-01")
    load(api, offsets_ns)
    moves = {True: [], False: []}
    for was, now in zip(before["days"], bulletin(api, "2020-03-01")["days"], strict=False):
        moves[was["provisional"]].append(abs(now["offset_ns"] - was["offset_ns"]) / was["sigma_ns"])
    assert len(moves[False]) > 10 and max(moves[False]) < min(0.3, max(moves[True]))
    assert f"from {before['provisional_from']} on may still change" in before["notes"][-1]


def test_steps_and_outages_are_listed_and_kept_out_of_the_deviations(api):
    chance = random.Random(1)
    days = [*range(30), *range(40, 90)]
    load(api, {day: chance.gauss(0, 1) + 500 * (day >= 60) for day in days})
    api.advance(10 * DAY)
    found = bulletin(api, "2020-01-01", "2020-12-31")
    assert [(it["at"], it["announced"]) for it in found["steps"]] == [(stamp(START + 60 * DAY), False)]
    assert [(it["at"], it["until"]) for it in found["outages"]] == [
        (stamp(START + 29 * DAY), stamp(START + 40 * DAY)),
        (stamp(START + 89 * DAY), None),
    ]
    assert found["days"][35]["sigma_ns"] > found["days"][20]["sigma_ns"]
    assert found["stability"][0]["terms"] == 28 + 18 + 28 and found["stability"][0]["allan_deviation"] < 3e-14
    inside = bulletin(api, "2020-02-03", "2020-02-04")
    assert (len(inside["days"]), len(inside["outages"]), inside["steps"]) == (2, 1, [])
    assert bulletin(api, "2020-01-05", "2020-01-20")["outages"] == []


@on_sqlite
def test_known_steps_are_listed_and_a_new_cable_is_no_error_of_the_broadcast(api):
    def announce(day, **step):
        return api.ok("usno", "POST", "/v1/steps", {"epoch": stamp(START + day * DAY)} | step)

    announce(4.5, phase_ns=300, source="usno", reason="New cable")
    announce(8.5, reason="Clock swap")
    wrong = announce(20, phase_ns=1, reason="A slip")
    api.ok("usno", "POST", f"/v1/steps/{wrong['id']}/withdraw", {"reason": "A slip"})
    for day in range(12):
        api.report(10 + 300 * (day > 4) - 50 * (day > 8), 0, sigma_ns=0.1)
        if day == 8:
            assert api.get("/v1/status")["broadcast"]["peak_error_ns"] < 1
        api.advance(DAY)
    found = bulletin(api, "2020-01-01", "2020-01-31")
    assert [day["offset_ns"] for day in found["days"]] == pytest.approx([10] * 9 + [-40] * 3, abs=0.1)
    cable, swap = found["steps"]
    assert cable["description"] == "A known step of +300.00 ns in the reports of 'usno' alone: New cable"
    assert swap["announced"] and swap["phase_ns"] == pytest.approx(-50, abs=0.1)


@on_sqlite
def test_days_that_a_backup_filled_in_may_still_change(api):
    api.set_policy(backup_sources=["link"], staleness_days=60)
    load(api, ramp(range(0, 61, 5)))
    load(api, {day: offset_ns + 37 for day, offset_ns in ramp(range(200)).items()}, source="link")
    found = bulletin(api, "2020-01-01")
    assert found["days"][-1]["offset_ns"] == pytest.approx(498, abs=1)
    assert "2020-01-01" < found["provisional_from"] <= "2020-03-01"
    assert bulletin(api, "2020-03-10", "2020-03-11")["provisional_from"] == "2020-03-10"


@on_sqlite
def test_ranges(api):
    assert all("has no values" in bulletin(api, format=format) for format in ("tempo2", "html"))
    assert bulletin(api)["offset"] == {"rms_ns": None, "p95_ns": None, "peak_ns": None, "span_days": 0}
    load(api, ramp([day + 0.5 for day in range(50)]))

    def ends(*period):
        found = bulletin(api, *period)
        return [day["date"][5:] for day in found["days"][:1] + found["days"][-1:]]

    assert ends() == ["01-21", "02-19"]
    assert ends(None, "2020-01-10") == ["01-02", "01-10"]
    assert ends("2020-01-05T23:00:00-02:00", 58_858.9) == ["01-06", "01-10"]
    assert ends("1980-01-06", "2199-12-31") == ["01-02", "02-19"]
    assert ends("2021-01-01") == ends(None, "1980-01-06") == []
    assert "<polyline" in bulletin(api, "2020-01-05", "2020-01-05", format="html")
    for query in ({"from": "2020-02-01", "to": "2020-01-01"}, {"from": "2020-02-30"}, {"goal_ns": "nan"}):
        assert api.refused(422, "viewer", "GET", "/v1/bulletin", **query)["field"] == next(iter(query))


@on_sqlite
def test_the_files_carry_the_sign(api):
    load(api, ramp(range(20)))
    rows = list(csv.DictReader(bulletin(api, format="csv").splitlines()))
    assert (rows[5]["date"], rows[5]["quantity"]) == ("2020-01-06", "GPS - UTC")
    assert float(rows[5]["offset_ns"]) == pytest.approx(110, abs=0.01)
    text = bulletin(api, format="tempo2")
    assert text.startswith("# UTC(GPST) UTC(USNO)\n") and "EXERCISE" in text
    assert float(re.search(r"^58854\.0+ (\S+)$", text, re.M)[1]) == pytest.approx(-110e-9, abs=1e-11)
    api.ok("usno", "POST", "/v1/imports", text.encode(), source="back")
    back = [report["a0_ns"] for report in api.items("/v1/reports", source="back")]
    assert back == pytest.approx(list(ramp(range(20)).values()), abs=0.1)


@on_sqlite
def test_a_laboratory_gets_its_own_names_and_no_broadcast(api):
    api.set_policy(scale="UTC(AUS)", tolerance_ns=100)
    load(api, ramp(range(0, 200, 5)))
    found = bulletin(api, "2020-01-01", goal_ns=500)
    assert (found["broadcast"], found["satellites"], found["outages"]) == (None, [], [])
    assert targets(found) == {"tolerance": (100, False), "goal": (500, True)}
    assert found["stability"][0]["tau_s"] == 8 * 86_400  # there is nothing to measure between results
    text = bulletin(api, format="tempo2")
    api.ok("usno", "POST", "/v1/imports", text.encode(), source="back")
    assert text.startswith("# UTC(AUS) UTC\n")
    assert api.items("/v1/reports", source="back")[-1]["a0_ns"] == pytest.approx(490, abs=0.1)
    page = bulletin(api, format="html")
    assert "UTC(AUS) − UTC" in page and not re.search("GPS|USNO|roadcast|paper", page)


@on_sqlite
def test_the_page_loads_nothing_and_keeps_text_as_text(api):
    api.set_policy(scale="<script>=1", source="<img src=x>")
    load(api, ramp(range(40)), source="<img src=x>")
    page = bulletin(api, format="html")
    assert page.count("<svg") == 3 and "&lt;script&gt;" in page and "&lt;img" in page
    assert not re.search(r"<script|<img|<link|url\(|@import|href=|https?:", page)


@on_sqlite
def test_the_client_and_the_command(api, monkeypatch, tmp_path):
    def answer(request):
        reply = api.http.request(request.method, request.url, headers=request.headers)
        return httpx.Response(reply.status_code, content=reply.content)

    def connect(*_):
        return Client(token=api.token("viewer"), transport=httpx.MockTransport(answer))

    monkeypatch.setattr(remote, "connect", connect)
    load(api, ramp(range(20)))
    found = connect().bulletin(date(2020, 1, 3), START + 5 * DAY + HOUR)
    assert [day.offset_ns for day in found.days] == pytest.approx([104, 106, 108, 110], abs=0.01)
    output = run("bulletin", "--from", "2020-01-03", "--to", 58_854)
    assert re.search(r"GPS is ahead.*2020-01-06 +58854 +\+110\.00", output, re.S)
    assert json.loads(run("bulletin", "--json")) == bulletin(api)
    for name, format in (("a.clk", "tempo2"), ("a.HTML", "html")):
        run("bulletin", "-o", tmp_path / name)
        assert (tmp_path / name).read_text(encoding="utf-8") == bulletin(api, format=format)
    assert "add --format" in refusal("bulletin", "-o", tmp_path / "a.pdf")
