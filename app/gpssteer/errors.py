"""Every failure that a user can cause or cure. Each message names the cause and the cure, on one line."""


class GpssteerError(Exception):
    """The base: the API turns it into a problem document, the command line into one line."""

    def __init__(self, message: str, *, field: str | None = None, line: int | None = None) -> None:
        super().__init__(message if line is None else f"line {line}: {message}")
        self.field = field
        self.line = line


class InvalidInput(GpssteerError):
    """A value or a file that cannot be taken as it is."""


class TooLarge(GpssteerError):
    """Input past a stated limit of size."""


class NotFound(GpssteerError):
    """There is no such thing, or not yet."""


class Conflict(GpssteerError):
    """A well-formed request that contradicts what is stored."""


class Unauthenticated(GpssteerError):
    """No token, or one that is unknown, expired or revoked."""


class Forbidden(GpssteerError):
    """A token whose role may not do this."""


class TooFast(GpssteerError):
    """More writes a second than one token may make."""


class Unavailable(GpssteerError):
    """The database cannot be used just now; the same request may succeed later."""
