"""The example's mock stepper, as `follow` drives it."""

import shlex
import sys

import httpx
from typer.testing import CliRunner

from gpssteer.cli import remote
from gpssteer.cli.commands.follow import app
from gpssteer.client import Client
from gpssteer.errors import GpssteerError
from tests.support.needs import ROOT

NS_PER_DAY = 8.64e13  # in a fractional frequency of one


class MockStepper:
    def __init__(self, folder):
        self.file, self.state = folder / "the stepper.txt", folder / "state"

    def command(self, action, *options):
        words = [sys.executable, "-S", ROOT / "examples/mock_stepper.py", action, self.file, *options]
        return shlex.join(map(str, words))

    def arguments(self, *options, enter=None, read_back=None):
        enter, read_back = (
            enter or self.command("enter", *options),
            read_back or self.command("read", *options),
        )
        return ["--state", str(self.state), "--enter", enter, "--read-back", read_back]

    def lines(self):
        return [line.split() for line in self.file.read_text().splitlines()] if self.file.exists() else []

    def directive_ids(self):
        return [int(line[-1]) for line in self.lines() if line[1:2] == ["directive"]]

    def ns_per_day(self):
        return float(self.lines()[-1][0]) * NS_PER_DAY if self.lines() else 0.0

    def set_by_hand(self, ns_per_day):
        with self.file.open("a") as file:
            file.write(f"{ns_per_day / NS_PER_DAY!r}\n")


def follow_here(*arguments, **variables):
    """The exit code, and all that it said: warnings and halts go to standard error."""
    try:
        result = CliRunner().invoke(app, list(map(str, arguments)), env=variables, catch_exceptions=False)
    except GpssteerError as error:
        return 1, str(error)
    return result.exit_code, result.output


def ask_for(api, step, **more):
    body = {"frequency_step_ns_per_day": step, "reason": "a test"} | more
    return api.ok("operator", "POST", "/v1/directives", body)


def steps_in_ledger(api):
    return [entry["frequency_step_ns_per_day"] for entry in api.items("/v1/ledger")]


def reach(api, monkeypatch, fault=lambda request: None):
    """Have the commands talk to this service. `fault` sees each request first."""

    def answer(request):
        fault(request)
        reply = api.http.request(request.method, request.url, headers=request.headers, content=request.read())
        return httpx.Response(reply.status_code, content=reply.content)

    monkeypatch.setattr(
        remote,
        "connect",
        lambda url, token: Client(url, token, retries=0, transport=httpx.MockTransport(answer)),
    )


def script(folder, text):
    path = folder / "command.sh"
    path.write_text(text)
    return f"sh {shlex.quote(str(path))}"
