"""For commands that talk to a server."""

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from gpssteer.client import Client

_PANEL = "Server"
UrlOption = Annotated[
    str | None,
    typer.Option(
        "--url",
        envvar="GPSSTEER_URL",
        help="The service. Default: http://127.0.0.1:8000.",
        rich_help_panel=_PANEL,
    ),
]
TokenOption = Annotated[
    str | None,
    typer.Option(
        "--token",
        envvar="GPSSTEER_TOKEN",
        help="From `token create`. Prefer the variable: other users can see a command's arguments.",
        rich_help_panel=_PANEL,
    ),
]


def connect(url: str | None, token: str | None) -> "Client":
    from gpssteer.client import Client

    return Client(url, token, retries=2)
