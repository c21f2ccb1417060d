"""The `gpssteer` command line. Each command is in `commands/`, and the other modules are shared by them."""
