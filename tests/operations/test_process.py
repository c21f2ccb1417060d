"""Starting, stopping, TLS, logs and metrics of a real server."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import httpx
import pytest

from gpssteer.service import tokens
from gpssteer.service.transaction import COMMAND_LINE
from tests.support import docker
from tests.support.api import START
from tests.support.command import refusal
from tests.support.databases import rows_of
from tests.support.needs import program
from tests.support.processes import environment, eventually, serving

sqlite_only = pytest.mark.parametrize("database_kind", ["sqlite"])


def address_of(server):
    return "127.0.0.1", urlsplit(server.url).port


@pytest.mark.slow
@sqlite_only
@pytest.mark.parametrize(("number", "workers"), [(signal.SIGTERM, 1), (signal.SIGINT, 1), (signal.SIGINT, 2)])
def test_a_request_under_way_is_finished_before_a_clean_exit(database_url, number, workers):
    with serving(database_url, START, "--workers", str(workers), GPSSTEER_WARM_IMPORTS="true") as server:
        eventually(lambda: server.log.read_text().count("startup complete") == workers, "the workers")
        body = b'{"mjd": 58849, "a0_ns": 12.5}'
        with socket.create_connection(address_of(server), timeout=60) as client:
            client.sendall(
                f"POST /v1/reports HTTP/1.1\r\nHost: here\r\nAuthorization: Bearer {server.token('usno')}\r\n"
                f"Expect: 100-continue\r\nContent-Length: {len(body)}\r\n\r\n".encode()
            )
            assert client.recv(1000).startswith(b"HTTP/1.1 100")
            os.killpg(server.process.pid, number)  # as a terminal and systemd do
            eventually(lambda: "Waiting for connections" in server.log.read_text(), "the shutdown to begin")
            client.sendall(body)
            assert client.recv(1000).startswith(b"HTTP/1.1 201")
        assert server.process.wait(60) == 0
        assert [entry for entry in server.log_entries() if entry["level"] != "info"] == []
    assert [row["a0_ns"] for row in rows_of(database_url)["reports"]] == [12.5]


@pytest.mark.slow
@sqlite_only
def test_workers_free_the_port_when_their_parent_is_killed(database_url):
    with serving(database_url, START, "--workers", "2") as server:
        server.process.kill()

        def port_is_free():
            with socket.socket() as probe:
                return probe.connect_ex(address_of(server)) != 0

        assert eventually(port_is_free, "the workers to go")


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    command = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -days 2"
    files = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", "cert.pem", "-keyout", "key.pem"]
    subprocess.run(
        [program("openssl"), *command.split(), *files], cwd=folder, check=True, capture_output=True
    )
    tls = "--tls-cert", str(folder / "cert.pem"), "--tls-key", str(folder / "key.pem")
    with serving(f"sqlite:///{folder}/db.sqlite", START, *tls, GPSSTEER_LOG_LEVEL="debug") as server:
        server.folder = folder
        yield server


def test_tls_is_served_and_plain_http_is_not(secure):
    assert secure.url.startswith("https://")
    assert secure.get("/v1/me")["role"] == "viewer"
    with pytest.raises(httpx.TransportError):
        httpx.get(secure.url.replace("https", "http") + "/healthz")


def test_the_images_health_check_passes_with_tls(secure):
    python, *check = json.loads(docker.last("HEALTHCHECK").partition("CMD")[2])
    check = [part.replace("8000", str(address_of(secure)[1])) for part in check]
    env = environment(https_proxy="http://127.0.0.1:1")
    assert python == "python" and subprocess.run([sys.executable, *check], env=env).returncode == 0


def test_mistakes_at_start_are_one_line(secure, monkeypatch):
    monkeypatch.setattr("gpssteer.api.logs.configure", lambda level: None)
    monkeypatch.chdir(secure.folder)
    port = address_of(secure)[1]
    lock = "openssl pkey -in key.pem -aes128 -passout pass:secret -out locked.pem"
    subprocess.run(lock.split(), check=True)
    for arguments, variables, words in (
        ("", {}, "choose another --host or --port"),
        ("--tls-cert cert.pem", {}, "needs both"),
        ("--tls-cert key.pem --tls-key cert.pem", {}, "give two PEM files"),
        ("--tls-cert cert.pem --tls-key locked.pem", {}, "has a passphrase"),
        ("--tls-cert absent.pem --tls-key key.pem", {}, "No such file"),
        ("", {"GPSSTEER_TIMER_S": "soon"}, "GPSSTEER_TIMER_S"),
    ):
        variables |= {"GPSSTEER_DATABASE_URL": secure.service.database_url}
        assert words in refusal("serve", "--port", port, *arguments.split(), **variables)


def test_each_request_is_a_json_line_with_its_id(secure):
    given = secure.send("mcs", "POST", "/v1/directives/77/ack", {}, {"X-Request-Id": "shift-3.a"})
    made = secure.send("viewer", "GET", "/v1/status", headers={"X-Request-Id": 'a "quoted" id'})
    assert given.headers["x-request-id"] == "shift-3.a"
    assert re.fullmatch("[0-9a-f]{16}", made.headers["x-request-id"])
    eventually(lambda: made.headers["x-request-id"] in secure.log.read_text(), "the log line")
    (entry,) = [it for it in secure.log_entries() if it.get("request_id") == "shift-3.a"]
    assert entry.items() >= {"method": "POST", "route": "/v1/directives/{id}/ack", "status": 404}.items()
    assert entry["time"].endswith("Z") and entry["duration_ms"] > 0


def test_no_token_reaches_the_log_wherever_it_is_put(secure):
    with secure.service.writing(COMMAND_LINE) as tx:
        token = tokens.create(tx, "usno", "careless")
    good = {"Authorization": f"Bearer {token}"}
    secure.http.get("/v1/status", headers=good | {"X-Request-Id": token, "Cookie": token})
    secure.http.get("/v1/status", headers={"Authorization": token})
    secure.http.get(f"/v1/status?access_token={token}")
    secure.http.get(f"/v1/reports/{token}", headers=good)
    secure.http.get(f"/{token}")
    secure.http.post(f"/v1/reports?{token}=1", headers=good, json={token: token})
    last = secure.http.post("/v1/reports", headers=good, content=token)
    eventually(lambda: last.headers["x-request-id"] in secure.log.read_text(), "the log line")
    assert token[4:20] not in secure.log.read_text() + secure.get("/metrics")
    assert token[4:20] not in json.dumps(rows_of(secure.service.database_url), default=str)
