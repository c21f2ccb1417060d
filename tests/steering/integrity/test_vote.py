"""The vote among three sources, and the bound after it, checked against the simulated truth."""

import pytest

from gpssteer import cycle
from tests.support.truth import Loop, clock, moved, when

BIASES_NS = {"usno": 0, "spare": 37, "third": -74}
ONSET, LAST_DAY = 30, 44
RAMP_NS_PER_DAY = 12  # slow enough to pass for a change of rate, so only another source can show it


def three_sources():
    return Loop(clock("composite"), 50, a1=False, backup_sources=["spare", "third"])


def report_day(loop, day, errors_ns):
    for source, bias_ns in BIASES_NS.items():
        loop.station.file([moved(loop.measure(day), bias_ns + errors_ns.get(source, 0))], source=source)


def ramp_ns(day):
    return RAMP_NS_PER_DAY * max(day - ONSET, 0)


def bound_ns(loop, day):
    return cycle.fit_upload(loop.station.situation(when(day))).parameters.bound_ns


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(("bad", "good"), [("spare", "third"), ("third", "spare")])
def test_a_bad_backup_is_outvoted_and_the_steering_source_is_not(bad, good, side):
    loop = three_sources()
    for day in range(LAST_DAY + 1):
        report_day(loop, day, {bad: side * ramp_ns(day)})
        assert loop.findings(day).outvoted.keys() <= {bad}
    findings, (error_ns, promised) = loop.findings(LAST_DAY), loop.broadcast(LAST_DAY)
    assert findings.outvoted == {bad: f"differs from both usno and {good}"}
    assert (findings.stand_in, promised) == (None, True)
    assert {ruling.status for ruling in loop.station.rulings()} == {"accepted"}
    # The backup is 168 ns out by now, and no longer widens the bound.
    assert error_ns < bound_ns(loop, LAST_DAY) < ramp_ns(LAST_DAY) / 4


@pytest.mark.parametrize("side", [1, -1])
def test_the_bound_covers_the_truth_when_the_outvoted_steering_source_is_right(side):
    """Both backups share one fault, as they would behind one antenna, and so they outvote the good source."""
    loop = three_sources()
    for day in range(LAST_DAY + 1):
        report_day(loop, day, dict.fromkeys(["spare", "third"], side * ramp_ns(day)))
    findings, (error_ns, promised) = loop.findings(LAST_DAY), loop.broadcast(LAST_DAY)
    assert (list(findings.outvoted), findings.stand_in) == (["usno"], "spare")
    assert error_ns == pytest.approx(ramp_ns(LAST_DAY + 1), abs=15)
    assert bound_ns(loop, LAST_DAY) >= error_ns
    assert not promised
