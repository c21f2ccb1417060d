"""What each kind of service is really sent. No request leaves the process, and the mail server is a mock."""

import io
import json
import re
import socket
import socketserver
import threading
from types import SimpleNamespace
from urllib.parse import parse_qs

import pytest
import requests

from gpssteer.alarms import kinds
from gpssteer.service.notifications.addresses import Address, addresses_in
from gpssteer.service.notifications.messages import Message
from tests.support.alarms import quiet_days, reject, standing, wild_report
from tests.support.api import DAY
from tests.support.gateways import sending_to

CURE = max((it.cure for it in kinds().values()), key=len)
ALARM = Message("critical", "gpssteer CRITICAL: a_code", f"What is wrong.\nCure: {CURE}", ["key-1"])
CLEARING = Message("cleared", "gpssteer CLEARED: a_code", "It was: wrong.", ["key-0", "key-1"])
TEST = Message("test", "gpssteer TEST", "A test.")
KEY = "a" * 32
SMS = f"twilio://AC{KEY}:{KEY}@15550000000/15550000001/15550000002"


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    monkeypatch.setenv("no_proxy", "")  # the sender adds loopback to it
    monkeypatch.setattr("apprise.url.URLBase.throttle", lambda *_, **__: None)
    monkeypatch.setattr("hashlib.pbkdf2_hmac", lambda _, url, *__: url)


@pytest.fixture
def http(monkeypatch):
    """Answer every HTTP request in this process, with the status that `http.status` gives for its text."""
    http = SimpleNamespace(taken=[], timeouts=[], status=lambda text: 200)

    def send(_, request, timeout, **__):
        text, reply = f"{request.url} {request.body}", requests.Response()
        reply.status_code, reply.raw, reply.request = (
            http.status(text),
            io.BytesIO(b'{"requestId": "1"}'),
            request,
        )
        http.taken += [text] * (reply.status_code == 200)
        http.timeouts.append(timeout)
        return reply

    monkeypatch.setattr(requests.adapters.HTTPAdapter, "send", send)
    return http


# Each service's own word for closing an incident.
PAGERS = {
    f"pagerduty://{KEY}@{KEY}": '"event_action": "resolve"',
    f"opsgenie://{KEY}/@ann/@bob": "/close?identifierType=alias",
    f"jira://{KEY}": "/close?identifierType=alias",
    f"splunk://duty@{KEY}": '"message_type": "RECOVERY"',
    "pagertree://int_xxxxxxxxxxx": '"event_type": "resolve"',
    f"signl4://{KEY}": '"X-S4-Status": "resolved"',
    f"squadcast://{KEY}": '"status": "resolve"',
    f"ilert://{KEY}": '"eventType": "RESOLVE"',
    f"incidentio://{'A' * 26}/{KEY}": '"status": "resolved"',
    f"firehydrant://{KEY}": '"status": "CLOSED"',
    "goalert://localhost/aaaaaaaa-aaaa-4aaa-aaaa-aaaaaaaaaaaa": '"action": "close"',
    f"opsimate://{KEY}@localhost": '"status": "resolved"',
}


@pytest.mark.parametrize(("url", "closing"), PAGERS.items(), ids=[it.partition(":")[0] for it in PAGERS])
def test_a_pager_opens_an_incident_and_closes_the_same_one_after_a_restart(http, url, closing):
    for message, key in ((TEST, "gpssteer-test-"), (ALARM, "key-1")):
        assert Address(1, url).send(message) is None
        assert {(key in it, closing in it) for it in http.taken} == {(True, False)}
        opened, http.taken = http.taken, []
    assert all(word in " ".join(opened) for word in re.findall(r"[a-z]{4,}", CURE))
    assert Address(1, url).send(CLEARING) is None
    assert [(re.search(r"key-\d", it)[0], closing in it) for it in http.taken] == [
        ("key-0", True),
        ("key-1", True),
    ]
    http.status = lambda text: 500
    assert Address(1, url).send(CLEARING) == "the gateway answered 500"


def test_opsgenie_is_given_every_responder_with_the_one_alias(http):
    Address(1, f"opsgenie://{KEY}/@ann/@bob").send(ALARM)
    (request,) = http.taken
    assert [it["username"] for it in json.loads(request.partition(" ")[2])["responders"]] == ["ann", "bob"]


@pytest.mark.parametrize(
    "url",
    [
        f"spike://{KEY}",
        f"betterstack://{KEY}?from=a@lab.example",
        "xmatters://u:p@lab/aaaaaaaa-aaaa-4aaa-aaaa-aaaaaaaaaaaa",
    ],
)
def test_a_pager_that_can_only_open_incidents_gets_no_clearing(http, url):
    assert [Address(1, url).send(it) for it in (ALARM, CLEARING)] == [None, None]
    assert ["CRITICAL" in it for it in http.taken] == [True]


def test_an_sms_is_sent_in_parts_and_a_dead_number_gives_the_other_no_copies(http):
    def text_to(number):
        forms = [parse_qs(it.partition(" ")[2]) for it in http.taken]
        parts = [form["Body"][0] for form in forms if form["To"] == [number]]
        assert max(map(len, parts)) <= 160
        return " ".join(it.partition(") ")[2] for it in parts)

    http.status, taken = lambda text: 400 if "15550000001" in text else 200, set()
    for _ in range(2):
        assert Address(1, SMS).send(ALARM, taken) == "the gateway answered 400"
    http.status = lambda text: 200
    assert Address(1, SMS).send(ALARM, taken) is None
    assert text_to("+15550000001") == text_to("+15550000002")
    assert text_to("+15550000002").count(CURE) == 1
    assert not any("1555" in it for it in taken)


@pytest.mark.parametrize(("query", "limits_s"), [("", (30, 30)), ("?rto=7&optional=yes", (30, 7))])
def test_a_slow_gateway_is_waited_for_unless_the_address_says_otherwise(http, query, limits_s):
    http.status = lambda text: 503
    assert Address(1, f"json://localhost/{query}").send(TEST) == "the gateway answered 503"
    assert http.timeouts == [limits_s]


def test_the_cause_says_how_the_gateway_failed():
    with socket.create_server(("127.0.0.1", 0)) as silent, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        urls = (f"json://127.0.0.1:{it.getsockname()[1]}/?rto=0.05" for it in (silent, closed))
        causes = [it.send(TEST) for it in addresses_in(" ".join(urls))]
    assert causes == ["the gateway did not answer in time", "the gateway refused the connection"]


@pytest.fixture
def mail_server():
    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"220 mock\r\n")
            recipients = []
            for line in self.rfile:
                reply = b"250 ok"
                if line.upper().startswith(b"RCPT"):
                    mailbox = re.search("<(.*)>", line.decode())[1]
                    reply = b"550 no such user" if mailbox in server.dead else reply
                    recipients += [mailbox] * (mailbox not in server.dead)
                elif line.upper().startswith(b"DATA"):
                    self.wfile.write(b"354 go on\r\n")
                    text = b"".join(iter(self.rfile.readline, b".\r\n")).decode()
                    server.heard += [(it, re.search("Subject: (.*)", text)[1]) for it in recipients]
                    recipients = []
                self.wfile.write(reply + b"\r\n")

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.heard, server.dead = [], {"dead@lab.example", "gone@lab.example"}
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.slow
def test_a_dead_mailbox_is_named_and_the_other_gets_each_message_once(sqlite_api, mail_server):
    def states(mailbox, code):
        return [
            it.split()[2] for to, it in mail_server.heard if to == f"{mailbox}@lab.example" and code in it
        ]

    api, port = sqlite_api, mail_server.server_address[1]
    quiet_days(api, 5)
    url = f"mailto://127.0.0.1:{port}?from=steer@lab.example&to=dead@lab.example,duty@lab.example&cc=gone@lab.example"
    send = sending_to(api.service, *addresses_in(url))
    report = wild_report(api)
    send()
    reject(api, report)
    api.advance(6 * DAY)
    send()
    send(60)
    assert states("duty", "report_quarantined") == ["WARNING:", "CLEARED:"]
    assert states("duty", "stale_reports") == ["CRITICAL:"]
    (alarm,) = (it for it in standing(api) if it["code"] == "notification_failing")
    assert alarm["message"].endswith("the mail server answered 550 for dead@lab.example, gone@lab.example.")

    mail_server.dead.clear()
    send(60)
    assert states("duty", "stale_reports") == states("dead", "stale_reports") == ["CRITICAL:"]
    assert "notification_failing" not in api.alarms()
