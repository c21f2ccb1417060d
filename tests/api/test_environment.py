"""Tests of the proxy and certificate variables. The proxy is a mock on loopback that forwards nothing."""

import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from gpssteer.cli.pull.download import Download
from gpssteer.client import Client, ProblemError, Unreachable
from gpssteer.errors import InvalidInput
from tests.support.command import run
from tests.support.processes import gpssteer

# This name is never looked up: either the mock gets the request, or it fails before one is made.
ELSEWHERE = "steer.invalid"
BROKEN_PROXIES = [
    ("ALL_PROXY", "socks5://127.0.0.1:1080"),
    ("all_proxy", "ftp://me:hunter2@127.0.0.1"),
    ("HTTPS_PROXY", "http://me:hunter2@127.0.0.1:port"),
    ("http_proxy", "127.0.0.1:99999"),
    ("HTTP_PROXY", "http://"),
    ("NO_PROXY", "[::1]"),
    ("no_proxy", "localhost,fe80::/10"),
]
BROKEN_TRUST = [
    ("SSL_CERT_FILE", "/no/such.pem"),
    ("SSL_CERT_FILE", __file__),
    ("SSL_CERT_FILE", "/"),
    ("SSL_CERT_DIR", "/no/such"),
    ("SSLKEYLOGFILE", "/no/such/keys"),
]


@pytest.fixture
def proxy(monkeypatch):
    """Name a mock proxy in every proxy variable. It refuses all requests, and keeps their request lines."""
    seen = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            seen.append(f"{self.command} {self.path}")
            self.send_error(403)

        do_CONNECT = do_GET

        def log_message(self, *_):
            pass

    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        for name in ("HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY"):
            monkeypatch.setenv(name, f"http://127.0.0.1:{http.server_port}")
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield seen
        http.shutdown()


def test_loopback_goes_direct_and_the_rest_through_the_proxy(server, proxy):
    for host in ("127.0.0.1", "LOCALHOST", "127.1"):
        with Client(server.url.replace("127.0.0.1", host), server.token("mcs"), retries=0) as client:
            assert client.status().exercise
    assert proxy == []
    with pytest.raises(ProblemError):
        Client(f"http://{ELSEWHERE}", "token", retries=0).status()
    assert proxy == [f"GET http://{ELSEWHERE}/v1/status"]


@pytest.mark.parametrize("host", ["127.8.9.10", "[::1]", "[::ffff:127.0.0.1]", "0.0.0.0", "a.localhost."])
@pytest.mark.parametrize("scheme", ["http", "https"])
def test_every_other_name_for_this_host_goes_direct(proxy, scheme, host, monkeypatch):
    asked = []

    def refuse(address, *_, **__):
        asked.append(address)
        raise ConnectionRefusedError

    monkeypatch.setattr("socket.create_connection", refuse)
    with pytest.raises(Unreachable, match=r"is it serving\?$"):
        Client(f"{scheme}://{host}:8000", "token", retries=0).status()
    assert asked == [(host.strip("[]"), 8000)]


def test_pull_uses_the_proxy_except_for_loopback(server, proxy, monkeypatch):
    def fetch(url):
        return Download(url, timeout_s=60, retries=0, most_bytes=1000).fetch(None).content

    assert fetch(f"{server.url}/healthz") == b'{"status":"ok"}' and proxy == []
    with pytest.raises(InvalidInput, match="403"):
        fetch(f"http://{ELSEWHERE}/file")
    monkeypatch.setenv("SSL_CERT_FILE", "/no/such.pem")
    with pytest.raises(InvalidInput, match=r"^SSL_CERT_FILE "):
        fetch(f"https://{ELSEWHERE}/file")
    assert proxy == [f"GET http://{ELSEWHERE}/file"]


def test_a_proxy_that_is_down_is_named(monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("http_proxy", f"127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(Unreachable, match="check the proxy in http_proxy"):
            Client(f"http://{ELSEWHERE}", "token", retries=0).status()


@pytest.mark.parametrize(("name", "value"), BROKEN_PROXIES + BROKEN_TRUST)
def test_a_broken_variable_is_one_line_that_names_it(proxy, name, value, monkeypatch):
    monkeypatch.setenv(name, value)
    with pytest.raises(InvalidInput, match=f"^{name} ") as refusal:
        Client(f"https://{ELSEWHERE}", "token")
    assert "hunter2" not in str(refusal.value) and "\n" not in str(refusal.value)
    run("status", exit_code=3, GPSSTEER_URL=f"https://{ELSEWHERE}", GPSSTEER_TOKEN="token")
    assert proxy == []


def test_a_broken_variable_that_is_not_needed_stops_nothing(server, proxy, monkeypatch, caplog):
    for name, value in BROKEN_PROXIES + BROKEN_TRUST[:4]:
        with monkeypatch.context() as patch:
            patch.setenv(name, value)
            caplog.clear()
            with Client(server.url, server.token("mcs")) as client:
                assert client.status().exercise
            (warning,) = caplog.messages
            assert warning.startswith(f"gpssteer: warning: {name} ")
    assert proxy == []


def test_status_prints_only_the_broken_variable_and_exits_with_3(proxy):
    done = gpssteer(
        "status", "--url", f"https://{ELSEWHERE}", "--token", "token", SSL_CERT_FILE="/no/such.pem"
    )
    assert (done.returncode, done.stdout) == (3, "")
    (line,) = done.stderr.splitlines()
    assert line.startswith("gpssteer: UNKNOWN: SSL_CERT_FILE cannot be read (No such file")
