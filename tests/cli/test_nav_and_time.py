"""Tests of `gpssteer nav` and `gpssteer time`."""

import json

import pytest
from typer.testing import CliRunner

from gpssteer.cli.main import build
from gpssteer.errors import InvalidInput
from gpssteer.navmsg import lnav
from gpssteer.timekeeping.leaps import packaged_table
from tests.support.processes import gpssteer

ANOMALY = {"A0": -14706, "A1": 0, "tot": 0, "WNt": 0, "dtLS": 17, "WNLSF": 59, "DN": 3, "dtLSF": 17}
WORDS = lnav.to_hex(lnav.encode(ANOMALY))


def run(*arguments, **options):
    result = CliRunner().invoke(build(), list(arguments), catch_exceptions=False, **options)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_decode_needs_no_server_and_puts_its_warnings_first():
    lines = run("nav", "decode", *WORDS, "--at", "2016-01-26T12:00").splitlines()
    assert "WARNING" in lines[1]
    assert "-13.7 µs" in lines[1]
    assert "89 weeks old" in lines[2]
    assert ["A0", "-14706"] in [line.split() for line in lines]


def test_a_parity_failure_is_one_line_and_exit_code_1():
    result = gpssteer("nav", "decode", *WORDS[:2], "00000001", *WORDS[3:])
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.startswith("gpssteer: word 3 fails its parity check")
    assert result.stderr.count("\n") == 1


def test_what_show_prints_decodes_again(server):
    server.report(300, -20)
    remote = {"env": {"GPSSTEER_URL": server.url, "GPSSTEER_TOKEN": server.token("viewer")}}
    shown = run("nav", "show", **remote)
    assert shown.startswith("EXERCISE")
    assert " ".join(server.get("/v1/nav/utc/lnav")["lnav"]) in shown
    assert json.loads(run("nav", "show", "--json", **remote)) == server.get("/v1/nav/utc")
    assert run("nav", "show", "--format", "rinex2", **remote) == server.get("/v1/nav/utc/rinex", version=2)
    for form in ("lnav", "cnav"):
        for as_json in ([], ["--json"]):
            frame = run("nav", "show", "--format", form, *as_json, **remote)
            found = json.loads(run("nav", "decode", "-", "--at", "2020-01-01", "--json", input=frame))
            assert (found["format"], found["warnings"]) == (form, [])
            assert found["offset_ns"] == pytest.approx(300, abs=0.49)

    server.report(990, 0)
    assert "none: A0 = " in run("nav", "show", **remote)


@pytest.mark.parametrize(
    "given",
    [
        ["2016-12-31T23:59:60Z"],
        ["2016-12-31 23:59:60"],
        ["--week", "1930", "--second", "17"],
        ["--tai", "2017-01-01T00:00:36"],
        ["--gps", "2017-01-01T00:00:17"],
    ],
)
def test_time_names_the_leap_second_from_any_scale(given):
    shown = run("time", *given)
    assert "2016-12-31T23:59:60Z, a leap second" in shown
    assert "1930 (906 in 10 bits), second 17" in shown


def test_time_takes_a_bare_mjd():
    assert json.loads(run("time", "57754.5", "--json"))["utc"] == "2017-01-01T12:00:00Z"


def test_time_takes_a_newer_leap_list(tmp_path):
    table = packaged_table()
    rows = [f"{int(leap.effective.timestamp()) + 2_208_988_800} {leap.tai_minus_utc}" for leap in table.leaps]
    path = tmp_path / "leap-seconds.list"
    path.write_text("\n".join([*rows, f"6311433600 {table.leaps[-1].tai_minus_utc + 1} # 1 Jan 2100"]))
    with pytest.raises(InvalidInput, match="no leap second"):
        run("time", "2099-12-31T23:59:60Z")
    assert "a leap second" in run("time", "2099-12-31T23:59:60Z", "--leaps", str(path))
