"""One module a command or a family of them, each with a Typer `app`.

All are imported for `--help`, so each imports the heavy parts of gpssteer inside its functions.
"""
