from typing import Literal

import typer

from gpssteer.cli.arguments import REQUIRED, add_group, argument, option, time_or_span
from gpssteer.cli.local import local_service
from gpssteer.cli.output import SERVER, JsonOption, exit_if_json, print_table, printable
from gpssteer.errors import InvalidInput

app = typer.Typer()
_token = add_group(app, "token", SERVER, "Create, list and revoke tokens, directly in the database.")


@_token.command()
def create(
    role: Literal["usno", "mcs", "operator", "viewer"] = option(
        "The role, which decides what the token may write.", default=REQUIRED
    ),
    name: str = option("The owner's name, as the audit trail will show it.", default=REQUIRED),
    expires: str | None = option(
        "When it expires: a UTC time, or a span such as 90d. Default: never.", "WHEN"
    ),
) -> None:
    """Create a token and print it, with nothing else. It cannot be shown again."""
    from gpssteer.service import tokens
    from gpssteer.service.transaction import COMMAND_LINE

    with local_service() as service, service.writing(COMMAND_LINE) as tx:
        token = tokens.create(tx, role, name, None if expires is None else time_or_span(expires, tx.host_now))
    print(token)


@_token.command("list")
def list_tokens(as_json: JsonOption = False) -> None:
    """List every token's id, name, role and state."""
    from gpssteer.store.tokens import all_tokens

    with local_service() as service, service.reading() as tx:
        rows = all_tokens(tx.db)
    public = [{name: value for name, value in row._mapping.items() if name != "sha256"} for row in rows]
    exit_if_json(as_json, public)
    table = []
    for row in rows:
        expired = row.expires_at and row.expires_at <= tx.host_now
        state = "revoked" if row.revoked_at else "expired" if expired else "valid"
        expiry = f"{row.expires_at:%Y-%m-%d %H:%M}" if row.expires_at else "never"
        table.append((row.id, row.name, row.role, f"{row.created_at:%Y-%m-%d %H:%M}", expiry, state))
    print_table(["Id", "Name", "Role", "Created (UTC)", "Expires (UTC)", "State"], table)


@_token.command()
def revoke(
    which: str | None = argument("The token to revoke.", "ID_OR_NAME"),
    name: str | None = option("The token's name, in place of the argument."),
) -> None:
    """Revoke a token, at once and on every replica."""
    from gpssteer.service import tokens
    from gpssteer.service.transaction import COMMAND_LINE

    if (which is None) == (name is None):
        raise InvalidInput("give one token's id or name; `gpssteer token list` shows them")
    with local_service() as service, service.writing(COMMAND_LINE) as tx:
        row = tokens.revoke(tx, which or name or "")
    print(f"Token {row.id} ({printable(row.name)}) is revoked.")
