"""The container files, read statically and run command by command without Docker."""

import json
import re
import socket
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from sqlalchemy import make_url

from gpssteer.service.settings import Settings
from tests.support import docker
from tests.support.databases import postgresql_url, rows_of, scratch_database
from tests.support.needs import ROOT, program
from tests.support.processes import COMMAND, environment, eventually, running
from tests.support.proxy import proxied

PASSWORD = "p@ss:w/rd?#%41&$HOME \"é'"
REQUIRED_PASSWORD = re.compile(r"\$\{POSTGRES_PASSWORD:\?[^}]+\}")


def test_the_image_runs_pinned_versions_as_an_ordinary_user():
    assert int(docker.last("USER")) >= 1000 and f"--uid {docker.last('USER')}" in docker.last("RUN")
    installs = [rest for name, rest in docker.instructions() if name == "RUN" and "pip install" in rest]
    assert installs and all("--no-deps" in command for command in installs)
    pins = dict(
        line.split("==") for line in (ROOT / "requirements.txt").read_text().split("\n") if "==" in line
    )
    for text in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]:
        wanted = Requirement(text)
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier


def test_compose_has_no_secret_and_starts_things_in_order():
    db, migrate, service = (docker.services()[name] for name in ("db", "migrate", "gpssteer"))
    assert REQUIRED_PASSWORD.fullmatch(db["environment"]["POSTGRES_PASSWORD"])
    assert REQUIRED_PASSWORD.fullmatch(service["environment"]["PGPASSWORD"])
    assert ".env" in (ROOT / ".gitignore").read_text().split()
    assert migrate["environment"] == service["environment"]
    url = make_url(service["environment"]["GPSSTEER_DATABASE_URL"])
    assert (url.host, url.password) == ("db", None)
    assert (url.username, url.database) == (
        db["environment"]["POSTGRES_USER"],
        db["environment"]["POSTGRES_DB"],
    )
    assert migrate["depends_on"] == {"db": {"condition": "service_healthy"}}
    assert service["depends_on"] == {"migrate": {"condition": "service_completed_successfully"}}
    assert db["volumes"] == ["database:/var/lib/postgresql/data"] and "ports" not in db
    assert service["ports"] == [f"127.0.0.1:8000:{docker.last('EXPOSE')}"]


def test_compose_passes_on_every_setting_and_an_empty_one_keeps_its_default(monkeypatch):
    given = docker.services()["gpssteer"]["environment"]
    names = {f"GPSSTEER_{name.upper()}" for name in Settings.model_fields}
    assert {name for name in given if name.startswith("GPSSTEER_")} == names
    for name in names - {"GPSSTEER_DATABASE_URL"}:  # that one is the `db` service's
        assert given[name] == f"${{{name}:-}}"
        monkeypatch.setenv(name, "")
    assert Settings().model_fields_set <= {"database_url"}


@pytest.fixture
def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@pytest.mark.slow
def test_composes_own_commands_bring_up_a_healthy_service(free_port, tmp_path):
    """Only addresses are changed, to loopback and a free port. The proxy stands for `db` and its password."""
    services = docker.services()

    def here(command):
        return [part.replace("0.0.0.0", "127.0.0.1").replace("8000", str(free_port)) for part in command]

    def exit_code(command, **variables):
        return subprocess.run(command, env=env | variables, capture_output=True, timeout=120).returncode

    assert json.loads(docker.last("ENTRYPOINT")) == ["gpssteer"]
    migrate, serve = ([*COMMAND, *here(services[name]["command"])] for name in ("migrate", "gpssteer"))
    _, *check = json.loads(docker.last("HEALTHCHECK").partition("CMD")[2])
    health_check = [sys.executable, *here(check)]
    _, ready, *options = services["db"]["healthcheck"]["test"]

    password = make_url(postgresql_url()).password or PASSWORD  # the server behind may ask for its own
    with scratch_database("postgresql") as url, proxied(url, password) as proxy:
        given = [it for it in services["gpssteer"]["environment"].items() if not it[1].endswith(":-}")]
        env = environment(**{name: REQUIRED_PASSWORD.sub(lambda _: password, text) for name, text in given})
        env["GPSSTEER_DATABASE_URL"] = re.sub(r"(//[^:/@]+):[^@/]*@", r"\1@", proxy.url)
        assert exit_code([program(ready), *options], PGPORT=str(proxy.port)) == 0
        assert exit_code(migrate, PGPASSWORD="wrong") == 1
        assert exit_code(migrate) == 0
        with running(serve, env, log := tmp_path / "log") as process:
            eventually(
                lambda: process.poll() is not None or "startup complete" in log.read_text(), "the start"
            )
            assert exit_code(health_check) == 0
            assert rows_of(url)["service_state"][0]["mode"] == "live"
            proxy.refuse()
            assert exit_code(health_check) == 1
            process.terminate()
            assert process.wait(60) == 0
    assert password[:4] not in log.read_text()
