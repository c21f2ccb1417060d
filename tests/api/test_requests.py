def test_unknown_routes_and_methods_get_problem_documents(api):
    assert "/docs" in api.refused(404, None, "GET", "/v1/nothing")["detail"]
    api.refused(405, "operator", "DELETE", "/v1/reports")
    api.refused(422, "viewer", "GET", f"/v1/directives/{2**63}")


def test_a_bare_curl_d_is_read_as_json(api):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert api.send("usno", "POST", "/v1/reports", b'{"mjd": 58849, "a0_ns": 4}', form).status_code == 201
    assert api.send("mcs", "POST", "/v1/directives/1/ack", b"").json()["status"] == "applied"


def test_a_write_refuses_an_option_that_it_does_not_have(api):
    problem = api.refused(422, "usno", "POST", "/v1/reports", {"mjd": 58849, "a0_ns": 4}, dry_run="true")
    assert problem["field"] == "dry_run"
    assert api.items("/v1/reports") == []


def test_the_description_gives_units_examples_and_problem_documents(api):
    document = api.ok(None, "GET", "/openapi.json")
    report = document["components"]["schemas"]["ReportIn"]
    assert "in ns" in report["properties"]["a0_ns"]["description"]
    assert api.ok("usno", "POST", "/v1/reports", report["examples"][0] | {"epoch": "2020-01-01T00:00:00Z"})[
        "id"
    ]
    for path, operations in document["paths"].items():
        for operation in operations.values():
            assert operation["description"], path
            assert "application/problem+json" in operation["responses"]["4XX"]["content"]
