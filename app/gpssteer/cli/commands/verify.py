from typing import TYPE_CHECKING

import typer

from gpssteer import __version__
from gpssteer.cli.local import local_service
from gpssteer.cli.output import SERVER, JsonOption, print_json, printable

if TYPE_CHECKING:
    from gpssteer.service.verification import Difference, Differing

app = typer.Typer()
_FAULTS = {
    "exists": "it is in the audit trail, but its row is gone",
    "audited": "it is not in the audit trail",
    "within_limit": "it is past the limit",
    "seal": "it does not match its seal, so it has been changed since its issue",
}


def _in_words(difference: "Difference") -> str:
    stored, expected = (
        f"{value:.10g}" if isinstance(value, float) else value
        for value in (difference.stored, difference.expected)
    )
    return _FAULTS.get(difference.field) or f"{difference.field} is {stored}, and should be {expected}"


def _print(directive: "Differing") -> None:
    when = f" of {directive.issued_at:%Y-%m-%d %H:%M} UTC" if directive.issued_at else ""
    other = directive.software_version not in (None, __version__)
    release = f", issued by gpssteer {directive.software_version}," if other else ""
    print(printable(f"Directive {directive.id}{when}{release} differs:"))
    for difference in directive.differences:
        print(printable(f"  {_in_words(difference)}"))


@app.command(rich_help_panel=SERVER)
def verify(as_json: JsonOption = False) -> None:
    """Recompute every directive from the data known when it was issued. Exit with 1 if any differs."""
    from gpssteer.service import verification

    with local_service(migrate=False, needs_history=True, say_which=True) as service:
        result = verification.verify(service)
    if as_json:
        print_json(result)
    else:
        for directive in result.differing:
            _print(directive)
        recorded = f", {result.recorded:,} recorded" if result.recorded else ""
        checked = f"Directives checked: {result.directives:,} ({result.manual:,} manual{recorded})."
        print(checked, f"Differing: {len(result.differing):,}." if result.differing else "All agree.")
        if result.not_recomputed:
            print(
                f"Made by an earlier release's method: {result.not_recomputed:,}. These were checked against "
                "the audit trail, the ledger and the limit, and not recomputed."
            )
    if result.differing:
        raise typer.Exit(1)
