import json
from functools import partial

import typer

from gpssteer.cli.arguments import PRESET_HELP, argument, chosen_settings, option
from gpssteer.cli.entries import YesOption, write_with_warnings
from gpssteer.cli.output import REMOTE, print_heading, print_table
from gpssteer.cli.remote import Remote, remote_command
from gpssteer.errors import InvalidInput
from gpssteer.steering.words import minute, names_for

app = typer.Typer()


@remote_command(app, rich_help_panel=REMOTE)
def policy(
    remote: Remote,
    changes: list[str] | None = argument("Settings to change (role: operator).", "[NAME=VALUE]..."),
    law: str | None = option("The steering law to use. The same as law=NAME."),
    preset: str | None = option(PRESET_HELP, "NAME"),
    if_version: int | None = option("Refuse the change unless this version is still in force.", "N"),
    yes: YesOption = False,
) -> None:
    """Show the steering policy, or change it."""
    from gpssteer.steering.policy import Policy

    settings = chosen_settings(preset, changes, law)
    if taken := settings.keys() & {"dry_run", "if_version"}:  # the client would take these for its options
        raise InvalidInput(f"there is no setting {min(taken)}; `gpssteer policy` lists the settings")
    change = partial(remote.client.change_policy, if_version=if_version, **settings)
    present = write_with_warnings(change, yes, remote.as_json) if settings else remote.client.policy()
    remote.exit_if_json(present)
    origin = f"set by {present.changed_by} at {minute(present.changed_at)}"
    print_heading(f"Policy version {present.version}, {origin}")
    values = present.model_dump(exclude={"version", "changed_at", "changed_by", "warnings"})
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
