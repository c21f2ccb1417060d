"""Helpers that raise, read and cure alarms as a user would, and a pager's gateway on loopback."""

import json
import re
import shlex
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from gpssteer.client import Client
from tests.support.api import DAY
from tests.support.command import run

WHY = {"reason": "Checked against the log"}


def standing(api):
    return api.get("/v1/status")["alarms"]


def first(api):
    return standing(api)[0]


def quiet_days(api, days=6, a0_ns=20):
    for _ in range(days):
        api.advance(DAY)
        api.report(a0_ns, sigma_ns=1)
        api.ack()


def wild_report(api):
    api.advance(DAY)
    report = api.report(2e5)
    assert report["status"] == "quarantined"
    api.ack()
    return report


def reject(api, report):
    api.ok("operator", "POST", f"/v1/reports/{report['id']}/review", {"decision": "reject"} | WHY)


def as_operator(api, monkeypatch, *arguments):
    """Run a command with an operator's token, against the service in this process."""
    token = api.token("operator")

    def client(*_, **__):
        return Client(token=token, transport=api.http._transport)

    monkeypatch.setattr("gpssteer.client.Client", client)
    return run(*arguments)


def follow_cure(api, monkeypatch, alarm, command, **blanks):
    """Run the command in the alarm's cure that starts with `command`, with its placeholders filled in."""
    typed = re.search(rf"`gpssteer ({command}[^`]*)`", alarm["cure"])[1]
    for blank, value in ({"TEXT": "cured"} | blanks).items():
        typed = re.sub(rf"\b{blank}\b", str(value), typed)
    return as_operator(api, monkeypatch, *shlex.split(typed))


@contextmanager
def gateway():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            failing = server.failing
            (server.refused if failing else server.heard).append(message)
            self.send_response(503 if failing else 200)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.heard, server.refused, server.failing = [], [], False
        server.url = f"json://pager:s3cret@127.0.0.1:{server.server_port}/"
        server.titles = lambda code: [it["title"] for it in server.heard if code in it["title"]]
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()
