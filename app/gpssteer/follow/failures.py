"""The two ways in which following fails."""

from gpssteer.errors import GpssteerError


class Halt(GpssteerError):
    """A person must look before anything more is entered."""


class CommandFailed(GpssteerError):
    """The user's command failed or hung, or the time is in doubt. The next poll tries again."""
