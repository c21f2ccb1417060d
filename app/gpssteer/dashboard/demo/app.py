"""The demo's web app, which is the service's app with two more routes."""

from typing import Annotated, Any

from fastapi import APIRouter, FastAPI
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gpssteer.api.access import writer
from gpssteer.api.app import create_app
from gpssteer.dashboard.demo.setup import Demo
from gpssteer.errors import Conflict
from gpssteer.service.settings import Settings
from gpssteer.service.transaction import Actor

_OperatorOrMcs = Annotated[Actor, writer("operator", "mcs")]


def _with_demo_header(app: ASGIApp) -> ASGIApp:
    """Add a header to every reply, which tells the dashboard to show the demo's buttons."""

    async def marked(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], (b"x-gpssteer-demo", b"true")]
            await send(message)

        await app(scope, receive, send_marked)

    return marked


def demo_app(demo: Demo) -> FastAPI:
    service, story, tokens = demo.service, demo.story, demo.tokens
    router = APIRouter(include_in_schema=False)

    @router.get("/demo")
    def describe_demo(_: _OperatorOrMcs) -> dict[str, Any]:
        players = {role: tokens[role] for role in ("operator", "mcs")}
        return {"can_play": story is not None, "scale": demo.status.scale, "tokens": players}

    @router.post("/demo/next-day")
    def play_next_day(_: _OperatorOrMcs) -> dict[str, str]:
        if story is None:
            raise Conflict("an imported record has no next day; start the demo without --import")
        return {"message": story.play_a_day()}

    # Only defaults are used, so that the user's GPSSTEER_* variables cannot affect the demo.
    app = create_app(service, Settings.model_construct(database_url=service.database_url, warm_imports=False))
    app.include_router(router)
    app.add_middleware(_with_demo_header)
    return app
