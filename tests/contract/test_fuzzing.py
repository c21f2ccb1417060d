"""Schemathesis on every route of a real server. GPSSTEER_TEST_EXAMPLES and _SEED make it search further."""

import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from gpssteer.service.verification import verify
from tests.contract.compatibility import operations
from tests.support.histories import fill_every_table
from tests.support.needs import ROOT, tries
from tests.support.processes import environment, serving
from tests.support.roles import ROLES

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]


@pytest.mark.slow
def test_no_request_gets_a_500_or_a_reply_outside_the_schema(database_kind, database_url, tmp_path):
    examples = os.environ.get("GPSSTEER_TEST_EXAMPLES")
    # Coverage is the slow phase. Its valid extremes test the database; the rest is refused before any query.
    with_coverage = examples or database_kind == "postgresql"
    if not examples:
        (tmp_path / "schemathesis.toml").write_text('[phases.coverage.generation]\nmode = "positive"\n')
    options = {
        "--checks": ",".join(CHECKS),
        "--phases": "examples,coverage,fuzzing" if with_coverage else "examples,fuzzing",
        "--max-examples": examples or tries(2, in_ci=3),
        "--seed": os.environ.get("GPSSTEER_TEST_SEED", "1983"),
        "--suppress-health-check": "all",
        "--generation-database": "none",
        "--generation-with-security-parameters": "false",
        "--request-timeout": "120",
        "--report-junit-path": "report.xml",
    }
    with serving(database_url) as server:
        fill_every_table(server)
        tokens = json.dumps({role: server.token(role) for role in ROLES})
        hooks = "tests.contract.fuzzing_hooks"
        env = environment(PYTHONPATH=str(ROOT), SCHEMATHESIS_HOOKS=hooks, FUZZING_TOKENS=tokens)
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
        command += [f"{name}={value}" for name, value in options.items()]
        tried = set()
        # Time is moved last: centuries on, every other route would have little to say.
        for paths in ("--exclude-path=/v1/exercise/time", "--include-path=/v1/exercise/time"):
            done = subprocess.run([*command, paths], cwd=tmp_path, env=env, capture_output=True, text=True)
            print(done.stdout, done.stderr, *(it.get("traceback", "") for it in server.log_entries()), sep="")
            assert done.returncode == 0
            tried |= {it.get("name") for it in ElementTree.parse(tmp_path / "report.xml").iter("testcase")}
        assert tried == operations(server.get("/openapi.json")).keys()
        assert 401 not in {entry.get("status") for entry in server.log_entries()}
        assert verify(server.service).differing == []
