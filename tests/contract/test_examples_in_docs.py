"""Each request works as /docs fills it in, both in the README's rehearsal and live."""

import re
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.support.api import in_process
from tests.support.databases import scratch_database
from tests.support.roles import WRITERS

README = (Path(__file__).parents[2] / "README.md").read_text()
REHEARSAL = datetime.fromisoformat(re.search(r"--exercise (\d\S+)", README)[1])
# Each of these makes something that a later request names.
FIRST = [
    "POST /v1/reports",
    "POST /v1/directives/{id}/approve",
    "POST /v1/directives/{id}/ack",
    "POST /v1/clock-readings",
    "POST /v1/steps",
    "POST /v1/leap-seconds",
    "DELETE /v1/leap-seconds/{effective}",
    "POST /v1/nav/uploads/{id}/ack",
]
# These take the reports away, or move the time.
LAST = ["POST /v1/reports/review", "POST /v1/reports/{id}/withdraw", "PUT /v1/exercise/time"]
# No request could succeed here: the route is for the other mode, or for a fault that has not happened.
NOT_CALLED_FOR = re.compile("409 .*(nothing to confirm|an exercise does not go by|this service is live)")


def filled_in(schema, schemas):
    """Return the value that Swagger UI shows. With no example for a whole body, it fills in every field."""
    if "examples" in schema:
        return schema["examples"][0]
    if "$ref" in schema:
        return filled_in(schemas[schema["$ref"].rpartition("/")[2]], schemas)
    if schema.get("default") is not None:
        return schema["default"]
    if choices := schema.get("anyOf"):
        return filled_in(choices[0], schemas)
    if "properties" in schema:
        return {name: filled_in(it, schemas) for name, it in schema["properties"].items()}
    return schema["enum"][0] if "enum" in schema else {"boolean": True}[schema["type"]]


def send_example(api, route, operation, schemas):
    method, path = route.split()
    given = [it for it in operation.get("parameters", []) if it.get("required") or "examples" in it["schema"]]
    values = {it["name"]: filled_in(it["schema"], schemas) for it in given}
    query = {it["name"]: values[it["name"]] for it in given if it["in"] == "query"}
    if route == "POST /v1/directives/{id}/reject":  # the first has been acknowledged
        values["id"] = api.current()["id"]
    body = None
    for media_type, content in operation.get("requestBody", {}).get("content", {}).items():
        body = filled_in(content["schema"], schemas)
        body = body if "json" in media_type else body.encode()
    role = max(WRITERS.get(route, ["viewer"]))
    return api.send(role, method, path.format(**values), body, **query)


@pytest.mark.slow
@pytest.mark.parametrize("start", [REHEARSAL, None], ids=["rehearsal", "live"])
def test_every_example_works_unedited(start):
    with (
        scratch_database("sqlite") as url,
        in_process(url, start, lambda: datetime(2027, 3, 1, tzinfo=UTC), writes_per_s=1000) as api,
    ):
        document = api.get("/openapi.json")
        schemas, refused = document["components"]["schemas"], {}
        operations = {
            f"{method.upper()} {path}": operation
            for path, methods in document["paths"].items()
            for method, operation in methods.items()
        }
        between = sorted(operations.keys() - {*FIRST, *LAST})
        for route in FIRST + between + [it for it in LAST if it in operations]:
            if not (reply := send_example(api, route, operations[route], schemas)).is_success:
                refused[route] = f"{reply.status_code} {reply.json()['detail']}"
    assert {route: why for route, why in refused.items() if not NOT_CALLED_FOR.match(why)} == {}
    assert ("PUT /v1/exercise/time" in refused) == (start is None)
