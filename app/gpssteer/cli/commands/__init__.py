"""The commands. Each module holds one command or a few related ones, in a Typer `app`.

A command starts fastest if its module is named after it. `--help` imports every module, so each one imports
the heavy parts of gpssteer inside its functions.
"""
