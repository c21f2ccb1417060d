"""Options and helpers for the commands that talk to a server."""

from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from gpssteer.client import Client

_server_option = partial(typer.Option, rich_help_panel="Server")
_URL_HELP = "The address of the service. Default: http://127.0.0.1:8000."
_TOKEN_HELP = "A token from `token create`. Prefer the variable: other users can see a command's arguments."

UrlOption = Annotated[str | None, _server_option("--url", envvar="GPSSTEER_URL", help=_URL_HELP)]
TokenOption = Annotated[str | None, _server_option("--token", envvar="GPSSTEER_TOKEN", help=_TOKEN_HELP)]
ReasonOption = Annotated[str, typer.Option(help="Your reason, which is kept in the audit trail.")]
FromOption = Annotated[str | None, typer.Option("--from", metavar="TIME", help="Start at this UTC time.")]
ToOption = Annotated[str | None, typer.Option("--to", metavar="TIME", help="End at this UTC time.")]


def optional_time(text: str | None) -> datetime | None:
    from gpssteer.timekeeping.instants import parse_utc

    return None if text is None else parse_utc(text)


def connect(url: str | None, token: str | None) -> "Client":
    from gpssteer.client import Client

    return Client(url, token, retries=2)
