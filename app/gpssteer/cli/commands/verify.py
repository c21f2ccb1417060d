import typer

from gpssteer import __version__
from gpssteer.cli.local import local_service
from gpssteer.cli.output import SERVER, JsonOption, print_json, printable
from gpssteer.steering.words import minute

app = typer.Typer()
_FAULTS = {
    "exists": "it is in the audit trail, but its row is gone",
    "audited": "it is not in the audit trail",
    "within_limit": "it is past the limit",
    "seal": "it does not match its seal, so it has been changed since its issue",
}


def _shown(value: object) -> object:
    return f"{value:.10g}" if isinstance(value, float) else value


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
            when = f" of {minute(directive.issued_at)}" if directive.issued_at else ""
            other = directive.software_version not in (None, __version__)
            release = f", issued by gpssteer {directive.software_version}," if other else ""
            print(printable(f"Directive {directive.id}{when}{release} differs:"))
            for it in directive.differences:
                differs = f"{it.field} is {_shown(it.stored)}, and should be {_shown(it.expected)}"
                print(printable(f"  {_FAULTS.get(it.field, differs)}"))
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
