"""Setup of the demo: its database, from a simulated scenario or a user's file, and its web app."""

import json
import shlex
from dataclasses import dataclass
from typing import Annotated, Any, get_args

from fastapi import FastAPI

from gpssteer.api.access import writer
from gpssteer.api.app import create_app
from gpssteer.dashboard.demo import laboratory
from gpssteer.dashboard.demo.story import Story
from gpssteer.errors import Conflict
from gpssteer.formats.records import Kind, ReportFile
from gpssteer.service import policy, startup, status, tokens
from gpssteer.service.imports.reports import import_reports
from gpssteer.service.settings import Settings
from gpssteer.service.transaction import COMMAND_LINE, Actor, host_clock
from gpssteer.service.write_path import Service
from gpssteer.steering.policy import PRESETS
from gpssteer.steering.words import capital, names_for
from gpssteer.timekeeping.instants import DAY, stamp
from gpssteer.wire.base import Role
from gpssteer.wire.faults import validated
from gpssteer.wire.policy import PolicyPatch
from gpssteer.wire.status import StatusOut

_OperatorOrMcs = Annotated[Actor, writer("operator", "mcs")]


@dataclass(frozen=True, slots=True)
class Demo:
    service: Service
    story: Story | None
    tokens: dict[Role, str]
    status: StatusOut


def with_story(service: Service, *, of_laboratory: bool = False) -> Demo:
    """Fill the database with simulated history that ends today, so that no user's file is in its future."""
    kind = laboratory.LaboratoryStory if of_laboratory else Story
    start = host_clock().replace(hour=0, minute=0, second=0, microsecond=0) - kind.past_days * DAY
    startup.prepare(service, start)
    if of_laboratory:
        _set_policy(service, laboratory.SETTINGS)
    story = kind(service, start)
    story.play_the_past()
    return _with_tokens(service, story)


def with_record(
    service: Service, file: ReportFile, source: str | None, *, of_laboratory: bool = False
) -> Demo:
    """Fill the database with a file of reports, which steer whatever their source is."""
    is_usno = file.kind is not Kind.LOCAL_CLOCK and file.scale == "GPS"
    source = source or file.rows[-1].source or ("usno" if is_usno else "local")
    startup.prepare(service, file.latest()[-1].epoch + DAY)  # also the time that `advise` would use
    preset = PRESETS["laboratory"] if of_laboratory else {}
    _set_policy(service, preset | {"source": source, "scale": file.scale})
    with service.writing(COMMAND_LINE) as tx:
        import_reports(tx, file, source)
    return _with_tokens(service, None)


def _set_policy(service: Service, settings: dict[str, object]) -> None:
    with service.writing(COMMAND_LINE) as tx:
        policy.change(tx, validated(PolicyPatch, settings))


def _with_tokens(service: Service, story: Story | None) -> Demo:
    with service.writing(COMMAND_LINE) as tx:
        made = {role: tokens.create(tx, role, f"demo-{role}") for role in get_args(Role)}
    with service.reading() as tx:
        return Demo(service, story, made, status.get(tx))


def demo_app(demo: Demo) -> FastAPI:
    """Return the service's web app, with two more routes for the demo's buttons."""
    service, story = demo.service, demo.story
    # Only defaults are used, so that the user's GPSSTEER_* variables cannot affect the demo.
    settings = Settings.model_construct(database_url=service.database_url, warm_imports=False)
    app = create_app(service, settings, demo=True)

    @app.get("/demo", include_in_schema=False)
    def describe_demo(_: _OperatorOrMcs) -> dict[str, Any]:
        players = {role: demo.tokens[role] for role in ("operator", "mcs")}
        return {"can_play": story is not None, "scale": demo.status.scale, "tokens": players}

    @app.post("/demo/next-day", include_in_schema=False)
    def play_next_day(_: _OperatorOrMcs) -> dict[str, str]:
        if story is None:
            raise Conflict("an imported record has no next day; start the demo without --import")
        return {"message": story.play_a_day()}

    return app


def welcome(demo: Demo, url: str, contents: str) -> str:
    """Return the text that the demo prints: the link, the tokens, and one day's requests as curl commands."""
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
    lines = [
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
    return "\n".join(lines)
