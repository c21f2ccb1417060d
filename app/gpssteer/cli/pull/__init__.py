"""The parts of `gpssteer pull`, which downloads published files and imports them."""
