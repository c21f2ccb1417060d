"""One module a command or a family of them, each with a Typer `app`.

A command starts soonest if its module is named after it. All are imported for `--help`, so each imports the
heavy parts of gpssteer inside its functions.
"""
