"""What the demo prints: the link, the tokens, and the day as lines to paste."""

import json
import shlex

from gpssteer.dashboard.demo.setup import Demo
from gpssteer.steering.words import capital, names_for
from gpssteer.timekeeping.instants import stamp
from gpssteer.wire.base import Role


def welcome(demo: Demo, url: str, contents: str) -> str:
    status = demo.status

    def curl(role: Role, path: str, body: object = None) -> str:
        data = "" if body is None else f" -d {shlex.quote(json.dumps(body))}"
        return (
            f"  curl --noproxy '*' -w '\\n' {url}{path} -H 'Authorization: Bearer {demo.tokens[role]}'{data}"
        )

    report: dict[str, object] = {"epoch": stamp(status.now), "a0_ns": round(status.offset_ns or 0, 1)}
    if status.source != "usno":
        report["source"] = status.source
    names = names_for(status.scale, status.reference)
    directive_id = status.directive.id if status.directive else 1
    return "\n".join(
        [
            "An exercise, on a scratch database that is deleted when you press Ctrl-C.",
            contents,
            "",
            "Open the dashboard, signed in as the operator:",
            f"  {url}/#token={demo.tokens['operator']}",
            "",
            "Tokens:",
            *(f"  {role:<9}{token}" for role, token in demo.tokens.items()),
            "",
            f"{capital(names.enterer)} fetches the directive, enters it, and says so:",
            curl("mcs", "/v1/directives/current"),
            curl("mcs", f"/v1/directives/{directive_id}/ack", {}),
            f"{capital(names.reporter)} gives {names.difference} in ns, and a new directive follows:",
            curl("usno", "/v1/reports", report),
            "",
            f"The API is described at {url}/docs",
        ]
    )
