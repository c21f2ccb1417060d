"""Options and helpers for the commands that talk to a server."""

import inspect
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, partial, wraps
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpssteer.cli.output import JsonOption, exit_if_json
from gpssteer.timekeeping.instants import parse_utc

if TYPE_CHECKING:
    from gpssteer.client import Client

_Command = Callable[..., None]
_server_option = partial(typer.Option, rich_help_panel="Server")
_URL_HELP = "The address of the service. Default: http://127.0.0.1:8000."
_TOKEN_HELP = "A token from `token create`. Prefer the variable: other users can see a command's arguments."

UrlOption = Annotated[str | None, _server_option("--url", envvar="GPSSTEER_URL", help=_URL_HELP)]
TokenOption = Annotated[str | None, _server_option("--token", envvar="GPSSTEER_TOKEN", help=_TOKEN_HELP)]
ReasonOption = Annotated[str, typer.Option(help="Your reason, which is kept in the audit trail.")]


def optional_time(text: str | None) -> datetime | None:
    return None if text is None else parse_utc(text)


def connect(url: str | None, token: str | None) -> "Client":
    from gpssteer.client import Client

    return Client(url, token, retries=2)


@dataclass
class Remote:
    """A command's values of --url, --token and --json, and a client for that server."""

    url: str | None
    token: str | None = field(repr=False)
    as_json: bool
    cleanup: ExitStack

    @cached_property
    def client(self) -> "Client":
        """The client is made on first use, so that a command can check its own arguments first."""
        return self.cleanup.enter_context(connect(self.url, self.token))

    def exit_if_json(self, value: Any) -> None:
        exit_if_json(self.as_json, value)


def remote_command(
    app: typer.Typer, name: str | None = None, *, has_json: bool = True, **settings: Any
) -> Callable[[_Command], _Command]:
    """Register a command as `app.command` does. Its first parameter, a Remote, becomes three options."""

    def register(command: _Command) -> _Command:
        def run(
            *, as_json: JsonOption = False, url: UrlOption = None, token: TokenOption = None, **rest: Any
        ) -> None:
            with ExitStack() as cleanup:
                command(Remote(url, token, as_json, cleanup), **rest)

        # Typer builds a command's options from its signature.
        _remote, *own = inspect.signature(command).parameters.values()
        as_json, url, token, _rest = inspect.signature(run).parameters.values()
        added = [as_json, url, token] if has_json else [url, token]
        vars(wraps(command)(run))["__signature__"] = inspect.Signature([*own, *added])
        return app.command(name, **settings)(run)

    return register
