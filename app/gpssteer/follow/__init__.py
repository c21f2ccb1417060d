"""`gpssteer follow`, which enters each directive into a frequency stepper by the user's own commands."""

from gpssteer.errors import GpssteerError


class Halt(GpssteerError):
    """`follow` must stop, and a person must look before anything more is entered."""


class CommandFailed(GpssteerError):
    """The user's command failed or hung, or the time is in doubt. The next poll tries again."""
