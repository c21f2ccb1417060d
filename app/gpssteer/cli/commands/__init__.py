"""The commands. Each module holds one command or a few related ones, in a Typer `app`.

A command loads only its own module, which is named after it or listed below. `--help` imports every module,
so each one imports the heavy parts of gpssteer inside its functions.
"""

SHARED = {
    "alarms": ["alarms", "confirm", "notify"],
    "backup": ["backup", "restore"],
    "ensemble": ["ensemble", "reference"],
    "imports": ["import", "pull"],
    "ledger": ["ledger", "log"],
    "report": ["report", "withdraw", "review"],
    "serve": ["serve", "migrate"],
}
