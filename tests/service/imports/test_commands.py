"""Tests of `import` and `pull`, against a real service and a web server on loopback."""

import gzip
import json
import ssl
import subprocess
import threading
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from gpssteer.errors import GpssteerError
from tests.support.command import refusal, run
from tests.support.formats import bipm_reply, circular_t
from tests.support.needs import program
from tests.support.processes import serving

TABLE = b"MJD,UTC-GPS (ns)\n60000,1.5\n"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('imports')}/served.sqlite"
    with serving(url, datetime(2023, 3, 1, tzinfo=UTC)) as server:
        yield server


@pytest.fixture
def command(server, tmp_path, monkeypatch):
    """Give each test its own source, and its own folder of cached downloads."""
    monkeypatch.setattr("gpssteer.cli.pull.download.user_cache_path", lambda *_, **__: tmp_path / "cache")

    def command(*arguments, token=None, **more):
        token = token or server.token("usno")
        return run(
            *arguments, "--source", tmp_path.name, GPSSTEER_URL=server.url, GPSSTEER_TOKEN=token, **more
        )

    command.stored = lambda: [it["a0_ns"] for it in server.items("/v1/reports", source=tmp_path.name)]
    return command


@pytest.fixture
def pauses(monkeypatch):
    """Record the pauses between retries without waiting for them."""
    pauses = []
    clock = iter(range(10**6))
    fake = SimpleNamespace(sleep=pauses.append, monotonic=lambda: next(clock) / 1000)
    monkeypatch.setattr("gpssteer.cli.pull.download.time", fake)
    return pauses


@pytest.fixture
def web():
    """A server of `files` by name, or else of `replies` (status, headers, body) in turn. The last repeats.

    A status of None is silence.
    """
    web = SimpleNamespace(files={}, replies=[(404, {}, b"")], requests=[], paths=[])
    finished = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            web.requests.append(self.headers)
            web.paths.append(self.path)
            status, headers, body = web.replies[min(len(web.requests), len(web.replies)) - 1]
            if text := web.files.get(self.path[1:]):
                status, body = 200, text.encode()
            if status is None:
                finished.wait(10)
                return
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        web.url = f"http://127.0.0.1:{http.server_port}/daily.csv"
        web.http, web.of = http, lambda name: web.url.replace("daily.csv", name)
        yield web
        finished.set()
        http.shutdown()


@pytest.mark.slow
def test_import_shows_what_it_understood_and_each_revision(command, tmp_path):
    first, second = tmp_path / "[red]first.csv", tmp_path / "second.txt"
    first.write_bytes(TABLE)
    second.write_text("60000 -2.5\n")
    page = command("import", first)
    assert "[red]first.csv: 1 added" in page
    assert "the opposite sign, in ns" in page

    page = command("import", second, "--sign", "gps-utc", "--unit", "ns", "--dry-run")
    assert all(part in page for part in ("1 revised", "nothing was stored", "-1.5 ns", "-2.5 ns"))
    assert command.stored() == [-1.5]
    assert json.loads(command("import", first, "--json"))["unchanged"] == 1


def test_import_names_the_file_that_is_refused(command, tmp_path):
    (tmp_path / "good.csv").write_bytes(TABLE)
    (tmp_path / "bad.csv").write_bytes(TABLE + b"60001,x\n")
    with pytest.raises(GpssteerError, match=r"^bad\.csv: line 3: "):
        command("import", tmp_path / "good.csv", tmp_path / "bad.csv")
    assert command.stored() == [-1.5]
    for path, cause in ((tmp_path / "none.csv", "no file"), (tmp_path, "folder")):
        with pytest.raises(GpssteerError, match=cause):
            command("import", path)


def test_pull_retries_follows_a_redirect_and_keeps_the_token_to_itself(command, web, pauses):
    web.replies = [
        (503, {"Retry-After": "7"}, b""),
        (200, {"Content-Length": "999"}, TABLE[:-3]),
        (302, {"Location": "/moved.csv"}, b""),
        (200, {"Content-Encoding": "gzip"}, gzip.compress(TABLE)),
    ]
    assert "1 added" in command("pull", web.url)
    assert (command.stored(), pauses) == ([-1.5], [7, 1])
    assert not any("Authorization" in headers for headers in web.requests)


def test_a_later_pull_asks_conditionally_and_still_fills_an_empty_database(command, web):
    changed = "Sat, 25 Feb 2023 00:00:00 GMT"
    web.replies = [(200, {"ETag": '"a"', "Last-Modified": changed}, TABLE), (304, {}, b"")]
    command("pull", web.url, "--dry-run")
    command("pull", web.url)
    assert (web.requests[1]["If-None-Match"], web.requests[1]["If-Modified-Since"]) == ('"a"', changed)
    assert command.stored() == [-1.5]


@pytest.mark.parametrize(
    ("reply", "cause", "requests"),
    [
        ((404, {}, b""), "404", 1),
        ((500, {}, b""), "500 Internal Server Error, after 3 tries", 3),
        ((None, {}, b""), "timed out", 3),
        ((200, {}, b"<html>Sign in</html>"), "HTML", 1),
        ((200, {"Content-Length": str(2**30)}, b""), "larger than 1 MiB", 1),
        ((200, {}, bytes(2**20 + 1)), "larger than 1 MiB", 1),
        ((302, {"Location": "/again"}, b""), "redirects", 6),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_failed_pull_is_bounded_and_says_why(command, web, pauses, reply, cause, requests):
    web.replies = [reply]
    timeout = "0.3s" if cause == "timed out" else "20s"
    with pytest.raises(GpssteerError, match=cause) as caught:
        command("pull", web.url + "?key=secret", "--timeout", timeout, "--max-mib", 1)
    assert "secret" not in str(caught.value)
    assert (len(web.requests), command.stored()) == (requests, [])


def test_a_download_that_drags_on_is_given_up(command, web, monkeypatch):
    clock = iter(range(0, 10**6, 1000))
    monkeypatch.setattr("gpssteer.cli.pull.download.time", SimpleNamespace(monotonic=lambda: next(clock)))
    web.replies = [(200, {}, TABLE)]
    with pytest.raises(GpssteerError, match="not complete"):
        command("pull", web.url, "--retries", 0)


def test_pull_keeps_a_laboratory_current_with_the_bipm(web, tmp_path, monkeypatch):
    monkeypatch.setattr("gpssteer.cli.pull.download.user_cache_path", lambda *_, **__: tmp_path / "cache")
    base = web.url.removesuffix("daily.csv")
    with serving(f"sqlite:///{tmp_path}/lab.sqlite", datetime(2023, 4, 1, tzinfo=UTC)) as lab:
        lab.set_policy(scale="UTC(XLAB)", source="circular-t", backup_sources=["utcr"])
        service = {"GPSSTEER_URL": lab.url, "GPSSTEER_TOKEN": lab.token("usno")}

        months = [-1, -2], [None, None], [-3, -4]
        issues = [circular_t(60004 + 5 * index, XLAB=values) for index, values in enumerate(months)]
        web.replies = [*((200, {}, issue.encode()) for issue in issues), (404, {}, b"")]
        run("pull", f"{base}cirt.099", "--onward", **service)
        assert web.paths == ["/cirt.099", "/cirt.100", "/cirt.101", "/cirt.102"]

        for week in ({60020: -5}, {60020: -5, 60027: -6}):
            web.replies = [(200, {}, bipm_reply("UTCR-UTC(XLAB)", week).encode())]
            assert "1 added" in run(
                "pull", f"{base}get-data.html?scale=utcr&lab=xlab&outfile=json", **service
            )
        stored = [(it["source"], it["a0_ns"]) for it in lab.items("/v1/reports")]
        assert stored == [*(("circular-t", ns) for ns in (1, 2, 3, 4)), ("utcr", 5), ("utcr", 6)]

        for options in ([], ["--json"]):
            run("export", "-o", tmp_path / "export", *options, **service)
            assert "6 unchanged" in run("import", tmp_path / "export", **service)
            assert "--scale 'UTC(XLAB)'" in refusal("advise", tmp_path / "export")


def test_pull_onward_needs_a_number_and_stops_where_every_name_gives_one_page(command, web):
    with pytest.raises(GpssteerError, match="no number"):
        command("pull", web.url, "--onward")
    web.replies = [(200, {}, TABLE)]
    command("pull", web.url.replace("daily", "day7"), "--onward")
    assert (web.paths, command.stored()) == (["/day7.csv", "/day8.csv"], [-1.5])


def table(**ns_by_day):
    return "MJD,GPS-UTC (ns)\n" + "".join(f"{59990 + int(day[1:])},{ns}\n" for day, ns in ns_by_day.items())


def test_pull_onward_crosses_a_new_year_and_a_missing_week(command, web):
    web.files = {"UTCr_2053": table(d1=1), "UTCr_2101": table(d2=2), "UTCr_2103": table(d3=3)}
    assert "UTCr_2104: not there yet" in command("pull", web.of("UTCr_2053"), "--onward")
    assert command.stored() == [1, 2, 3]


ULTRA_RAPID = "WUM0MGXULT_2023{}00_01D_05M_CLK.CLK"


@pytest.mark.parametrize(
    ("names", "missing"),
    [
        ([ULTRA_RAPID.format(it) for it in ("03122", "03123", "03200", "03201")], None),
        ([ULTRA_RAPID.format(it) for it in ("03112", "03118", "03200")], None),
        ([ULTRA_RAPID.format(it) for it in ("03122", "03123", "03205")], ULTRA_RAPID.format("03200")),
        (["20230131_2200.csv", "20230131_2300.csv", "20230201_0000.csv", "20230201_0100.csv"], None),
        (["230130.csv", "230131.csv", "230201.csv"], None),
        (["run100131.csv", "run100132.csv", "run100133.csv"], None),
        (["59971.csv", "59972.csv", "59975.csv"], "59973.csv"),
    ],
)
def test_pull_onward_takes_every_issue_and_names_each_gap(command, web, monkeypatch, names, missing):
    warnings, today = [], SimpleNamespace(now=lambda _: datetime(2023, 2, 1, 6, tzinfo=UTC))
    monkeypatch.setattr("gpssteer.cli.pull.download.datetime", today)
    monkeypatch.setattr("gpssteer.cli.pull.rounds.print_error", warnings.append)
    web.files = {name: table(**{f"d{day}": day}) for day, name in enumerate(names, 1)}
    assert "not there yet" in command("pull", web.of(names[0]), "--onward")
    assert command.stored() == list(range(1, len(names) + 1))
    assert [it.partition(" is missing")[0] for it in warnings] == [web.of(missing or "")] * bool(missing)


@pytest.mark.slow
def test_pull_onward_again_takes_only_corrections_that_are_new(command, web, server, tmp_path):
    def pulled():
        command("pull", web.of("issue.1"), "--onward")
        return [(it["a0_ns"], it["revision"]) for it in server.items("/v1/reports", source=tmp_path.name)]

    web.files = {"issue.1": table(d1=1, d2=2), "issue.2": table(d3=3), "issue.3": table(d2=2.5, d4=4)}
    assert pulled() == pulled() == [(1, 1), (2.5, 2), (3, 1), (4, 1)]
    web.files |= {"issue.2": table(d3=3.5), "issue.4": table(d2=2.75)}
    assert pulled() == pulled() == [(1, 1), (2.75, 3), (3.5, 2), (4, 1)]


def test_an_untrusted_certificate_names_the_cure_and_is_not_retried(command, web, pauses, tmp_path):
    pem = tmp_path / "server.pem"
    make = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=mock -addext"
    names = "subjectAltName=IP:127.0.0.1"
    subprocess.run([program("openssl"), *make.split(), names, "-keyout", pem, "-out", pem], check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem)
    accept = web.http.get_request
    web.http.get_request = lambda: (context.wrap_socket((pair := accept())[0], server_side=True), pair[1])
    web.files, url = {"daily.csv": table(d1=1)}, web.url.replace("http", "https")

    with pytest.raises(GpssteerError, match=r"not trusted \(self.signed.*SSL_CERT_FILE"):
        command("pull", url)
    assert pauses == []
    assert "1 added" in command("pull", url, SSL_CERT_FILE=str(pem))


def test_pull_takes_only_web_addresses(command):
    with pytest.raises(GpssteerError, match="gpssteer import"):
        command("pull", "daily.csv")


def test_pull_at_intervals_outlasts_failures_but_not_a_bad_token(command, web, monkeypatch):
    web.replies = [
        (200, {"ETag": '"a"'}, TABLE),
        (304, {}, b""),
        (404, {}, b""),
        (200, {}, TABLE + b"60001,2\n"),
    ]
    waits = []

    def wait(seconds):
        waits.append(seconds)
        if len(waits) == 4:
            raise KeyboardInterrupt

    monkeypatch.setattr("gpssteer.cli.commands.imports.time", SimpleNamespace(sleep=wait))
    assert "not modified" in command("pull", web.url, "--every", "1h", exit_code=130)
    assert (command.stored(), waits) == ([-1.5, -2], [3600] * 4)
    with pytest.raises(GpssteerError, match="token"):
        command("pull", web.url, "--every", "1h", token="wrong")
