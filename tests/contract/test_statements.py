"""No route's number of SQL statements grows with the rows sent or stored. A batch is one statement."""

import re
from collections import Counter
from contextlib import contextmanager

import numpy as np
import pytest
from sqlalchemy import Engine, event

from gpssteer.timekeeping.instants import stamp, to_mjd
from tests.support.api import DAY, HOUR, START, in_process
from tests.support.clocks import rinex_clock, true_phases
from tests.support.databases import scratch_database
from tests.support.formats import usno_track
from tests.support.on_air import hear, nav_file, sto, upload

SMALL, LARGE = 3, 11
# A longer history may take another branch, but a statement for each row would add eight or more.
BRANCHES = 3
# A new gate judges every report again, in one batch for each source.
BATCHES = {"PATCH /v1/policy": LARGE - SMALL}
WHY = {"reason": "To count statements"}
PATH_VALUES = {
    "id": "1",
    "effective": "2021-07-01",
    "clocks": "C00",
    "satellites": "G01",
    "static": "main.js",
}
QUERIES = {"/v1/timescale": {"clock": "C00"}}


@contextmanager
def counting():
    statements = Counter()

    def count(connection, cursor, statement, parameters, *_):
        # These go by how many alarms change, and not by the rows.
        if not re.search(r"(INTO|UPDATE) alarm|outbox|INTO audit.*'alarm\.", f"{statement} {parameters}"):
            statements[" ".join(statement.split())[:150]] += 1

    event.listen(Engine, "before_cursor_execute", count)
    try:
        yield statements
    finally:
        event.remove(Engine, "before_cursor_execute", count)


def readings(size, shift=0):
    return {f"C{clock:02}": clock * (1 + shift / 7) + clock * shift % 3 / 10 for clock in range(size)}


def fill(api, size):
    """`size` or more of every kind of row."""
    api.set_policy(backup_sources=["spare"], clock_probation_readings=8)
    for day in range(size):
        api.advance(DAY)
        api.report(100 + day)
        api.report(120 + day, source="spare")
        api.report(5, source=f"other {day}")
        api.ack()
        upload(api, f"G{day + 1:02}")
        hear(api, f"G{day + 1:02}")
        api.ok(
            "mcs", "POST", "/v1/clock-readings", {"epoch": stamp(api.now), "readings": readings(size, day)}
        )
        api.ok("usno", "POST", "/v1/steps", {"epoch": stamp(api.now - HOUR), "phase_ns": 0.5} | WHY)
        api.set_policy(gate_floor_ns=100 + day)
    api.advance(DAY)


def files(api, size):
    """Each has ten rows for each of `size`."""
    mjds = [to_mjd(START) - 10 * size + day for day in range(10 * size)]
    table = "mjd,a0_ns\n" + "".join(f"{mjd},100\n" for mjd in mjds)
    dated = "mjd,a0_ns,issued_at\n" + "".join(f"{mjd},100,{stamp(START)}\n" for mjd in mjds)
    export = "source,mjd,a0_ns,status\n" + "".join(f"old,{mjd},100,rejected\n" for mjd in mjds)
    phases = true_phases(np.ones(size), 10 * size)
    times = [api.now - index * HOUR for index in range(1, 10 * size)]
    sets = (sto("G01 LNAV", f"{it:%Y %m %d %H %M %S}", 0.9999e9, n * 1e-9) for n, it in enumerate(times))
    return {
        "reports": (table, {}),
        "revisions": (table.replace(",100", ",101"), {}),
        "dated rows": (dated, {"source": "dated"}),
        "confirmed rows": (dated.replace("T00:", "T01:"), {"source": "dated"}),
        "a new source": (table, {"source": "new"}),
        "a backup": (table, {"source": "spare"}),
        "rejected reports": (export, {}),
        "tracks": ("".join(usno_track(mjd + 0.5, -100) for mjd in mjds), {"source": "tracks"}),
        "clocks": (rinex_clock(phases, api.now - 10 * HOUR, 60), {}),
        "navigation": (nav_file(4.0, body="".join(sets)), {}),
    }


def writes(api, size):
    """In an order in which each succeeds: the route, the role, the body, and values for its path."""
    all_time = {"from": stamp(START), "to": stamp(api.now)}
    satellites = [f"G{prn + 1:02}" for prn in range(size)]
    early = stamp(START + DAY + HOUR)

    yield "POST /v1/reports", "usno", {"epoch": stamp(api.now), "a0_ns": 100 + size}, {}
    yield "POST /v1/directives/{id}/ack", "mcs", {}, {"id": api.current()["id"]}
    yield "POST /v1/alarms/{id}/ack", "operator", WHY, {}
    yield "POST /v1/reports/{id}/review", "operator", {"decision": "reject"} | WHY, {}
    accept = all_time | {"source": "usno", "decision": "accept"} | WHY
    yield "POST /v1/reports/review", "operator", accept, {}
    yield "POST /v1/reports/{id}/withdraw", "usno", WHY, {}
    yield "POST /v1/steps", "usno", {"epoch": early, "phase_ns": 1} | WHY, {}
    yield "POST /v1/steps/{id}/withdraw", "usno", WHY, {}
    yield "POST /v1/ledger", "mcs", {"applied_at": early, "frequency_step_ns_per_day": 0.01} | WHY, {}
    yield "POST /v1/ledger/{id}/amend", "mcs", {"frequency_step_ns_per_day": 0.02} | WHY, {}
    yield "POST /v1/ledger/amendments", "mcs", all_time | {"action": "reverse"} | WHY, {}
    yield "POST /v1/ledger/openings", "operator", {"bias_ns": 1} | WHY, {}
    yield "PATCH /v1/policy", "operator", {"gate_sigmas": 7, "require_approval": True}, {}
    yield "POST /v1/directives/{id}/approve", "operator", WHY, {"id": api.current()["id"]}
    yield "POST /v1/directives/{id}/reject", "operator", WHY, {"id": api.current()["id"]}
    yield "POST /v1/directives", "operator", WHY, {}
    yield "POST /v1/forecasts", "viewer", {"days": size, "laws": ["damped"]}, {}
    newest = {"id": api.get("/v1/nav/utc")["id"]}
    yield "POST /v1/nav/uploads/{id}/ack", "mcs", {"satellites": satellites}, newest
    frame = api.get("/v1/nav/utc/lnav")
    yield "POST /v1/nav/observations", "usno", frame | {"satellite": "G01", "at": stamp(api.now)}, {}
    yield "POST /v1/nav/measurements", "usno", {"error_ns": 2.5, "satellite": "G01"}, {}
    yield "PATCH /v1/satellites/{name}", "operator", {"retired": True} | WHY, {}
    yield "POST /v1/nav/decode", "viewer", frame, {}
    fields = api.ok("viewer", "POST", "/v1/nav/decode", frame)["fields"]
    yield "POST /v1/nav/encode", "viewer", {"format": "lnav", "fields": fields}, {}
    yield (
        "POST /v1/clock-readings",
        "mcs",
        {"epoch": stamp(api.now - 20 * HOUR), "readings": readings(size, size)},
        {},
    )
    yield "PATCH /v1/clocks/{name}", "operator", {"excluded": True} | WHY, {}
    yield "POST /v1/leap-seconds", "operator", {"effective": "2021-07-01T00:00:00Z", "tai_minus_utc": 38}, {}
    yield "DELETE /v1/leap-seconds/{effective}", "operator", None, {}
    yield "PUT /v1/leap-seconds/expiry", "operator", {"expires": "2030-06-28T00:00:00Z"} | WHY, {}
    yield "POST /v1/leap-seconds/reset", "operator", WHY, {}


def walk(size):
    """The statements of each request, and the routes that were not walked."""
    found = {}

    def send(route, role, body=None, values=None, label="", **query):
        method, pattern = route.split()
        values = (
            PATH_VALUES
            | {"name": PATH_VALUES.get(pattern.partition("/{")[0].split("/")[-1])}
            | (values or {})
        )
        path = re.sub(r"\{(\w+)\}", lambda it: str(values[it[1]]), pattern)
        api.token(role)
        with counting() as found[f"{route} {label}".strip()]:
            reply = api.send(role, method, path, body, **query)
        assert reply.is_success, f"{route} {label}: {reply.text}"
        routes.discard(route)

    with scratch_database("sqlite") as url, in_process(url) as api:
        routes = {
            f"{method} {it.path_format}" for it in api.http.app.routes for method in it.methods - {"HEAD"}
        }
        fill(api, size)
        for route in sorted(routes):
            if route.startswith("GET") and route != "GET /openapi.json":
                send(route, "viewer", **QUERIES.get(route[4:], {}))
        for route, role, body, values in writes(api, size):
            send(route, role, body, values)
        for label, (text, query) in files(api, size).items():
            send("POST /v1/imports", "operator", text.encode(), label=label, **query)
        ready = next(it["name"] for it in api.items("/v1/clocks") if it["ready"])
        send("PUT /v1/reference", "operator", {"clock": ready})
        send("PUT /v1/exercise/time", "operator", {"now": stamp(api.now + size * DAY)})
    # The two confirmations need a fault of the host, and change each table in one statement.
    return found, routes - {"GET /openapi.json", "POST /v1/time/confirm", "POST /v1/restore/confirm"}


@pytest.mark.slow
def test_no_route_has_a_statement_for_each_row():
    (small, left_out), (large, _) = walk(SMALL), walk(LARGE)
    assert left_out == set(), "give each new route a request in `writes`"
    assert small["POST /v1/imports reports"].total() > 5, "the statements are not being counted"
    grown = {
        route: (small[route].total(), statements.total(), (statements - small[route]).most_common(1))
        for route, statements in large.items()
        if statements.total() > small[route].total() + BRANCHES + BATCHES.get(route, 0)
    }
    assert not grown, "\n".join(f"{route}: {counts}" for route, counts in grown.items())
