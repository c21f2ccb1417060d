"""Histories in which everything happens."""

import random
from datetime import timedelta

from gpssteer.steering.laws import law_names
from gpssteer.store import clocks, false_time, outbox
from gpssteer.timekeeping.instants import stamp, to_mjd
from tests.support.api import DAY, HOUR
from tests.support.clocks import switch_reference_and_back
from tests.support.formats import usno_track
from tests.support.ledger import correct_the_ledger
from tests.support.on_air import fill_on_air_tables

REASON = {"reason": 'It\'s 50% σ; "quoted"\\ and\non two lines'}


def eventful_days(api, days, seed):
    """Late, wild and revised reports, reviews, odd acknowledgements, manual directives, policies, steps."""
    chance, begin = random.Random(seed), api.now

    def report(epoch, error_ns=0.0, **more):
        a0_ns = 300 + 2 * (epoch - begin) / DAY + chance.gauss(0, 2) + error_ns
        return api.report(a0_ns, chance.choice([None, 2.0]), epoch, **more)

    def review():
        chosen = chance.choice(api.items("/v1/reports")[-8:])
        decision = {"decision": chance.choice(["accept", "reject"])}
        api.ok("operator", "POST", f"/v1/reports/{chosen['id']}/review", decision | REASON)

    def acknowledge_an_old_one():
        if missed := [it for it in api.items("/v1/directives")[-12:-1] if not it["applied"]]:
            chosen = chance.choice(missed)
            entered = {"frequency_step_ns_per_day": chance.uniform(-1, 1), "drift_ns_per_day2": 0.25}
            api.ack(chosen, applied_at=chosen["issued_at"], **entered)

    def write_manual():
        body = {"frequency_step_ns_per_day": chance.uniform(-2, 2), "drift_ns_per_day2": -0.5} | REASON
        assert api.send("operator", "POST", "/v1/directives", body).status_code in (201, 422)

    def swap_source():
        source, other = ("nist", "usno") if api.get("/v1/policy")["source"] == "usno" else ("usno", "nist")
        api.set_policy(source=source, backup_sources=chance.choice([[], [other]]))

    def announce_step():
        size = chance.choice([{}, {"phase_ns": 12.0, "sigma_ns": 2.0}, {"rate_ns_per_day": -1.5}])
        when = {
            "epoch": stamp(api.now + chance.randint(-60, 20) * HOUR),
            "source": chance.choice([None, "usno"]),
        }
        step = api.ok("usno", "POST", "/v1/steps", when | size | REASON)
        if chance.random() < 0.5:
            api.ok("operator", "POST", f"/v1/steps/{step['id']}/withdraw", REASON)

    events = [
        review,
        acknowledge_an_old_one,
        write_manual,
        swap_source,
        lambda: report(api.now - chance.randint(1, 200) * HOUR),
        lambda: report(begin + (api.now - begin).days // 2 * DAY, 5.0),
        lambda: report(api.now, 900.0),
        lambda: report(api.now, leap_seconds=chance.choice([18, 19])),
        lambda: api.set_policy(law=chance.choice(law_names())),
        lambda: api.set_policy(gate_floor_ns=chance.choice([1, 30, 2000]), mean_days=chance.choice([2, 9])),
        lambda: api.set_policy(limit_ns_per_day=chance.choice([3, 8.64])),
        lambda: api.advance(7 * DAY),
        announce_step,
    ]
    deck = []
    for _ in range(days):
        report(api.now)
        report(api.now, 10.0, source="nist")
        api.advance(timedelta(seconds=chance.uniform(1, 40_000)))
        deck = deck or chance.sample(events, len(events))
        deck.pop()()
        if (current := api.current())["status"] == "issued" and chance.random() < 0.7:
            api.ack(current)
        api.advance(begin + ((api.now - begin).days + 1) * DAY)


def fill_every_table(api):
    """A short history. When a table is added, give it rows here: a test insists."""
    for hour in range(3):
        readings = {"Cs 1": 0.0, "Cs 2": 5.0 + hour, "Rb/σ": -3.0 * hour}
        epoch = stamp(api.now - (3 - hour) * HOUR)
        api.ok("mcs", "POST", "/v1/clock-readings", {"epoch": epoch, "readings": readings})
    switch_reference_and_back(api)
    api.ok("operator", "PATCH", "/v1/clocks/Cs 2", {"excluded": True} | REASON)
    noon_mjd = int(to_mjd(api.now)) - 1.5
    tracks = (usno_track(noon_mjd + hour / 24, -100 - hour / 10) for hour in range(1, 13))
    api.ok("usno", "POST", "/v1/imports", "\n".join(tracks).encode(), source="tracks")
    for day in range(5):
        api.report(100.1 + day / 3, 1e-300, sigma_ns=2.5, leap_seconds=18)
        api.ack()
        api.advance(DAY + timedelta(microseconds=1))
    dated = api.report(101.0, issued_at=stamp(api.now), **REASON)
    api.ok("usno", "POST", f"/v1/reports/{dated['id']}/withdraw", REASON)
    revised = api.report(5000.0)
    api.ok("operator", "POST", f"/v1/reports/{revised['id']}/review", {"decision": "reject"} | REASON)
    step = api.ok("usno", "POST", "/v1/steps", {"epoch": stamp(api.now), "phase_ns": 7.5} | REASON)
    api.ok("usno", "POST", f"/v1/steps/{step['id']}/withdraw", REASON)
    api.ok("usno", "POST", "/v1/steps", {"epoch": stamp(api.now - HOUR), "source": "usno"} | REASON)
    correct_the_ledger(api)
    fill_on_air_tables(api)
    api.ok("operator", "POST", f"/v1/alarms/{api.items('/v1/alarms')[0]['id']}/ack", REASON)
    with api.service.database.transaction() as db:
        outbox.add_address(db, f"the digest of an address of {api.now}")
        # An exercise's time cannot be false, so these are stored directly.
        false_time.add_change(db, seq=1, was=api.now - HOUR, now=api.now)
        dates = {"written": api.now, "corrected": api.now}
        false_time.add_corrections(db, [{"seq": 1, "kind": "reports", "fact_id": revised["id"]} | dates])
        clocks.keep_checkpoint(db, clocks.load(db))
        clocks.exchange_withdrawn(db, [clocks.EpochReadings(1, api.now, False, {"Rb/σ": 1.5})], [])
    api.set_policy(law="castro")
    api.ok("operator", "POST", "/v1/directives", {"frequency_step_ns_per_day": -2} | REASON)
