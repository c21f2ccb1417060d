"""What /openapi.json declares, and a client that is really generated from it."""

import json
import subprocess
import sys
from datetime import timedelta
from importlib import import_module

import pytest

from gpssteer.alarms import kinds
from tests.contract.compatibility import operations
from tests.support.api import START, in_process
from tests.support.roles import PUBLIC, ROLES, WRITERS


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with in_process(f"sqlite:///{tmp_path_factory.mktemp('described')}/db") as api:
        yield api


@pytest.fixture(scope="module")
def document(api):
    return api.http.get("/openapi.json").json()


def test_every_field_and_parameter_is_described(document):
    fields = [
        (f"{name}.{field}", it)
        for name, schema in document["components"]["schemas"].items()
        for field, it in schema.get("properties", {}).items()
    ]
    parameters = [
        (f"{place} {it['name']}", it)
        for place, operation in operations(document).items()
        for it in operation.get("parameters", ())
    ]
    assert [name for name, it in fields + parameters if not it.get("description")] == []


def test_no_partial_update_has_a_default(document):
    partial = [it for place, it in operations(document).items() if "PATCH" in place or "/amend" in place]
    bodies = [it["requestBody"]["content"]["application/json"] for it in partial if "requestBody" in it]
    names = {it["schema"]["$ref"].rpartition("/")[2] for it in bodies} | {"AckIn"}
    assert {"PolicyPatch", "ClockPatch", "AmendIn"} < names
    for name in names:
        fields = document["components"]["schemas"][name]["properties"]
        assert [field for field, it in fields.items() if "default" in it] == [], name


def test_the_alarm_codes_are_declared_but_close_no_reply(document):
    schemas = document["components"]["schemas"]
    assert set(schemas["AlarmCode"]["enum"]) == set(kinds())
    assert "enum" not in schemas["Alarm"]["properties"]["code"]
    assert "schemas/AlarmCode" not in json.dumps(document)


@pytest.mark.slow
def test_each_route_declares_the_statuses_and_headers_that_it_gives(api, document):
    declarable = {name.lower() for name in document["components"]["headers"]}
    for place, operation in operations(document).items():
        method, pattern = place.split()
        path = pattern.format(id=99, name="G09", effective="2030-01-01")
        admitted = WRITERS.get(place, ROLES)
        for role in (None, *sorted(admitted)[:1], *sorted(ROLES - admitted)[:1]):
            for query in ("", "?clock=x&directive_id=9&format=csv", "?limit=0"):
                reply = api.send(role, method, path + query, None if method == "GET" else {})
                declared = operation["responses"][str(reply.status_code)]["headers"]
                assert declarable & set(reply.headers) <= {it.lower() for it in declared}, place
        assert ("401" in operation["responses"]) == (pattern not in PUBLIC), place
        assert ("403" in operation["responses"]) == (admitted != ROLES), place


@pytest.fixture(scope="module")
def generated(api, document, tmp_path_factory):
    """Imports from the package that openapi-python-client makes, which must warn of nothing."""
    folder = tmp_path_factory.mktemp("generated")
    (folder / "openapi.json").write_text(json.dumps(document))
    (folder / "config.yml").write_text("post_hooks: []")
    options = "--path openapi.json --config config.yml --meta none --output-path made --fail-on-warning"
    subprocess.run(
        [sys.executable, "-m", "openapi_python_client", "generate", *options.split()], cwd=folder, check=True
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield lambda name: import_module(f"made.{name}")


@pytest.mark.slow
def test_a_generated_client_changes_one_setting_and_runs_the_daily_cycle(api, generated):
    models = generated("models")

    def call(role, operation, **arguments):
        client = generated("client").AuthenticatedClient("", "").set_httpx_client(api.http)
        api.http.headers["Authorization"] = f"Bearer {api.token(role)}"
        try:
            return generated(f"api.{operation}").sync_detailed(client=client, **arguments)
        finally:
            del api.http.headers["Authorization"]

    before = api.set_policy(require_approval=True, limit_ns_per_day=3)
    call("operator", "policy.change_policy", body=models.PolicyPatch(law="optimal"))
    after = api.get("/v1/policy")
    assert {name for name in after if after[name] != before[name]} == {"law", "version"}

    report = models.ReportIn(a0_ns=500, a1_ns_per_day=0, epoch=START)
    assert call("usno", "reports.post_report", body=report).status_code == 201
    step = models.StepIn(epoch=START + timedelta(9), reason="A new cable")
    assert call("usno", "reports.announce_step", body=step).status_code == 201
    directive = call("mcs", "directives.current_directive")
    assert directive.parsed.status == "proposed"
    assert (
        call("mcs", "directives.current_directive", if_none_match=directive.headers["ETag"]).status_code
        == 304
    )
    assert call("viewer", "reports.list_reports").parsed.items[0].a0_ns == 500
    assert call("viewer", "service.get_status").parsed.law == "optimal"
    assert "role usno" in call("viewer", "reports.post_report", body=report).parsed.detail
