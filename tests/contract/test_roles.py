"""Every route, with every role and with none."""

import re

import pytest

from gpssteer.timekeeping.instants import to_mjd
from gpssteer.timekeeping.leaps import packaged_table
from tests.support.api import DAY, START
from tests.support.clocks import rinex_clock
from tests.support.databases import rows_of
from tests.support.histories import fill_every_table
from tests.support.roles import PUBLIC, ROLES, WRITERS

pytestmark = pytest.mark.parametrize("database_kind", ["sqlite"])
EXAMPLES = {"id": "1", "name": "Cs 1", "effective": "2020-07-01"}
LEAP_LIST = (
    "".join(
        f" {it.effective:%Y %b}  1 =JD {to_mjd(it.effective) + 2400000.5}  TAI-UTC=  {it.tai_minus_utc}.0 S "
        "+ (MJD - 41317.) X 0.0 S\n"
        for it in packaged_table().leaps
    )
    .upper()
    .encode()
)


def routes_of(api):
    """From the app itself, so that one left out of the OpenAPI document is walked too."""
    return sorted((method, route.path_format) for route in api.http.app.routes for method in route.methods)


@pytest.mark.slow
def test_each_route_admits_its_roles_and_no_other(api, database_url):
    fill_every_table(api)
    routes = routes_of(api)
    assert {f"{method} {path}" for method, path in routes if method not in ("GET", "HEAD")} == WRITERS.keys()
    for role in ROLES:
        api.token(role)
    before, admitted = rows_of(database_url), []

    for method, pattern in routes:
        request = method, re.sub(r"\{(\w+)\}", lambda it: EXAMPLES[it[1]], pattern), {}
        if pattern in PUBLIC:
            admitted += [(role, *request) for role in (None, *ROLES)]
            continue
        for header in ({}, {"Authorization": "Bearer gps_unknown"}, {"Authorization": api.token("operator")}):
            reply = api.send(None, *request, header)
            assert (reply.status_code, reply.headers["www-authenticate"][:7]) == (401, "Bearer "), request
        roles = WRITERS.get(f"{method} {pattern}", ROLES)
        for role in ROLES - roles:
            api.refused(403, role, *request)
        admitted += [(role, *request) for role in roles]
    assert rows_of(database_url) == before

    for request in admitted:
        assert api.send(*request).status_code in (200, 201, 404, 409, 422), request


@pytest.mark.parametrize(
    ("file", "roles"),
    [
        (b"epoch,a0_ns\n2019-12-31T00:00:00Z,1\n", {"usno", "operator"}),
        (rinex_clock([[1.0, 2.0, 3.0]], START - DAY).encode(), {"mcs", "operator"}),
        (LEAP_LIST, {"operator"}),
    ],
    ids=["reports", "clocks", "leaps"],
)
def test_each_kind_of_file_admits_its_roles(api, file, roles):
    for role in ROLES:
        reply = api.send(role, "POST", "/v1/imports", file, dry_run=True)
        assert reply.status_code == (200 if role in roles else 403), reply.text
