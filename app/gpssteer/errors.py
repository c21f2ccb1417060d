"""The errors that a user can cause or cure. Each message names the cause and the cure, on one line.

>>> error = InvalidInput("a0_ns is not a number; give it in ns", field="a0_ns", line=3)
>>> isinstance(error, GpssteerError), error.field, str(error)
(True, 'a0_ns', 'line 3: a0_ns is not a number; give it in ns')
"""


class GpssteerError(Exception):
    """The base of these errors. The API shows one as a problem document, and a command as one line."""

    def __init__(self, message: str, *, field: str | None = None, line: int | None = None) -> None:
        super().__init__(message if line is None else f"line {line}: {message}")
        self.field = field
        self.line = line


class InvalidInput(GpssteerError):
    """A value or a file is malformed or out of range."""


class TooLarge(GpssteerError):
    """The input is larger than a stated limit."""


class NotFound(GpssteerError):
    """The thing that was asked for does not exist, or does not exist yet."""


class Conflict(GpssteerError):
    """A request is well formed, but contradicts what is stored."""


class Unauthenticated(GpssteerError):
    """The token is missing, unknown, expired or revoked."""


class Forbidden(GpssteerError):
    """The token's role does not allow this request."""


class TooFast(GpssteerError):
    """A token has made more writes in a second than it may."""


class Unavailable(GpssteerError):
    """The database cannot be used just now; the same request may succeed later."""
