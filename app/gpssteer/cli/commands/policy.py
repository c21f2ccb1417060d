import json
from typing import Annotated

import typer

from gpssteer.cli.arguments import PRESET_HELP, chosen_settings
from gpssteer.cli.output import REMOTE, print_heading, print_table
from gpssteer.cli.remote import Remote, remote_command
from gpssteer.steering.words import minute, names_for

app = typer.Typer()


@remote_command(app, rich_help_panel=REMOTE)
def policy(
    remote: Remote,
    changes: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME=VALUE]...", help="Settings to change (role: operator)."),
    ] = None,
    law: Annotated[str | None, typer.Option(help="The steering law to use. The same as law=NAME.")] = None,
    preset: Annotated[str | None, typer.Option(metavar="NAME", help=PRESET_HELP)] = None,
) -> None:
    """Show the steering policy, or change it."""
    from gpssteer.steering.policy import Policy

    settings = chosen_settings(preset, changes, law)
    present = remote.client.change_policy(**settings) if settings else remote.client.policy()
    remote.exit_if_json(present)
    print_heading(
        f"Policy version {present.version}, set by {present.changed_by} at {minute(present.changed_at)}"
    )
    values = present.model_dump(exclude={"version", "changed_at", "changed_by"})
    meanings = {name: field.description for name, field in Policy.model_fields.items()}
    rows = [
        (name, value if isinstance(value, str) else json.dumps(value), meanings.get(name))
        for name, value in values.items()
    ]
    print_table(["Setting", "Value", "Meaning"], rows)
    if preset == "laboratory" and names_for(present.scale).is_gps:
        print(
            "\nThe scale is still GPS. Name yours before the first import: gpssteer policy 'scale=UTC(LAB)'"
        )
