"""When the offset will be within the tolerance, and when to steer next, in the status and in `advise`."""

from gpssteer.wire.base import Reply


class WayHome(Reply):
    pass
